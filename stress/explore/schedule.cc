#include "plumbline/stress/explore/schedule.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

const Value& Field(const Value& object, std::string_view key) {
  static const Value kAbsent;
  const Value::Object* members = object.AsObject();
  if (members == nullptr) return kAbsent;
  const auto found = members->find(key);
  return found == members->end() ? kAbsent : found->second;
}

std::optional<std::string> Bits(const Value& value) {
  const auto text = value.AsString();
  if (!text || text->find_first_not_of("01") != std::string_view::npos) {
    return std::nullopt;
  }
  return std::string(*text);
}

absl::Status Malformed(std::string_view what) {
  return BadInput("the header's schedule is malformed: ", what);
}

absl::Status AppendRun(const Value& run, Schedule& schedule) {
  const Value::Array* pair = run.AsArray();
  if (pair != nullptr && pair->size() == 2) {
    const std::int64_t thread = (*pair)[0].AsInt().value_or(-1);
    const bool crash = (*pair)[1] == "crash";
    const std::int64_t count = crash ? 1 : (*pair)[1].AsInt().value_or(0);
    const std::size_t room = schedule.checks.size() - schedule.moves.size();
    if (thread >= 0 && std::cmp_less(thread, schedule.threads.size()) &&
        count > 0) {
      if (std::cmp_greater(count, room)) return Malformed("too few checks");
      schedule.moves.insert(schedule.moves.end(), count,
                            {static_cast<int>(thread), crash});
      return absl::OkStatus();
    }
  }
  return Malformed(Concat(Abridged(run.ToJson()),
                          R"( is not [thread, steps] or [thread, "crash"])"));
}

absl::StatusOr<Rules> RulesFrom(const Value& value) {
  if (value.is_null()) return Rules();
  const std::int64_t version = Field(value, "version").AsInt().value_or(0);
  if (version > Rules::kLatest) {
    return BadInput("the schedule has rules of version ", version,
                    ", and needs a newer Plumbline");
  }
  const auto allocations = Field(value, "allocations_are_steps").AsBool();
  const std::int64_t steady = Field(value, "steady_start").AsInt().value_or(-1);
  const std::int64_t system = Field(value, "system_start").AsInt().value_or(-1);
  constexpr std::int64_t kLatestStart = std::int64_t{1} << 32;
  if (version < 1 || !allocations || std::min(steady, system) < 0 ||
      std::max(steady, system) > kLatestStart) {
    return Malformed(
        "its rules need version, allocations_are_steps, steady_start and "
        "system_start");
  }
  const Value& memory = Field(value, "memory");
  if (!memory.is_null() && memory != "weak" && memory != "sequential")
    return Malformed(R"(its memory is "weak" or "sequential")");
  const Value& spare = Field(value, "spare_threads");
  const std::int64_t spares = spare.is_null() ? 0 : spare.AsInt().value_or(-1);
  if (spares < 0 || spares > (version > 1 ? kMostSpareThreads : 0))
    return Malformed(Concat("spare_threads is from 0 to ", kMostSpareThreads));
  return Rules{
      static_cast<int>(version), *allocations, steady, system, memory == "weak",
      static_cast<int>(spares)};
}

// False unless it is a whole number from `least` up that fits.
template <typename Number>
bool ReadNumber(const Value& value, std::int64_t least, Number& number) {
  const std::int64_t read = value.AsInt().value_or(-1);
  number = static_cast<Number>(read);
  return read >= least && std::in_range<Number>(read);
}

absl::Status ReadLiberties(const Value& value, Schedule::Thread& thread) {
  // One that is not a list is taken for its only item, and so refused.
  const auto list = [&value](std::string_view key) {
    const Value& field = Field(value, key);
    return field.AsArray() != nullptr ? *field.AsArray()
                                      : Value::Array(field.is_null() ? 0 : 1);
  };
  std::uint32_t last = 0;
  for (const Value& item : list("lags")) {
    const Value::Array* parts = item.AsArray();
    Schedule::Lag& lag = thread.lags.emplace_back();
    if (parts == nullptr || parts->size() != 3 ||
        !ReadNumber((*parts)[0], last + 1LL, lag.nth) ||
        !ReadNumber((*parts)[1], 0, lag.store_thread) ||
        !ReadNumber((*parts)[2], 0, lag.store_nth))
      return Malformed("lags are a list of [step, thread, step], in order");
    last = lag.nth;
  }
  last = 0;
  for (const Value& item : list("spurious")) {
    if (!ReadNumber(item, last + 1LL, last))
      return Malformed("spurious is a list of steps, in order");
    thread.spurious.push_back(last);
  }
  return absl::OkStatus();
}

void WriteLiberties(const Schedule::Thread& thread, Value::Object& members) {
  Value::Array lags;
  for (const Schedule::Lag& lag : thread.lags)
    lags.emplace_back(Value::Array{lag.nth, lag.store_thread, lag.store_nth});
  if (!lags.empty()) members["lags"] = std::move(lags);
  if (!thread.spurious.empty())
    members["spurious"] =
        Value::Array(thread.spurious.begin(), thread.spurious.end());
}

}  // namespace

void Schedule::Truncate(std::size_t count) {
  moves.resize(count);
  checks.resize(count);
}

std::vector<std::uint64_t> Schedule::Operations() const {
  std::vector<std::uint64_t> operations;
  operations.reserve(threads.size());
  for (int thread = 0; thread < callers(); ++thread)
    operations.push_back(threads[thread].operations);
  return operations;
}

std::size_t Schedule::CountLags() const {
  std::size_t count = 0;
  for (const Thread& thread : threads) count += thread.lags.size();
  return count;
}

std::size_t Schedule::CountSpurious() const {
  std::size_t count = 0;
  for (const Thread& thread : threads) count += thread.spurious.size();
  return count;
}

Value Schedule::ToValue() const {
  Value::Array thread_values;
  for (const Thread& thread : threads) {
    Value::Object members = {{"operations", thread.operations},
                             {"coins", thread.coins},
                             {"choices", thread.choices}};
    if (!thread.picks.empty()) members["picks"] = thread.picks;
    WriteLiberties(thread, members);
    thread_values.emplace_back(std::move(members));
  }
  Value::Array runs;
  for (std::size_t first = 0, end = 0; first < moves.size(); first = end) {
    const Move move = moves[first];
    while (end < moves.size() && moves[end] == move) ++end;
    runs.emplace_back(
        Value::Array{move.thread, move.crash ? "crash" : Value(end - first)});
  }
  Value::Object members = {{"threads", std::move(thread_values)},
                           {"moves", std::move(runs)},
                           {"checks", checks}};
  if (rules != Rules()) {
    Value::Object fields = {
        {"version", rules.version},
        {"allocations_are_steps", rules.allocations_are_steps},
        {"steady_start", rules.steady_start},
        {"system_start", rules.system_start},
        {"memory", rules.weak ? "weak" : "sequential"}};
    if (rules.spare_threads > 0) fields["spare_threads"] = rules.spare_threads;
    members["rules"] = std::move(fields);
  }
  return members;
}

absl::StatusOr<Schedule> Schedule::FromValue(const Value& value) {
  const Value::Array* threads = Field(value, "threads").AsArray();
  const Value::Array* runs = Field(value, "moves").AsArray();
  const auto checks = Field(value, "checks").AsString();
  if (threads == nullptr || runs == nullptr || !checks.has_value()) {
    return Malformed("it needs threads, moves and checks");
  }
  if (threads->empty() || threads->size() > kMaxSimulatedThreads) {
    return Malformed(
        Concat("it needs 1 to ", kMaxSimulatedThreads, " threads"));
  }
  const absl::StatusOr<Rules> rules = RulesFrom(Field(value, "rules"));
  if (!rules.ok()) return rules.status();
  if (rules->spare_threads >= std::ssize(*threads))
    return Malformed("all of its threads are spare");
  Schedule schedule{.checks = std::string(*checks), .rules = *rules};
  for (const Value& thread : *threads) {
    const auto operations = Field(thread, "operations").AsInt();
    const auto coins = Bits(Field(thread, "coins"));
    const auto choices = Bits(Field(thread, "choices"));
    if (operations.value_or(-1) < 0 || !coins || !choices) {
      return Malformed("each thread needs operations, coins and choices");
    }
    const Value& picks = Field(thread, "picks");
    if (!picks.is_null() && !Bits(picks))
      return Malformed("picks are 0s and 1s");
    schedule.threads.push_back({static_cast<std::uint64_t>(*operations), *coins,
                                *choices, Bits(picks).value_or("")});
    if (absl::Status read = ReadLiberties(thread, schedule.threads.back());
        !read.ok())
      return read;
  }
  for (const Value& run : *runs) {
    if (absl::Status added = AppendRun(run, schedule); !added.ok())
      return added;
  }
  if (schedule.moves.size() != checks->size()) {
    return Malformed("too many checks");
  }
  return schedule;
}

}  // namespace plumbline::internal
