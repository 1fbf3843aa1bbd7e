#include "plumbline/core/formats/jepsen/workload.h"

#include <algorithm>
#include <string>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "absl/container/node_hash_map.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

const Value::Array* OfSize(std::size_t size, const Value& value) {
  const Value::Array* items = value.AsArray();
  return items != nullptr && items->size() == size ? items : nullptr;
}

// Such as [[:r 1 nil] [:w 2 5]].
bool HoldsMicroOperations(const Value& value) {
  const Value::Array* steps = value.AsArray();
  return steps != nullptr && !steps->empty() &&
         std::ranges::all_of(*steps, [](const Value& step) {
           return OfSize(3, step) != nullptr &&
                  IsAmong(step.AsArray()->at(0).AsString().value_or("?"),
                          "r w read write append");
         });
}

// Such as :fail or [1 2 false].
bool SaysNotSwapped(const Value& asked, const Value& answer) {
  const Value::Array* items = answer.AsArray();
  const Value& last =
      items != nullptr && items->size() > 2 ? items->back() : answer;
  return answer != asked &&
         (last == false || TruthOf(last.AsString().value_or("")) == false);
}

// What all calls with one :f have in common.
struct Function {
  std::string name;
  std::string word;     // Squashed.
  bool asks = false;    // Its value is a result.
  bool stores = false;  // Its value is an argument even when it is nil.
  bool swaps = false;
  // Whether it completes with a result, and not with its argument again.
  bool answers = false;
  bool has_arguments = false;
};

// A call, with any key taken out of its values.
struct Exchange {
  bool ok() const { return call.ending != nullptr && !failed(); }
  bool failed() const {
    return call.ending != nullptr &&
           call.ending->type == LoggedEvent::Type::kFail;
  }

  LoggedCall call;
  Function* function;
  Value asked;
  Value answer;
  std::optional<Value> key;
};

class Workload {
 public:
  Workload(const std::vector<LoggedCall>& calls, Source& source)
      : source_(source), options_(source.options()) {
    for (const LoggedCall& call : calls) {
      Exchange& made = exchanges_.emplace_back(Exchange{
          call, &FunctionNamed(call.invocation->name), call.invocation->value});
      if (made.ok()) made.answer = call.ending->value;
    }
  }

  absl::StatusOr<History> Read() && {
    if (absl::Status taken = TakeKeys(); !taken.ok()) return taken;
    for (Exchange& each : exchanges_) {
      if (IsAmong(each.function->word, "read write") &&
          options_.model != "register" && !options_.literal &&
          (HoldsMicroOperations(each.asked) ||
           HoldsMicroOperations(each.answer)))
        MakeTransaction(each);
      each.function->has_arguments |= !each.asked.is_null();
      each.function->answers |=
          !each.answer.is_null() && each.answer != each.asked;
    }
    // The names of failed calls stay, since they too tell which model is meant.
    const bool has_transactions = functions_.contains("txn");
    for (const Exchange& each : exchanges_) {
      if (each.failed() && !has_transactions)
        history_.Add(0, each.function->name, {}, 0);
    }
    history_.Clear();
    for (const Exchange& each : exchanges_) {
      // A read that never ended says nothing, and may lack its key or steps.
      const bool is_blank = each.function->asks && !each.ok() &&
                            each.asked.is_null() &&
                            each.function->word == "read" &&
                            (has_transactions || (has_keys_ && !each.key));
      if (each.failed() || is_blank) continue;
      absl::Status added = CheckValueIsPlain(each);
      if (added.ok()) added = Add(each);
      if (!added.ok()) return added;
    }
    FillHeader();
    return std::move(history_);
  }

 private:
  Function& FunctionNamed(const std::string& written) {
    const auto [place, added] = functions_.try_emplace(written);
    Function& function = place->second;
    if (!added) return function;
    const std::string word = Squashed(written);
    function.name = written;
    function.word = word;
    std::ranges::replace(function.name, '-', '_');
    if (word == "acquire") function.name = "lock";
    if (word == "release") function.name = "unlock";
    if (word == "enqueue" || word == "dequeue") {
      function.name = word == "enqueue" ? "push" : "pop";
      history_.header()["model"] = "queue";
    }
    function.asks = IsQuery(options_.model, word);
    function.stores = IsAmong(word, "write put w store set");
    function.swaps = word == "cas" || UsualName("register", word) == "cas";
    function.answers = IsAmong(word, "propose fetchadd txn");
    return function;
  }

  // jepsen.independent wraps each value as [key value], and others do so too.
  static bool ShowsAKey(const Exchange& each) {
    const Value::Array* pair = OfSize(2, each.asked);
    if (!each.call.invocation->key.is_null()) return false;
    if (each.function->swaps && OfSize(3, each.asked) != nullptr) return true;
    if (pair == nullptr || (*pair)[0].AsArray() != nullptr) return false;
    if (each.function->swaps)
      return OfSize(2, (*pair)[1]) != nullptr && !(*pair)[0].is_null();
    return HoldsMicroOperations((*pair)[1]) ||
           (each.function->asks && (*pair)[1].is_null());
  }

  // Pairs with different first items, written and read, may be either.
  absl::Status CheckPairsAreValues() const {
    absl::flat_hash_set<Value> firsts;
    const Exchange* read = nullptr;
    for (const Exchange& each : exchanges_) {
      const Value& value = each.function->asks ? each.answer : each.asked;
      const Value::Array* pair = OfSize(2, value);
      if (!each.call.invocation->key.is_null() || HoldsMicroOperations(value) ||
          (each.function->stores && pair == nullptr))
        return absl::OkStatus();
      if (each.function->stores) firsts.insert((*pair)[0]);
      if (each.function->asks && read == nullptr &&
          (pair != nullptr || !each.asked.is_null()))
        read = &each;
    }
    if (firsts.size() < 2 || read == nullptr ||
        !IsAmong(read->function->word, "read get r load"))
      return absl::OkStatus();
    return read->call.invocation->At(
        "value", BadInput("the values may be [key value] pairs; if so give "
                          "--independent, and else --literal"));
  }

  absl::Status TakeKeys() {
    bool is_a_store = IsAmong(options_.model, "kv map");
    const auto shown = std::ranges::find_if(exchanges_, ShowsAKey);
    has_keys_ = options_.independent || is_a_store ||
                (shown != exchanges_.end() && !options_.literal);
    if (!has_keys_)
      return options_.literal ? absl::OkStatus() : CheckPairsAreValues();
    is_a_store |= options_.model.empty() &&
                  std::ranges::any_of(exchanges_, [](const Exchange& each) {
                    return !each.call.invocation->key.is_null() ||
                           IsAmong(each.function->word, "get put append");
                  });
    const bool independent = options_.independent || !is_a_store;
    for (Exchange& each : exchanges_) {
      if (!options_.independent && !each.call.invocation->key.is_null())
        continue;
      if (absl::Status taken = TakeKey(each); !taken.ok()) return taken;
    }
    if (independent && !options_.independent) {
      history_.header()[kIndependent] = true;
      source_.WarnOnce(shown->call.invocation->line,
                       "the values are [key value] pairs, so each key is "
                       "checked by itself, as with --independent");
    }
    return absl::OkStatus();
  }

  static absl::Status NoKeyIn(const LoggedEvent& event) {
    return event.At("value",
                    BadInput("with keys, a value must be [key value], not ",
                             Abridged(event.value.ToJson()),
                             "; --literal says that there are none"));
  }

  static absl::Status TakeKey(Exchange& each) {
    const Function& function = *each.function;
    const Value asked = std::exchange(each.asked, Value());
    const Value::Array* items = OfSize(2, asked);
    const bool is_bare = asked.AsArray() == nullptr && !asked.is_null() &&
                         !function.stores && !function.swaps;
    if (function.swaps && OfSize(3, asked) != nullptr) {
      items = asked.AsArray();
      each.asked = Value::Array(items->begin() + 1, items->end());
    } else if (items != nullptr) {
      each.asked = (*items)[1];
    } else if (!is_bare && !(function.asks && asked.is_null())) {
      return NoKeyIn(*each.call.invocation);
    }
    if (!asked.is_null()) each.key = is_bare ? asked : (*items)[0];
    if (!each.ok()) return absl::OkStatus();
    const Value::Array* pair = OfSize(2, each.answer);
    if (!function.asks && each.answer == asked) {
      each.answer = each.asked;
    } else if (pair != nullptr && each.key.value_or((*pair)[0]) == (*pair)[0]) {
      each.key = (*pair)[0];
      each.answer = Value((*pair)[1]);
    } else if (pair != nullptr && !is_bare) {
      return each.call.ending->At(
          "value", BadInput("expected the key ", Abridged(each.key->ToJson()),
                            ", as on line ", each.call.invocation->line));
    } else if (function.asks && !is_bare) {
      return NoKeyIn(*each.call.ending);
    }
    return absl::OkStatus();
  }

  void MakeTransaction(Exchange& each) {
    each.function = &FunctionNamed("txn");
    if (each.asked.is_null()) each.asked = each.answer;
  }

  absl::Status CheckValueIsPlain(const Exchange& each) const {
    const Function& function = *each.function;
    if (options_.literal) return absl::OkStatus();
    if (function.stores && function.answers && !function.has_arguments) {
      return each.call.invocation->At(
          "value", BadInput("every ", Printable(function.name),
                            " is invoked with nil; expected its value on the "
                            ":invoke, or give --literal"));
    }
    if (function.word != "read" || each.asked.AsArray() == nullptr ||
        !(HoldsMicroOperations(each.asked) ||
          HoldsMicroOperations(Value::Array(1, each.asked))))
      return absl::OkStatus();
    return each.call.invocation->At(
        "value",
        BadInput("micro-operations need --model multi-register, and a vector "
                 "like [[:r 1 nil]]; --literal says that these are none"));
  }

  absl::Status Add(const Exchange& each) {
    const Function& function = *each.function;
    const LoggedEvent& invocation = *each.call.invocation;
    Value::Array args;
    if (each.key.has_value()) args.push_back(*each.key);
    if (!invocation.key.is_null()) args.push_back(invocation.key);
    if (function.swaps) {
      const Value::Array* triple = OfSize(3, each.asked);
      if (OfSize(2, each.asked) == nullptr &&
          (triple == nullptr || triple->front() != invocation.key)) {
        return invocation.At(
            "value", BadInput("the value of a :cas must be [old new], not ",
                              Abridged(each.asked.ToJson())));
      }
      args.insert(args.end(), each.asked.AsArray()->end() - 2,
                  each.asked.AsArray()->end());
    } else if (!function.asks && (function.stores || !each.asked.is_null())) {
      args.push_back(each.asked);
    }
    // A set has lost the order in which its items came out.
    const bool is_unordered =
        each.ok() && function.word == "drain" &&
        each.answer.AsArray() != nullptr && each.answer.AsArray()->size() > 1 &&
        each.call.ending->text.find("#{") != std::string_view::npos;
    Operation& op = history_.Add(each.call.process,
                                 is_unordered ? "drain_as_set" : function.name,
                                 args, invocation.stamp);
    op.line = invocation.line;
    if (!each.ok()) return absl::OkStatus();
    if (function.swaps && SaysNotSwapped(each.asked, each.answer)) {
      return Within(
          each.call.ending->text,
          BadInput("an :ok :cas has swapped; one that has not is a :fail"));
    }
    op.Complete(each.call.ending->stamp);
    if (function.asks || function.answers) op.result = each.answer;
    if (function.swaps) op.result = true;
    return absl::OkStatus();
  }

  bool AnyAnswer(bool (*test)(const Value& answer)) const {
    return std::ranges::any_of(exchanges_, [test](const Exchange& each) {
      return each.function->asks && each.ok() && test(each.answer);
    });
  }

  void FillHeader() {
    const std::vector<std::string>& names = history_.names();
    const auto has = [&names](std::string_view word) {
      return std::ranges::count(names, word, Squashed) > 0;
    };
    // The first :append may be among what was cut off.
    if ((has("append") && UsualName(options_.model, "append") != "push") ||
        (source_.cut_off() && has("get") &&
         AnyAnswer([](const Value& answer) { return answer == ""; }) &&
         !AnyAnswer([](const Value& answer) { return answer.is_null(); })))
      history_.header()["initial"] = "";
    // These are what a counter, a set or a bank would answer.
    const bool may_be_another = AnyAnswer([](const Value& answer) {
      return answer == 0 || answer.AsArray() != nullptr ||
             answer.AsObject() != nullptr;
    });
    if (names == std::vector<std::string>{"read"} && !source_.cut_off() &&
        !may_be_another)
      history_.header()["model"] = "register";
  }

  Source& source_;
  const ReadOptions& options_;
  History history_;
  absl::node_hash_map<std::string, Function> functions_;
  std::vector<Exchange> exchanges_;
  bool has_keys_ = false;
};

}  // namespace

absl::StatusOr<History> ToOperations(const std::vector<LoggedCall>& calls,
                                     Source& source) {
  return Workload(calls, source).Read();
}

}  // namespace plumbline::internal
