#include "plumbline/stress/subject/regression.h"

#include <algorithm>
#include <filesystem>
#include <stdexcept>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/native/saved_history.h"
#include "plumbline/stress/explore/replay.h"
#include "plumbline/stress/stress.h"
#include "plumbline/stress/subject/places.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<int> CountThreads(const Regression& regression) {
  std::int64_t last = 0;
  for (const Operation& op : regression.history) {
    if (op.process < 0 || op.process >= StressOptions::kMaxThreads)
      return BadInput("no thread has the number ", op.process);
    last = std::max(last, op.process);
  }
  if (regression.schedule.has_value()) return regression.schedule->callers();
  const Value* given = FromHeader(regression.history, "threads");
  const std::int64_t threads =
      given != nullptr ? given->AsInt().value_or(0) : last + 1;
  if (threads < 1 || threads > StressOptions::kMaxThreads)
    return BadInput("the header's threads must be from 1 to ",
                    StressOptions::kMaxThreads);
  return static_cast<int>(threads);
}

SavedCalls CallsOf(const Regression& regression, const Plan& plan) {
  const History& history = regression.history;
  SavedCalls saved;
  saved.threads.resize(regression.threads);
  for (const OpIndex index : OrderByCall(history)) {
    const Operation& op = history[index];
    // One more thread may have released calls that waited.
    if (op.process >= regression.threads) continue;
    const std::span<const Value> args = history.args(op);
    SavedCalls::Thread& thread = saved.threads[op.process];
    thread.calls.push_back(
        {std::string(history.name(op)), {args.begin(), args.end()}});
    ++thread.most;
  }
  if (regression.schedule.has_value()) {
    for (int thread = 0; thread < regression.threads; ++thread)
      saved.threads[thread].most =
          regression.schedule->threads[thread].operations;
  } else if (!plan.after.empty() && regression.threads > 1 &&
             !history.header().contains("fault")) {
    // Apart from After, thread 0 made as many calls as the others.
    saved.threads[0].most = 0;
    saved.threads[0].most = saved.MostOfAnyThread();
  }
  return saved;
}

absl::Status ReadSchedule(Regression& regression) {
  if (!regression.history.header().contains("schedule"))
    return absl::OkStatus();
  if (regression.history.header().contains("weakened"))
    return BadInput(
        "it is from an audit, and no failure of the code as written");
  absl::StatusOr<Schedule> schedule = ScheduleIn(regression.history);
  if (!schedule.ok()) return schedule.status();
  if (schedule->rules != Rules() && host_instrumented_code == nullptr)
    return BadInput(
        "it is a schedule of instrumented code; add "
        "plumbline_instrument(TARGET) in CMake");
  regression.schedule = *std::move(schedule);
  return absl::OkStatus();
}

// Without a script, a thread passes over a saved call that it may not choose.
absl::Status CheckMenus(const Plan& plan, const SavedCalls& saved) try {
  if (plan.script || !plan.scenario.empty() || !plan.per_round.empty())
    return absl::OkStatus();
  const Cast cast(std::make_shared<const Plan>(plan),
                  static_cast<int>(saved.threads.size()));
  // Thread 0 also has the calls of Before and After.
  const int first = plan.before.empty() && plan.after.empty() ? 0 : 1;
  for (int thread = first; thread < cast.threads; ++thread) {
    if (cast.last_is_spare && thread + 1 == std::ssize(cast.menus)) continue;
    for (const SavedCalls::Call& call : saved.threads[thread].calls) {
      if (std::ranges::none_of(cast.menus[thread],
                               [&call](const Cast::Choice& choice) {
                                 return choice.op->name == call.name;
                               }))
        return BadInput(
            "thread ", thread, " calls ", Quoted(call.name),
            ", which the roles and weights of this test keep from it");
    }
  }
  return absl::OkStatus();
} catch (const std::invalid_argument& mistake) {
  return BadInput(mistake.what());
}

absl::Status ReadCalls(const Plan& plan, Regression& regression) {
  const History& history = regression.history;
  if (plan.body) {
    const bool fits = history.empty() && regression.threads == 1 &&
                      regression.schedule.has_value() &&
                      regression.schedule->rules.spare_threads > 0;
    return fits ? absl::OkStatus() : BadInput("it is not a failure of a body");
  }
  absl::StatusOr<std::shared_ptr<const SavedCalls>> scenario =
      ScenarioIn(history, plan);
  if (!scenario.ok()) return scenario.status();
  regression.calls = *std::move(scenario);
  if (regression.calls != nullptr) return CheckMenus(plan, *regression.calls);
  SavedCalls calls = CallsOf(regression, plan);
  if (std::ranges::all_of(calls.threads, [](const SavedCalls::Thread& thread) {
        return thread.calls.empty();
      })) {
    const Value* object = FromHeader(history, "object");
    return object != nullptr && *object == plan.name
               ? absl::OkStatus()
               : BadInput("it has no calls, and is not of this subject");
  }
  regression.calls = std::make_shared<const SavedCalls>(std::move(calls));
  if (absl::Status fits = regression.calls->CheckFit(plan); !fits.ok())
    return fits;
  return CheckMenus(plan, *regression.calls);
}

absl::Status ReadWhole(const Plan& plan, Regression& regression) {
  absl::StatusOr<History> history = ReadSavedHistory(regression.path);
  if (!history.ok()) return history.status();
  regression.history = *std::move(history);
  if (absl::Status read = ReadSchedule(regression); !read.ok()) return read;
  const absl::StatusOr<int> threads = CountThreads(regression);
  if (!threads.ok()) return threads.status();
  regression.threads = *threads;
  return ReadCalls(plan, regression);
}

}  // namespace

absl::StatusOr<Regression> ReadRegression(const SourcePath& file,
                                          const Plan& plan) {
  Regression regression = {
      .path = FindAsCompiled(std::filesystem::path(file.source).parent_path() /
                             file.path)};
  if (absl::Status read = ReadWhole(plan, regression); !read.ok())
    return At(regression.path, read);
  return regression;
}

void FitOptions(const Regression& regression, TestOptions& options) {
  options.threads = regression.threads;
  options.shard = {};
  options.calls.reset();
  if (regression.schedule.has_value() && options.strategy == "threads")
    options.strategy = "auto";
  if (regression.calls == nullptr) return;
  const std::uint64_t each =
      std::max<std::uint64_t>(1, regression.calls->MostOfAnyThread());
  options.round_operations = each;
  // Real threads cannot be steered, so the round is run many times.
  constexpr std::uint64_t kRounds = 50'000;
  constexpr std::uint64_t kCalls = 500'000;
  if (!options.operations && !options.duration)
    options.operations =
        each * std::clamp<std::uint64_t>(kCalls / each, 1, kRounds);
  if (options.operations)
    options.operations = std::max(*options.operations, each);
}

absl::StatusOr<std::shared_ptr<const SavedCalls>> ScenarioIn(
    const History& saved, const Plan& plan) {
  const Value* value = FromHeader(saved, kScenario);
  if (value == nullptr) return nullptr;
  absl::StatusOr<SavedCalls> calls = SavedCalls::FromValue(*value);
  if (!calls.ok()) return calls.status();
  if (absl::Status fits = calls->CheckFit(plan); !fits.ok()) return fits;
  return std::make_shared<const SavedCalls>(*std::move(calls));
}

}  // namespace plumbline::internal
