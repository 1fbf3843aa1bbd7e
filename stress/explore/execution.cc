#include "plumbline/stress/explore/execution.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "plumbline/core/waiting.h"

namespace plumbline::internal {
namespace {

using ThreadStatus = Execution::ThreadView::Status;

constexpr std::size_t kThreadStackBytes = 256 << 10;
constexpr std::size_t kStagehandStackBytes = 8 << 20;

}  // namespace

char CheckCharacter(const Access& access, std::uint64_t value_after) {
  if (access.address == nullptr) return '-';
  constexpr std::string_view kDigits =
      "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz+/";
  const std::uint64_t what =
      4 * access.type->name_hash + static_cast<std::uint64_t>(access.kind);
  const bool may_be_address =
      access.site != 0 && value_after >= CellType::kLargestPlainValue;
  return kDigits
      [Random(Random(what).Next() + (may_be_address ? 0 : value_after)).Next() %
       64];
}

Execution::Execution(Host& host, int callers)
    : host_(host),
      instrumented_(host.venue.instrumented),
      callers_(callers),
      threads_(callers + host.venue.rules.spare_threads),
      stagehand_([this] { RunErrand(); }, host.StackOf(Host::kMaker),
                 kStagehandStackBytes),
      history_(host.venue.target.model.name()) {
  const Value::Object& parameters = host.venue.target.parameters;
  history_.header()["clock"] = "steps";
  history_.header().insert(parameters.begin(), parameters.end());
  for (int index = 0; index < threads(); ++index) {
    threads_[index].fiber.emplace([this] { RunWorkload(); },
                                  host.StackOf(index), kThreadStackBytes);
  }
  schedule_.threads.resize(threads_.size());
  schedule_.rules = host.venue.rules;
  host_.execution = this;
  ResetCounts();
}

Execution::~Execution() {
  Drop();
  host_.execution = nullptr;
}

void Execution::ResetCounts() {
  counts_ = {};
  host_.work = 0;
}

void Execution::SetPatience(std::size_t turns) {
  for (Thread& thread : threads_) thread.spin.patience = turns;
}

void Execution::Start(std::span<const std::uint64_t> operations, Luck& luck) {
  Drop();
  luck_ = &luck;
  history_.Clear();
  ForgetWaitingCalls();
  schedule_.Truncate(0);
  runnable_.clear();
  waiting_.clear();
  crashes_ = 0;
  fault_.reset();
  any_may_block_ = has_spare_threads();
  steps_since_return_ = 0;
  steps_after_callers_ = 0;
  for (int index = 0; index < threads(); ++index) {
    Schedule::Thread& plan = schedule_.threads[index];
    plan.operations = index < callers_ ? operations[index] : 0;
    plan.coins.clear();
    plan.choices.clear();
    plan.picks.clear();
    plan.lags.clear();
    plan.spurious.clear();
    Thread& thread = threads_[index];
    thread.status = ThreadStatus::kFinished;
    thread.call_just_started = thread.in_call = thread.at_return = false;
    thread.left_behind = false;
    thread.steps = 0;
    thread.calls_completed = thread.steps_in_call = 0;
    thread.spin.Reset();
  }
  host_.Prepare(*this);
  has_object_ = starting_ = true;
  Beat();
  Resume(Host::kMaker);
  for (int index = 0; index < threads() && !cut_short_; ++index) {
    if (threads_[index].mid_workload) SetStatus(index, ThreadStatus::kRunnable);
  }
  if (any_may_block_) UpdateBlocked();
}

const StepRecord& Execution::Step(int thread) {
  Burst(thread, 1);
  return record_;
}

void Execution::Burst(int thread, std::uint64_t most) {
  BeginTurn({thread, most});
  Resume(thread);
}

void Execution::Run(Director& director) {
  const Turn turn = director.NextTurn(*this);
  if (turn.steps == 0) return;
  director_ = &director;
  Burst(turn.thread, turn.steps);
}

void Execution::Crash(int thread) {
  schedule_.moves.push_back({thread, /*crash=*/true});
  schedule_.checks += '-';
  ++crashes_;
  SetStatus(thread, ThreadStatus::kCrashed);
  if (any_may_block_) UpdateBlocked();
}

bool Execution::NoteWaitingCalls() {
  if (!HasWaitingCalls(history_.header())) return false;
  Value::Array processes;
  for (int index = 0; index < callers_; ++index) {
    const Thread& thread = threads_[index];
    if (!thread.alive() ||
        (thread.blocked() && thread.access.obstruction->IsOfTheHarness()))
      continue;
    if (!thread.in_call || thread.at_return ||
        !MayWait(history_.header(), history_.name(history_[thread.open_call])))
      return false;
    processes.emplace_back(index);
  }
  if (processes.empty()) return false;
  history_.header()[kWaiting] = std::move(processes);
  return has_waiting_calls_ = true;
}

void Execution::ForgetWaitingCalls() {
  if (std::exchange(has_waiting_calls_, false))
    history_.header().erase(kWaiting);
}

void Execution::Close() {
  if (!has_object_ || cut_short_ ||
      std::ranges::any_of(threads_, &Thread::mid_workload))
    return;
  has_object_ = false;
  Beat();
  Resume(Host::kDestroyer);
}

// Code on registers is unwound, since only that frees what it holds. Throwing
// costs more than most workloads have left to do, so each thread first gets
// some steps, unrecorded, in which to finish by itself.
void Execution::Drop() {
  constexpr int kGraceSteps = 300;
  if (!has_object_ && !cut_short_) return;
  dropping_ = true;
  for (int index = 0; !instrumented_ && !cut_short_ && index < threads();
       ++index) {
    grace_steps_ = kGraceSteps;
    if (threads_[index].mid_workload) Resume(index);
  }
  if (!instrumented_) Close();
  if (has_object_ || cut_short_) {
    for (Thread& thread : threads_) {
      if (std::exchange(thread.mid_workload, false)) thread.fiber->Restart();
    }
    stagehand_.Restart();
    host_.LeakObject();
  }
  dropping_ = has_object_ = cut_short_ = false;
}

void Execution::Beat() {
  std::atomic<std::uint64_t>& beats = host_.pulse.beats;
  beats.store(beats.load(std::memory_order_relaxed) + 1,
              std::memory_order_relaxed);
  Changed();
}

void Execution::BeginTurn(Turn turn) {
  burst_left_ = turn.steps - 1;
  BeginStep(turn.thread);
}

void Execution::BeginStep(int thread) {
  mid_step_ = true;
  after_is_known_ = false;
  record_.thread = thread;
  record_.access.address = nullptr;
  record_.called = record_.returned = std::nullopt;
  record_.flips = record_.registers_made = 0;
  record_.allocated = record_.freed = 0;
  record_.annotates = record_.wrote = record_.gives_way = false;
  record_.spurious = record_.chooses_a_store = false;
  record_.started = -1;
  record_.source = 0;
  record_.lag.reset();
  record_.recalled.clear();
  schedule_.moves.push_back({thread});
  ++counts_.steps;
  ++steps_since_return_;
  ++threads_[thread].steps;
  ++threads_[thread].steps_in_call;
  Beat();
}

void Execution::EndStep() {
  mid_step_ = false;
  if (record_.accessed() && !after_is_known_)
    record_.after = record_.access.Load();
  schedule_.checks += CheckCharacter(record_.access, record_.after);
  if (cut_short_) return;
  UpdateWaiting();
  if (any_may_block_) UpdateBlocked();
}

void Execution::UpdateWaiting() {
  Thread& thread = threads_[record_.thread];
  const bool changed = record_.accessed() && record_.before != record_.after;
  if (record_.accessed() && record_.access.kind != AccessKind::kWrite &&
      !changed && !record_.returned && !thread.at_return &&
      record_.flips == 0) {
    thread.spin.NoteRead(record_.access, record_.before);
  } else {
    thread.spin.Reset();
  }
  const auto update = [this](int index) {
    const SpinWatch& spin = threads_[index].spin;
    const bool waits = spin.spinning() && !spin.AnyValueChanged();
    counts_.anyone_waited |= waits;
    SetStatus(index, waits ? ThreadStatus::kWaits : ThreadStatus::kRunnable);
  };
  if (!thread.mid_workload) {
    SetStatus(record_.thread, ThreadStatus::kFinished);
  } else if (thread.spin.spinning() ||
             thread.status != ThreadStatus::kRunnable) {
    update(record_.thread);
  }
  // Instrumented code may also change a cell with a plain write.
  const bool others_may_wake = !any_may_block_ && (changed || instrumented_);
  for (std::size_t i = others_may_wake ? waiting_.size() : 0; i-- > 0;)
    update(waiting_[i]);
}

void Execution::UpdateBlocked() {
  bool over = true;
  for (int index = 0; index < threads(); ++index) {
    const Thread& thread = threads_[index];
    if (!thread.alive()) continue;
    const bool blocked = thread.blocked();
    const bool spins = thread.spin.spinning() && !thread.spin.AnyValueChanged();
    SetStatus(index, blocked || spins ? ThreadStatus::kWaits
                                      : ThreadStatus::kRunnable);
    // Those that wait only for a crashed one to start or end have nothing to
    // do.
    if (index < callers_)
      over = over && blocked && thread.access.obstruction->IsOfTheHarness();
  }
  if (over) FinishThoseLeft();
}

// Once the callers are done. A thread that outlives the object may wait for
// work, or poll for it, for ever, and so may one that waits for its lock. Only
// those stay that wait for the lock of one that has ended, or of each other.
void Execution::FinishThoseLeft() {
  constexpr int kMostStepsAfterCallers = 1000;
  if (std::ranges::any_of(threads_, &Thread::can_step)) {
    if (++steps_after_callers_ <= kMostStepsAfterCallers) return;
    host_.NoteBound("threads left running");
  }
  std::vector<int> finished;
  const auto is_finished = [&finished](int index) {
    return std::ranges::count(finished, index) > 0;
  };
  for (int index = 0; index < threads(); ++index) {
    const Thread& thread = threads_[index];
    if (!thread.alive() || is_finished(index) ||
        (thread.blocked() &&
         !std::ranges::all_of(thread.access.obstruction->Holders(),
                              is_finished)))
      continue;
    finished.push_back(index);
    index = -1;
  }
  for (const int index : finished) {
    SetStatus(index, ThreadStatus::kFinished);
    threads_[index].left_behind = true;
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

void Execution::Resume(int who) {
  host_.pulse.under_test.store(true, std::memory_order_relaxed);
  SwitchTo(who);
  host_.pulse.under_test.store(false, std::memory_order_relaxed);
  director_ = nullptr;
  starting_ = false;
  if (cut_short_) [[unlikely]] {
    if (mid_step_) EndStep();
    for (int index = 0; index < threads(); ++index) {
      if (threads_[index].alive()) SetStatus(index, ThreadStatus::kFinished);
    }
  }
  if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
}

void Execution::SwitchTo(int who) {
  actor_ = who;
  running_ = who >= 0 ? &threads_[who] : nullptr;
  Fiber& next = who >= 0                  ? *running_->fiber
                : who == Host::kScheduler ? scheduler_
                                          : stagehand_;
  host_.Enter(who);
  std::exchange(fiber_, &next)->SwitchTo(next);
}

// The rest runs on the stacks of the code under test.

int Execution::NextToStart() const {
  if (actor_ == Host::kMaker && has_spare_threads()) return 0;
  for (int index = std::max(actor_ + 1, 0); index < callers_; ++index) {
    if (schedule_.threads[index].operations > 0) return index;
  }
  return Host::kScheduler;
}

// Ends the step, and goes straight to whoever is next.
void Execution::PassOn() {
  if (!mid_step_)
    return SwitchTo(starting_ && !exception_ ? NextToStart()
                                             : Host::kScheduler);
  const std::uint64_t roster = roster_version_;
  EndStep();
  if (burst_left_ > 0 && roster_version_ == roster) {
    --burst_left_;
    return BeginStep(actor_);
  }
  const Turn turn =
      director_ != nullptr && !exception_ ? director_->NextTurn(*this) : Turn();
  if (turn.steps == 0) return SwitchTo(Host::kScheduler);
  BeginTurn(turn);
  if (turn.thread != actor_) SwitchTo(turn.thread);
}

void Execution::RunErrand() {
  try {
    if (actor_ == Host::kMaker) {
      host_.MakeObject(callers_);
    } else {
      host_.DestroyObject();
    }
  } catch (...) {
    if (!dropping_) exception_ = std::current_exception();
  }
  PassOn();
}

void Execution::RunWorkload() {
  Thread& thread = *running_;
  thread.mid_workload = true;
  try {
    host_.RunThread(actor_, schedule_.threads[actor_].operations);
  } catch (...) {
    if (!dropping_) exception_ = std::current_exception();
  }
  thread.mid_workload = false;
  PassOn();
}

void Execution::Spawn(int index) {
  Thread& thread = threads_[index];
  record_.started = index;
  thread.mid_workload = thread.call_just_started = true;
  thread.at_call = false;
  thread.access = {};
  thread.steps_in_call = 0;
  thread.spin.Reset();
  SetStatus(index, ThreadStatus::kRunnable);
  counts_.spare_threads_used =
      std::max(counts_.spare_threads_used, index + 1 - callers_);
}

void Execution::Fail(Fault fault) {
  if (!dropping_) fault_ = std::move(fault);
  cut_short_ = true;
  if (running_ != nullptr)
    running_->mid_workload = true;  // So that it restarts.
  SwitchTo(Host::kScheduler);
  std::abort();
}

void Execution::Interrupt(std::exception_ptr exception) {
  exception_ = std::move(exception);
  Fail({});
}

bool Execution::Park() {
  if (!dropping_) PassOn();
  if (!dropping_) return true;
  if (--grace_steps_ < 0 && std::uncaught_exceptions() == 0) throw Abandoned();
  return false;
}

void Execution::BreakIfAsked() const {
  if (schedule_.moves.size() == breakpoint && on_breakpoint) on_breakpoint();
}

void Execution::BeforeAccess(const Access& access) {
  if (running_ == nullptr) return;
  Thread& thread = *running_;
  if (thread.in_call && !access.incidental) ++counts_.accesses_in_calls;
  // One that can block gets a step of its own, which the scheduler may
  // withhold.
  if (!std::exchange(thread.call_just_started, false) || dropping_ ||
      access.obstruction != nullptr) {
    any_may_block_ |= access.obstruction != nullptr;
    thread.at_call = false;
    thread.access = access;
    if (!Park()) return;
  }
  record_.before = access.Load();
  record_.access = access;
  BreakIfAsked();
}

void Execution::BeforeCall(std::string_view name, std::span<const Value> args) {
  Thread& thread = *running_;
  thread.at_call = true;
  thread.call_name = name;
  thread.call_args = args;
  if (!Park()) return;
  thread.in_call = true;
  thread.call_just_started = !schedule_.rules.weak;
  thread.steps_in_call = 1;
  thread.open_call = static_cast<OpIndex>(history_.size());
  record_.called = thread.open_call;
  history_.Add(actor_, name, args, 2 * std::ssize(schedule_.moves));
  Changed();
  if (schedule_.rules.weak) BreakIfAsked();
}

void Execution::AfterCall(const Value& result) {
  if (dropping_) return;
  Thread& thread = *running_;
  if (schedule_.rules.weak) {
    thread.at_call = false;
    thread.at_return = true;
    thread.access.obstruction = nullptr;
    PassOn();
    thread.at_return = false;
    BreakIfAsked();
  }
  if (std::exchange(thread.call_just_started, false)) BreakIfAsked();
  history_[thread.open_call].Complete(2 * std::ssize(schedule_.moves) + 1,
                                      result);
  record_.returned = thread.open_call;
  thread.in_call = false;
  ++thread.calls_completed;
  steps_since_return_ = 0;
  counts_.longest_call = std::max(counts_.longest_call, thread.steps_in_call);
  Changed();
}

bool Execution::Draw(Luck::Use use, double probability) {
  if (dropping_) return grace_coins_.Chance(probability);
  if (probability <= 0 || probability >= 1) return probability >= 1;
  // The constructor's and the destructor's go down as picks of thread 0.
  if (running_ == nullptr && use != Luck::Use::kNoise) use = Luck::Use::kPick;
  const int thread = std::max(actor_, 0);
  const bool heads = luck_->Draw(thread, use, probability);
  if (use == Luck::Use::kCoin) ++record_.flips;
  Schedule::Thread& plan = schedule_.threads[thread];
  (use == Luck::Use::kCoin     ? plan.coins
   : use == Luck::Use::kChoice ? plan.choices
                               : plan.picks) += heads ? '1' : '0';
  Changed();
  return heads;
}

std::optional<std::size_t> Execution::ChooseStore(StoreChoice& choice) {
  const std::optional<std::size_t> option = luck_->ChooseStore(*this, choice);
  if (!option.has_value()) return option;
  const Origin store = choice.OriginOf(*option);
  record_.source = store.step;  // Even if the step then faults.
  record_.lag = {store.step, choice.MissedBy(*option).step};
  schedule_.threads[actor_].lags.push_back(
      {running_->steps, store.thread, store.nth});
  Changed();
  return option;
}

bool Execution::IsSpurious() {
  if (running_ == nullptr || !luck_->IsSpurious(*this)) return false;
  schedule_.threads[actor_].spurious.push_back(running_->steps);
  Changed();
  return true;
}

bool Execution::Flip(const Access& /*access*/, double probability) {
  return Draw(Luck::Use::kCoin, probability);
}

bool Execution::Choose(double probability) {
  return Draw(Luck::Use::kChoice, probability);
}

void Execution::OnCreate(const void* address, const CellType& type) {
  ++record_.registers_made;
  if (on_create && !dropping_) on_create(address, type);
}

void Execution::OnRecall(std::uint64_t bits) {
  if (!dropping_ && running_ != nullptr) record_.recalled.push_back(bits);
}

}  // namespace plumbline::internal
