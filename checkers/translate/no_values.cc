#include "plumbline/checkers/translate/no_values.h"

#include <algorithm>
#include <limits>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "plumbline/checkers/models/snapshot_set.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

class NoValueFinder {
 public:
  NoValueFinder(const Model& model, const Value* initial,
                const Wording& wording, Translation& translation)
      : model_(model),
        wording_(wording),
        history_(translation.history),
        fillers_(translation.fillers),
        has_initial_(initial != nullptr) {
    if (initial != nullptr) {
      constexpr Stamp kAlways = std::numeric_limits<Stamp>::min();
      Note(*initial, kAlways);
      for (const Value& item : ItemsIn(*initial)) Note(item, kAlways);
    }
    for (const Operation& op : history_) {
      for (const Value& arg : history_.args(op)) Note(arg, op.call);
      const std::span<const Value> args = history_.args(op);
      if (args.size() <= (HasIndependentKeys(history_) || model.key ? 1U : 0U))
        continue;
      stores_numbers_ |= args.back().AsNumber().has_value();
      stores_others_ |= !args.back().AsNumber().has_value();
    }
  }

  absl::Status Run() {
    NoteBlankStart();
    for (Operation& op : history_) {
      const Signature* signature = SignatureIn(model_, history_.name(op));
      if (WrapsAValue(op)) {
        return AtWordFromLine(
            op.line, history_.name(op),
            BadInput("the result may wrap a value; name that with --field "
                     "result=NAME.PART, or give --literal: ",
                     Describe(history_, op)));
      }
      if (!op.result.AsString() || signature == nullptr || IsSpurious(op) ||
          !(signature->results.empty() || signature->ReturnsNothing()))
        continue;
      if (absl::Status settled = Settle(op); !settled.ok()) return settled;
    }
    return absl::OkStatus();
  }

 private:
  struct Supply {
    Stamp first = std::numeric_limits<Stamp>::max();
    std::int64_t left = 0;
  };

  void Note(const Value& value, Stamp from) {
    Supply& supply = supplies_[value];
    supply.first = std::min(supply.first, from);
    ++supply.left;
    stores_wholes_ |= value.AsArray() != nullptr || value.AsObject() != nullptr;
  }

  // Such as [7,true] or {"value":7}, where nothing like it was put in.
  bool WrapsAValue(const Operation& op) const {
    if (stores_wholes_ || !MayWrapAValue(model_, history_, op) ||
        IsSpurious(op))
      return false;
    const auto was_put_in = [this](const Value& part) {
      return supplies_.contains(part);
    };
    if (op.result.AsArray() != nullptr)
      return std::ranges::any_of(*op.result.AsArray(), was_put_in);
    return std::ranges::any_of(*op.result.AsObject(), [&](const auto& member) {
      return was_put_in(member.second);
    });
  }

  bool IsSpurious(const Operation& op) const {
    const Value* spurious = FromHeader(history_, "spurious");
    if (spurious == nullptr || spurious->AsObject() == nullptr) return false;
    const auto failure = spurious->AsObject()->find(history_.name(op));
    return failure != spurious->AsObject()->end() &&
           failure->second == op.result;
  }

  // A Go map gives "" for a key that it lacks.
  void NoteBlankStart() {
    const auto gets = [this](const Value& answer) {
      return std::ranges::any_of(history_, [&](const Operation& op) {
        return !op.pending && op.result == answer && history_.name(op) == "get";
      });
    };
    if (model_.name != "kv" || has_initial_ || supplies_.contains(Value("")) ||
        !gets("") || gets(nullptr))
      return;
    history_.header()["initial"] = "";
    wording_.warn(R"(a get returns "" and none null, so keys start as "")");
  }

  absl::Status Doubt(const Operation& op, std::string_view doubt,
                     std::string_view remedy) const {
    return AtWordFromLine(
        op.line, *op.result.AsString(),
        BadInput("the result ", Abridged(op.result.ToJson()), doubt, "; ",
                 remedy, ", or give --literal if it is that very string: ",
                 Describe(history_, op)));
  }

  bool MayBeAppended(std::string_view word) const {
    if (std::ranges::count(history_.names(), "append") == 0) return false;
    for (std::size_t length = 1; length <= word.size(); ++length) {
      if (supplies_.contains(Value(word.substr(0, length)))) return true;
    }
    return false;
  }

  absl::Status Settle(Operation& op) {
    const std::string_view word = *op.result.AsString();
    const auto supply = supplies_.find(op.result);
    const bool was_put_in = supply != supplies_.end();
    if (std::int64_t number = 0;
        !was_put_in && absl::SimpleAtoi(ForAbseil(word), &number) &&
        supplies_.contains(Value(number)) && !MayBeAppended(word))
      return Doubt(op, " was put in as a number", "write both alike");
    if (!was_put_in && IsQuery(model_.name, history_.name(op)) &&
        IsAmong(SnakeCase(word), "ok success fail failed error timeout"))
      return Doubt(op, " may be a status",
                   "give --field result=NAME or --field ignore=NAME");
    const bool is_known = IsNoValueWord(word);
    const bool is_among_numbers = wording_.spelling == Spelling::kBare &&
                                  stores_numbers_ && !stores_others_ &&
                                  !was_put_in;
    if ((!is_known && !is_among_numbers) ||
        (!was_put_in && MayBeAppended(word)))
      return absl::OkStatus();
    const std::string remedy =
        Concat("say that it is none with --no-value '", Printable(word), "'");
    if (is_known && !was_put_in && wording_.spelling == Spelling::kBare) {
      op.result = nullptr;
      return absl::OkStatus();
    }
    if (!was_put_in) return Doubt(op, " may stand for no value", remedy);
    const bool is_used_up = model_.with_capacity &&
                            history_.name(op) != "peek" &&
                            --supply->second.left < 0;
    if (wording_.spelling == Spelling::kBare &&
        (is_used_up || op.ret < supply->second.first ||
         fillers_.contains(op.result)))
      return Doubt(op, " is both a value and a word for none", remedy);
    return absl::OkStatus();
  }

  const Model& model_;
  const Wording& wording_;
  History& history_;
  const absl::flat_hash_set<Value>& fillers_;
  const bool has_initial_;
  bool stores_numbers_ = false;
  bool stores_others_ = false;
  bool stores_wholes_ = false;
  absl::flat_hash_map<Value, Supply> supplies_;
};

}  // namespace

History WithGivenNoValues(const History& history, const Wording& wording) {
  const auto plain = [&wording](const Value& value) {
    return std::ranges::count(wording.no_values, value) > 0 ? Value() : value;
  };
  History made = history;
  made.Clear();
  for (const Operation& op : history) {
    Value::Array args;
    for (const Value& arg : history.args(op)) args.push_back(plain(arg));
    Operation& copy = made.Add(op.process, history.name(op), args, op.call);
    copy.line = op.line;
    if (!op.pending) copy.Complete(op.ret, plain(op.result));
  }
  return made;
}

absl::Status SettleNoValues(const Model& model, const Value* initial,
                            const Wording& wording, Translation& translation) {
  if (wording.literal || wording.spelling == Spelling::kExact)
    return absl::OkStatus();
  return NoValueFinder(model, initial, wording, translation).Run();
}

}  // namespace plumbline::internal
