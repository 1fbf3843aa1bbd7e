// A key-value store. A key that was never put, or is erased, holds the initial
// value. Append takes null for the empty string.

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum KvOp : std::uint8_t { kGet, kPut, kAppend, kEraseKey, kCasKey };

bool IsText(const Value& value) { return value.is_null() || value.AsString(); }

struct EntryState {
  bool Step(const Call& call) {
    if (call.kind == kGet) return call.MayReturn(value);
    if (call.kind == kCasKey) {
      const bool swaps = value == call.args[1];
      if (swaps) value = call.args[2];
      return call.MayReturn(swaps);
    }
    if (call.kind == kAppend) {
      value = Concat(value.AsString().value_or(""),
                     call.args[1].AsString().value_or(""));
    } else {
      value = call.kind == kPut ? call.args[1] : initial;
    }
    return true;
  }

  bool operator==(const EntryState&) const = default;
  std::size_t Hash() const { return value.Hash(); }
  std::size_t HeapBytes() const { return internal::HeapBytes(value); }
  std::string Describe() const {
    return Concat("the key holds ", Abridged(value.ToJson()));
  }

  Value value;
  Value initial;
};

// Appends in different orders make very many strings. But one that no get's
// answer starts with stays wrong until it is replaced, so all such are alike.
// The rest are told by the sorted answers that start with them.
struct PrefixState {
  bool Step(const Call& call) {
    if (call.kind == kGet) {
      if (call.result == nullptr) return true;
      if (null) return call.result->is_null();
      return !answers.empty() && answers[0].size() == length &&
             call.result->AsString() == answers[0];
    }
    if (call.kind == kAppend) {
      Append(call.args[1]);
    } else {
      Put(call.kind == kPut ? call.args[1] : *initial);
    }
    return true;
  }

  void Put(const Value& text) {
    answers = *all;
    length = 0;
    Append(text);
  }

  void Append(const Value& text) {
    null = text.is_null();
    const std::string_view tail = text.AsString().value_or("");
    answers = std::ranges::equal_range(
        answers, tail, {}, [&](std::string_view answer) {
          return answer.substr(length, tail.size());
        });
    length += tail.size();
    if (answers.empty()) {
      answers = {};
      length = 0;
    }
  }

  bool operator==(const PrefixState& other) const {
    return answers.data() == other.answers.data() && length == other.length &&
           null == other.null;
  }
  std::size_t Hash() const { return absl::HashOf(answers.data(), length); }
  bool unseen_by_the_search() const { return !null && answers.empty(); }
  std::string Describe() const {
    if (unseen_by_the_search()) return "the key holds what no get returns";
    return EntryState{null ? Value() : answers[0].substr(0, length)}.Describe();
  }

  const Value* initial;
  std::shared_ptr<const std::vector<std::string_view>> all;
  std::span<const std::string_view> answers;
  std::size_t length = 0;
  bool null = false;
};

std::unique_ptr<State> StartAmongAnswers(const BoundHistory& history,
                                         std::span<const OpIndex> operations) {
  std::vector<std::string_view> answers;
  bool appends = false;
  for (const OpIndex index : operations) {
    const Call call = history.call(index);
    // A cas tells apart strings that no get returns.
    if (call.kind == kCasKey) return nullptr;
    appends |= call.kind == kAppend;
    if (call.kind == kGet && call.result != nullptr &&
        call.result->AsString()) {
      answers.push_back(*call.result->AsString());
    }
  }
  if (!appends) return nullptr;
  std::ranges::sort(answers);
  PrefixState state = {&history.initial_value(),
                       std::make_shared<const std::vector<std::string_view>>(
                           std::move(answers))};
  state.Put(history.initial_value());
  return MakeState(std::move(state));
}

absl::Status CheckAppends(const BoundHistory& history) {
  absl::flat_hash_set<Value> not_text;
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if ((call.kind == kPut || call.kind == kCasKey) &&
        !IsText(call.args.back())) {
      not_text.insert(call.args[0]);
    }
  }
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kAppend &&
        (!call.args[1].AsString() || !IsText(history.initial_value()) ||
         not_text.contains(call.args[0]))) {
      return history.Reject(index,
                            "append takes a string, and a key that holds only "
                            "strings: ");
    }
  }
  return absl::OkStatus();
}

}  // namespace

Model KvModel() {
  return {
      .name = "kv",
      .signatures = {{"get", 1},
                     {"put", 2, {nullptr}},
                     {"append", 2, {nullptr}},
                     {"erase", 1, {nullptr}},
                     {"cas", 3, {true, false}}},
      .start =
          [](const Value* initial) {
            const Value first = initial != nullptr ? *initial : Value();
            return MakeState(EntryState{first, first});
          },
      .read_only =
          [](const Call& call) {
            return call.kind == kGet ||
                   (call.kind == kCasKey &&
                    (call.args[1] == call.args[2] || !call.MayReturn(true)));
          },
      .overwrites =
          [](const Call& call) {
            return call.kind == kPut || call.kind == kEraseKey;
          },
      .key = FirstArgument,
      .start_for_search = StartAmongAnswers,
      .check_usage = CheckAppends,
      .yields_to = "register",
      .blind = [](const Call& call) { return call.kind == kAppend; },
  };
}

}  // namespace plumbline::internal
