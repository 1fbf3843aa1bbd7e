#include "plumbline/stress/explore/execution.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace plumbline::internal {
namespace {

using ThreadStatus = Execution::ThreadView::Status;

// Part of the file format: changing it would make saved schedules misfit.
char CheckCharacter(const StepRecord& step) {
  if (!step.accessed()) return '-';
  constexpr std::string_view kDigits =
      "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+/";
  const std::uint64_t kind = static_cast<std::uint64_t>(step.access.kind);
  const std::uint64_t what = 4 * step.access.type->name_hash + kind;
  const bool may_be_address =
      step.access.site != 0 && step.after >= CellType::kLargestPlainValue;
  return kDigits[Random(Random(what).Next() + (may_be_address ? 0 : step.after))
                     .Next() %
                 64];
}

}  // namespace

Execution::Execution(const Target& target, int threads)
    : target_(target), threads_(threads), history_(target.model.name()) {
  history_.header().insert(target.parameters.begin(), target.parameters.end());
  for (Thread& thread : threads_) {
    thread.fiber.emplace([this] { RunWorkload(); });
  }
  schedule_.threads.resize(threads);
}

Execution::~Execution() { Drop(); }

void Execution::Start(std::span<const std::uint64_t> operations, Luck& luck) {
  Drop();
  luck_ = &luck;
  history_.Clear();
  schedule_.Truncate(0);
  runnable_.clear();
  waiting_.clear();
  crashes_ = 0;
  fault_.reset();
  ++starts_;
  burst_left_ = 0;
  steps_since_return_ = 0;
  if (on_create) {
    const ScopedAccessHook hook(*this);
    workload_ = target_.fresh(threads());
  } else {
    workload_ = target_.fresh(threads());
  }
  if (workload_.before || workload_.after || workload_.broken_invariant ||
      target_.set_up_thread) {
    throw std::invalid_argument(
        "a set-up, a drain or an invariant needs real threads, or "
        "plumbline_instrument");
  }
  for (int index = 0; index < threads(); ++index) {
    Schedule::Thread& plan = schedule_.threads[index];
    plan.operations = operations[index];
    plan.coins.clear();
    plan.choices.clear();
    Thread& thread = threads_[index];
    thread.status = ThreadStatus::kFinished;
    thread.call_just_started = thread.in_call = false;
    thread.calls_completed = thread.steps_in_call = 0;
    thread.spin.Reset();
    if (plan.operations > 0 && !fault_.has_value()) Resume(index);
    if (thread.mid_workload) SetStatus(index, ThreadStatus::kRunnable);
  }
  if (isolated()) UpdateBlocked();
}

void Execution::SetPatience(std::size_t turns) {
  for (Thread& thread : threads_) thread.spin.patience = turns;
}

const StepRecord& Execution::Step(int thread) {
  Burst(thread, 1);
  return record_;
}

void Execution::Burst(int thread, std::uint64_t most) {
  burst_left_ = most - 1;
  BeginStep(thread);
  Resume(thread);
  burst_left_ = 0;
  if (mid_step_) EndStep();
}

bool Execution::ContinueBurst() {
  if (burst_left_ == 0) return false;
  --burst_left_;
  const std::uint64_t roster = roster_version_;
  EndStep();
  if (roster_version_ != roster) return false;
  BeginStep(running_index_);
  return true;
}

void Execution::BeginStep(int thread) {
  mid_step_ = true;
  record_.thread = thread;
  record_.access.address = nullptr;
  record_.called = record_.returned = std::nullopt;
  record_.flips = 0;
  record_.recalled.clear();
  schedule_.moves.push_back({thread});
  ++total_steps_;
  ++steps_since_return_;
  ++threads_[thread].steps_in_call;
}

void Execution::EndStep() {
  mid_step_ = false;
  if (record_.accessed()) {
    record_.after = record_.access.type->load(record_.access.address);
  }
  schedule_.checks += CheckCharacter(record_);
  UpdateWaiting();
  if (isolated()) UpdateBlocked();
}

void Execution::Crash(int thread) {
  schedule_.moves.push_back({thread, /*crash=*/true});
  schedule_.checks += '-';
  ++crashes_;
  SetStatus(thread, ThreadStatus::kCrashed);
  if (isolated()) UpdateBlocked();
}

void Execution::UpdateWaiting() {
  Thread& thread = threads_[record_.thread];
  const bool changed = record_.accessed() && record_.before != record_.after;
  if (record_.accessed() && record_.access.kind != AccessKind::kWrite &&
      !changed && !record_.returned && record_.flips == 0) {
    thread.spin.NoteRead(record_.access, record_.before);
  } else {
    thread.spin.Reset();
  }
  const auto update = [this](int index) {
    const SpinWatch& spin = threads_[index].spin;
    const bool waits = spin.spinning() && !spin.AnyValueChanged();
    anyone_waited_ |= waits;
    SetStatus(index, waits ? ThreadStatus::kWaiting : ThreadStatus::kRunnable);
  };
  if (!thread.mid_workload) {
    SetStatus(record_.thread, ThreadStatus::kFinished);
  } else if (thread.spin.spinning() ||
             thread.status != ThreadStatus::kRunnable) {
    update(record_.thread);
  }
  for (std::size_t i = changed ? waiting_.size() : 0; i-- > 0;) {
    update(waiting_[i]);
  }
}

void Execution::UpdateBlocked() {
  // Threads that wait only for a crashed one to start or end have nothing to
  // do.
  const bool over =
      fault_.has_value() ||
      std::ranges::all_of(threads_, [](const Thread& thread) {
        return !thread.alive() || (thread.blocked() &&
                                   thread.access.obstruction->IsOfTheHarness());
      });
  for (int index = 0; index < threads(); ++index) {
    const Thread& thread = threads_[index];
    if (!thread.alive()) continue;
    const bool spins = thread.spin.spinning() && !thread.spin.AnyValueChanged();
    SetStatus(index, over                        ? ThreadStatus::kFinished
                     : spins || thread.blocked() ? ThreadStatus::kWaiting
                                                 : ThreadStatus::kRunnable);
  }
}

void Execution::SetStatus(int index, ThreadStatus status) {
  Thread& thread = threads_[index];
  if (thread.status == status) return;
  const auto list = [this](const Thread& of) -> std::vector<int>& {
    return of.status == ThreadStatus::kRunnable ? runnable_ : waiting_;
  };
  if (thread.alive()) {
    std::vector<int>& from = list(thread);
    threads_[from.back()].place = thread.place;
    from[thread.place] = from.back();
    from.pop_back();
  }
  thread.status = status;
  if (thread.alive()) {
    thread.place = list(thread).size();
    list(thread).push_back(index);
  }
  ++roster_version_;
}

void Execution::Resume(int thread) {
  running_index_ = thread;
  running_ = &threads_[thread];
  {
    const ScopedAccessHook hook(*this);
    running_->fiber->Resume();
  }
  running_ = nullptr;
  if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
}

// Throwing costs more than most workloads have left to do, so each thread first
// gets some steps, unrecorded, in which to finish by itself.
void Execution::Drop() {
  constexpr int kGraceSteps = 300;
  dropping_ = true;
  for (int index = 0; index < threads(); ++index) {
    grace_steps_ = isolated() ? 0 : kGraceSteps;
    if (threads_[index].mid_workload) Resume(index);
  }
  dropping_ = false;
  workload_ = {};
}

// The rest runs on the threads' own stacks.

void Execution::RunWorkload() {
  Thread& thread = *running_;
  thread.mid_workload = true;
  try {
    Worker worker(running_index_, schedule_.threads[running_index_].operations,
                  *this, nullptr);
    workload_.run(worker);
  } catch (ObjectFault& fault) {
    fault_ = std::move(fault.reason);
  } catch (...) {
    if (!dropping_) exception_ = std::current_exception();
  }
  thread.mid_workload = false;
}

bool Execution::Park() {
  if (!dropping_ && !ContinueBurst()) running_->fiber->Suspend();
  if (!dropping_) return true;
  if (--grace_steps_ < 0 && std::uncaught_exceptions() == 0) throw Abandoned();
  return false;
}

void Execution::BreakIfAsked() const {
  if (schedule_.moves.size() == breakpoint && on_breakpoint) on_breakpoint();
}

void Execution::BeforeAccess(const Access& access) {
  if (running_ == nullptr) return;  // The object's constructor.
  Thread& thread = *running_;
  if (thread.in_call) ++accesses_in_calls_;
  // One that can block gets a step of its own, which the scheduler may
  // withhold.
  if (!std::exchange(thread.call_just_started, false) || dropping_ ||
      access.obstruction != nullptr) {
    thread.at_call = false;
    thread.access = access;
    if (!Park()) return;
  }
  record_.access = access;
  record_.before = access.type->load(access.address);
  BreakIfAsked();
}

void Execution::BeforeCall(std::string_view name, std::span<const Value> args) {
  Thread& thread = *running_;
  thread.at_call = true;
  thread.call_name = name;
  thread.call_args = args;
  if (!Park()) return;
  thread.call_just_started = thread.in_call = true;
  thread.steps_in_call = 1;
  thread.open_call = static_cast<OpIndex>(history_.size());
  record_.called = thread.open_call;
  history_.Add(running_index_, name, args, 2 * std::ssize(schedule_.moves));
}

void Execution::AfterCall(const Value& result) {
  if (dropping_) return;
  Thread& thread = *running_;
  if (std::exchange(thread.call_just_started, false)) BreakIfAsked();
  history_[thread.open_call].Complete(2 * std::ssize(schedule_.moves) + 1,
                                      result);
  record_.returned = thread.open_call;
  thread.in_call = false;
  ++thread.calls_completed;
  steps_since_return_ = 0;
  longest_call_ = std::max(longest_call_, thread.steps_in_call);
}

bool Execution::Draw(Luck::Use use, double probability) {
  if (dropping_ || running_ == nullptr) return grace_coins_.Chance(probability);
  if (probability <= 0 || probability >= 1) return probability >= 1;
  const bool heads = luck_->Draw(running_index_, use, probability);
  Schedule::Thread& plan = schedule_.threads[running_index_];
  if (use == Luck::Use::kCoin) ++record_.flips;
  (use == Luck::Use::kCoin ? plan.coins : plan.choices) += heads ? '1' : '0';
  return heads;
}

bool Execution::Flip(const Access& /*access*/, double probability) {
  return Draw(Luck::Use::kCoin, probability);
}

bool Execution::Choose(double probability) {
  return Draw(Luck::Use::kChoice, probability);
}

void Execution::OnCreate(const void* address, const CellType& type) {
  if (on_create && !dropping_) on_create(address, type);
}

void Execution::OnRecall(std::uint64_t bits) {
  if (!dropping_) record_.recalled.push_back(bits);
}

}  // namespace plumbline::internal
