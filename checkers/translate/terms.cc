#include "plumbline/checkers/translate/terms.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/models/update_results.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/words.h"
#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

bool MayGive(const Signature& signature, const Value& result) {
  return std::ranges::count(signature.results, result) > 0;
}

bool IsBlankResult(const Value& result) {
  return (IsUnset(result) && result != 0 && result != false) ||
         result == Value::Array() || result == Value::Object();
}

std::optional<bool> TruthIn(const Value& result) {
  return result.AsString() ? TruthOf(*result.AsString()) : result.AsBool();
}

// [k, [old, new]] or [{"from":1, "to":2, "amount":5}], as several arguments.
void SpreadLast(std::size_t wanted, Value::Array& args) {
  Value::Array parts;
  if (const Value::Array* items = args.back().AsArray()) parts = *items;
  if (const Value::Object* members = args.back().AsObject()) {
    for (const std::string_view names :
         {"key k", "from old expected", "to new desired value val v",
          "amount"}) {
      for (const auto& [name, member] : *members) {
        if (IsAmong(Squashed(name), names)) parts.push_back(member);
      }
    }
    if (parts.size() != members->size()) return;
  }
  if (args.size() - 1 + parts.size() != wanted) return;
  args.pop_back();
  args.insert(args.end(), parts.begin(), parts.end());
}

class Translator {
 public:
  Translator(const Model& model, const History& history, const Wording& wording)
      : model_(model),
        history_(history),
        wording_(wording),
        keys_(HasIndependentKeys(history) ? 1 : 0),
        made_{history.EmptyCopy()} {}

  absl::StatusOr<Translation> Run() && {
    for (std::size_t name = 0; name < history_.names().size(); ++name)
      terms_.push_back(TermOf(name));
    absl::Status status = FindCommonKey();
    status.Update(TranslateHeader());
    if (!status.ok()) return status;
    // Names with no calls tell the model too.
    for (const Term& term : terms_) made_.history.Add(0, term.name, {}, 0);
    made_.history.Clear();
    made_.history.Reserve(history_.size());
    for (const Operation& op : history_) {
      const Term& term = terms_[op.name_index()];
      Operation& copy =
          made_.history.Add(op.process, term.name, ArgsOf(op, term), op.call);
      copy.line = op.line;
      if (!op.pending) copy.Complete(op.ret, ResultOf(op, term));
    }
    return std::move(made_);
  }

 private:
  // What becomes of all calls of one name.
  struct Term {
    std::string name;
    const Signature* signature = nullptr;
    const Value* failure = nullptr;  // See SpuriousResult.
    bool drops_results = false;
    bool counts_as_truth = false;  // Whether 1 is true and 0 false.
  };

  template <typename Test>
  bool AllCalls(std::size_t name, const Test& test) const {
    return std::ranges::all_of(history_, [&](const Operation& op) {
      return op.name_index() != name || test(op);
    });
  }

  // The result that the header lets calls of this name give with no effect.
  const Value* SpuriousResult(std::size_t name) const {
    const Value* spurious = FromHeader(history_, "spurious");
    if (spurious == nullptr || spurious->AsObject() == nullptr) return nullptr;
    const auto found = spurious->AsObject()->find(history_.names()[name]);
    return found == spurious->AsObject()->end() ? nullptr : &found->second;
  }

  // Whether there is such a failure, and one other result for success.
  bool OnlyFailOrSucceed(std::size_t name) const {
    const Value* failure = SpuriousResult(name);
    std::optional<Value> success;
    return failure != nullptr && AllCalls(name, [&](const Operation& op) {
             if (op.pending || op.result == *failure) return true;
             if (!success.has_value()) success = op.result;
             return op.result == *success;
           });
  }

  std::string_view GivenReading(const std::string& name) const {
    for (const auto& [operation, reading] : wording_.results) {
      if (NameIn(model_, operation) == name) return reading;
    }
    return "";
  }

  // Whether the results say only that the calls are done. An argument that
  // comes back does, unless it may be the sum or the string so far.
  bool OnlyAcknowledge(std::size_t name, const std::string& usual) const {
    // Where only some come back, they may be old values.
    const bool may_echo = usual != "append" && model_.name != "counter" &&
                          (!CanHaveUpdateResults(model_) ||
                           AllCalls(name, [this](const Operation& op) {
                             return op.pending || !op.result.is_null() ||
                                    history_.args(op).empty() ||
                                    history_.args(op).back().is_null();
                           }));
    const bool may_be_true = model_.name != "snapshot-set" && usual != "erase";
    return AllCalls(name, [&](const Operation& op) {
      const std::span<const Value> args = history_.args(op);
      const bool is_true = op.result == true || op.result == "true";
      return IsBlankResult(op.result) ||
             (is_true ? may_be_true : TruthIn(op.result) == true) ||
             (may_echo && args.size() > keys_ && op.result == args.back());
    });
  }

  // A cas may return the old value, and others an error code.
  bool CountsAsTruth(std::size_t name, const std::string& usual) const {
    const auto is_a_bit = [](const Value& value) {
      return value == 0 || value == 1 || value.is_null();
    };
    if (usual != "cas") return IsAmong(usual, "insert erase contains flip");
    return AllCalls(name,
                    [&](const Operation& op) { return is_a_bit(op.result); }) &&
           !AllCalls(name, [&](const Operation& op) {
             return history_.args(op).empty() ||
                    is_a_bit(history_.args(op).back());
           });
  }

  Term TermOf(std::size_t name) const {
    Term term = {NameIn(model_, history_.names()[name])};
    if (model_.name == "counter" && term.name == "inc" &&
        !AllCalls(name, [this](const Operation& op) {
          return history_.args(op).size() <= keys_ ||
                 IsUnset(history_.args(op).back());
        }))
      term.name = "add";
    const std::string_view reading = GivenReading(term.name);
    const Value* stated = FromHeader(history_, kResultOf);
    const bool is_read = reading == "old" || reading == "new" ||
                         (stated != nullptr && stated->AsObject() != nullptr &&
                          stated->AsObject()->contains(term.name));
    const bool acknowledges = !is_read && OnlyAcknowledge(name, term.name);
    if (model_.name == "snapshot-set" && IsAmong(term.name, "add remove") &&
        !acknowledges && reading != "ignored")
      term.name = term.name == "add" ? "insert" : "erase";
    term.signature = SignatureIn(model_, term.name);
    term.drops_results = reading == "ignored" ||
                         (acknowledges && term.name.starts_with("push")) ||
                         (!is_read && term.signature != nullptr &&
                          term.signature->ReturnsNothing() &&
                          (acknowledges || OnlyFailOrSucceed(name)));
    term.failure = SpuriousResult(name);
    term.counts_as_truth = reading == "bool" || CountsAsTruth(name, term.name);
    return term;
  }

  // Where every call has one argument too many, it is a key.
  absl::Status FindCommonKey() {
    const auto all = [this](const auto& test) {
      return std::ranges::all_of(history_, [&](const Operation& op) {
        return test(history_.args(op), terms_[op.name_index()].signature);
      });
    };
    if (history_.empty() || keys_ > 0 ||
        !all([](auto args, const Signature* signature) {
          return signature != nullptr && signature->name != "txn" &&
                 args.size() == signature->arguments + 1;
        }))
      return absl::OkStatus();
    const Operation& first = history_[0];
    has_common_key_ = all([&](auto args, const Signature*) {
      return args[0] == history_.args(first)[0];
    });
    if (has_common_key_ ||
        all([](auto args, const Signature*) { return IsUnset(args.back()); }))
      return absl::OkStatus();
    return AtWordFromLine(
        first.line, history_.name(first),
        BadInput("each call has one argument more than the ", model_.name,
                 " model takes; if the first is a key give --independent, and "
                 "if a field is no argument --field ignore=NAME: ",
                 Describe(history_, first)));
  }

  absl::Status TranslateHeader() {
    Value::Object& header = made_.history.header();
    if (const Value* given = FromHeader(history_, "spurious");
        given != nullptr && given->AsObject() != nullptr) {
      Value::Object failures;
      for (const auto& [name, result] : *given->AsObject())
        failures[NameIn(model_, name)] = result;
      header["spurious"] = failures;
    }
    if (HasWaitingCalls(header) && header.contains(kBlocks) &&
        header[kBlocks].AsArray() != nullptr) {
      Value::Array names = *header[kBlocks].AsArray();
      for (Value& name : names) {
        if (name.AsString()) name = NameIn(model_, *name.AsString());
      }
      header[kBlocks] = names;
    }
    return NoteGivenReadings();
  }

  absl::Status NoteGivenReadings() {
    Value::Object readings;
    for (const auto& [operation, reading] : wording_.results) {
      const std::string name = NameIn(model_, operation);
      const Signature* signature = SignatureIn(model_, name);
      if (signature == nullptr || signature->results.empty()) {
        return BadInput("--result is for an update, and the ", model_.name,
                        " model has none called ", Quoted(operation));
      }
      if (reading == "old" || reading == "new") readings[name] = reading;
    }
    if (!readings.empty()) made_.history.header()[kResultOf] = readings;
    return absl::OkStatus();
  }

  Value::Array ArgsOf(const Operation& op, const Term& term) {
    const std::span<const Value> given = history_.args(op);
    Value::Array args(given.begin() + (has_common_key_ ? 1 : 0), given.end());
    if (term.signature == nullptr || args.size() <= keys_) return args;
    const std::size_t wanted = keys_ + term.signature->arguments;
    if (const Value::Array* step = args[keys_].AsArray();
        term.name == "txn" && step != nullptr && !step->empty() &&
        step->front().AsString()) {
      const Value steps = Value::Array(args.begin() + keys_, args.end());
      args.resize(keys_);
      args.push_back(steps);
    }
    if (args.size() < wanted) SpreadLast(wanted, args);
    for (; args.size() > wanted && IsUnset(args.back()); args.pop_back())
      made_.fillers.insert(args.back());
    return args;
  }

  Value ResultOf(const Operation& op, const Term& term) {
    const Value& result = op.result;
    if (term.failure != nullptr && result == *term.failure) return result;
    if (term.signature == nullptr || term.signature->results.empty() ||
        MayGive(*term.signature, result))
      return term.drops_results ? Value() : result;
    const Signature& signature = *term.signature;
    if (term.drops_results ||
        (!signature.ReturnsNothing() && IsBlankResult(result))) {
      if (IsBlankResult(result)) made_.fillers.insert(result);
      return nullptr;
    }
    std::optional<bool> truth = TruthIn(result);
    if (term.counts_as_truth && (result == 0 || result == 1))
      truth = result == 1;
    if (truth.has_value() && (MayGive(signature, true) || term.name == "erase"))
      return *truth;
    const Value word = Squashed(result.AsString().value_or(""));
    return MayGive(signature, word) ? word : result;
  }

  const Model& model_;
  const History& history_;
  const Wording& wording_;
  const std::size_t keys_;  // Arguments before the model's own.
  std::vector<Term> terms_;
  bool has_common_key_ = false;
  Translation made_;
};

// A word for no value is short, and a number starts as one.
bool MayBeMoreThanText(std::string_view text) {
  constexpr std::size_t kLongestWord = 11;
  return text.empty() || absl::ascii_isdigit(text[0]) || text[0] == '-' ||
         (text.size() <= kLongestWord && IsNoValueWord(text));
}

}  // namespace

const Signature* SignatureIn(const Model& model, std::string_view name) {
  const std::size_t kind = FindSignature(model, name);
  return kind < model.signatures.size() ? &model.signatures[kind] : nullptr;
}

std::string NameIn(const Model& model, std::string_view name) {
  if (SignatureIn(model, name) != nullptr) return std::string(name);
  for (const Signature& signature : model.signatures) {
    if (Squashed(signature.name) == Squashed(name))
      return std::string(signature.name);
  }
  const std::string snake = SnakeCase(name);
  const std::string_view plain = UsualName(model.name, PlainName(snake));
  for (const std::string& candidate :
       {std::string(UsualName(model.name, name)), snake,
        plain.empty() ? "" : Concat("try_", plain)}) {
    if (!candidate.empty() && SignatureIn(model, candidate) != nullptr)
      return candidate;
  }
  return std::string(name);
}

bool MayWrapAValue(const Model& model, const History& history,
                   const Operation& op) {
  return (op.result.AsArray() != nullptr || op.result.AsObject() != nullptr) &&
         (model.with_capacity || model.name == "register" ||
          model.name == "kv") &&
         IsAmong(PlainName(history.name(op)), "read get pop peek");
}

bool IsInTermsOf(const Model& model, const History& history,
                 Spelling spelling) {
  std::vector<const Signature*> signatures;
  for (const std::string& name : history.names()) {
    signatures.push_back(SignatureIn(model, name));
    if (signatures.back() == nullptr || name == "txn") return false;
  }
  const std::size_t keys = HasIndependentKeys(history) ? 1 : 0;
  return std::ranges::all_of(history, [&](const Operation& op) {
    const Signature& signature = *signatures[op.name_index()];
    if (history.args(op).size() != keys + signature.arguments) return false;
    if (op.result.is_null()) return true;
    if (!signature.results.empty()) return MayGive(signature, op.result);
    if (spelling != Spelling::kExact && MayWrapAValue(model, history, op))
      return false;
    const std::optional<std::string_view> text = op.result.AsString();
    return !text || spelling == Spelling::kExact ||
           (spelling != Spelling::kBare && !MayBeMoreThanText(*text));
  });
}

absl::StatusOr<Translation> InTermsOf(const Model& model,
                                      const History& history,
                                      const Wording& wording) {
  return Translator(model, history, wording).Run();
}

}  // namespace plumbline::internal
