#include "plumbline/stress/explore/proof/graph_search.h"

#include <algorithm>
#include <utility>

#include "absl/hash/hash.h"
#include "plumbline/stress/explore/digest.h"

namespace plumbline::internal {
namespace {

// A task ends after about a tenth of a second, however long its schedules are.
constexpr std::uint64_t kMostEffort = 500'000;

// Gates, clocks and threads lie in the harness's memory, which may be elsewhere
// in another worker.
std::uintptr_t SharedAddressOf(const Access& access) {
  const bool is_ours =
      access.address != nullptr && access.verb != nullptr &&
      (access.incidental || std::string_view(access.type->name) == "thread");
  return is_ours ? 0 : reinterpret_cast<std::uintptr_t>(access.address);
}

// What a thread's place adds to the footprint of its next step.
struct Stance {
  Stance(int index, const Execution::ThreadView& thread)
      : passes_a_gate(index != 0 && !thread.at_call &&
                      thread.access.obstruction != nullptr &&
                      thread.access.obstruction->IsOfTheHarness()),
        spins(thread.spin.spinning()) {}

  Footprint FootprintOf(const Access& access, bool writes) const {
    const auto address = reinterpret_cast<std::uintptr_t>(access.address);
    return {.first = address,
            .end = address == 0 ? 0 : address + access.size,
            .writes = address != 0 && writes && !passes_a_gate,
            .reads_anywhere = spins};
  }

  // Only thread 0 opens the harness's gates, or waits there for the others.
  bool passes_a_gate;
  // Whether it may then step at all depends on all that it watches.
  bool spins;
};

}  // namespace

GraphSearch::GraphSearch(const ProofPlan& plan, Host& host)
    : plan_(plan),
      host_(host),
      timed_(!plan.venue.target.traits.ignores_call_order),
      execution_(host, static_cast<int>(plan.operations.size())),
      trace_(execution_.threads()),
      retries_(trace_, plan.hazards) {
  host.may_guess = plan.guesses.accesses_can_be_skipped;
  host.timeless = !timed_;
  host.legs = timed_ ? nullptr : &log_;
  execution_.rules().weak =
      plan.venue.rules.weak && !plan.guesses.all_is_seq_cst;
  execution_.rules().allocations_are_steps = !plan.guesses.heaps_are_apart;
}

GraphSearch::~GraphSearch() {
  host_.timeless = false;
  host_.legs = nullptr;
}

TaskResult GraphSearch::Run(Task task) {
  task_ = std::move(task);
  result_ = {.choices_drawn = std::vector<std::size_t>(execution_.callers()),
             .guesses = plan_.guesses};
  trail_.Reset(std::move(task_.trail), task_.shared);
  random_ = Random(plan_.options.seed);
  touched_.assign(execution_.threads(), {});
  ground_.clear();
  log_.hazards.Clear();
  retries_.fears.Clear();
  execution_.ResetCounts();
  try {
    RunTask();
  } catch (const WrongGuess&) {
    result_.guesses.accesses_can_be_skipped = false;
  }
  const ExecutionCounts counted = result_.tally.counts;
  result_.tally.Observe(execution_);
  result_.tally.counts.steps = counted.steps;
  result_.tally.counts.accesses_in_calls = counted.accesses_in_calls;
  result_.tally.bounds.assign(host_.bounds.begin(), host_.bounds.end());
  result_.trail = trail_.TakeForks();
  result_.hazards = log_.hazards.Words();
  result_.fears = retries_.fears.Words();
  return std::move(result_);
}

void GraphSearch::RunTask() {
  const SearchTally& tally = result_.tally;
  while (!result_.is_finished && tally.schedules < task_.most_schedules &&
         tally.effort < kMostEffort && !tally.has_failed() &&
         result_.guesses == plan_.guesses) {
    RunOne();
    result_.is_finished = !trail_.Backtrack();
    if (execution_.counts().weak_orders && plan_.venue.rules.weak)
      result_.guesses.all_is_seq_cst = false;
    if (task_.is_a_glance && tally.judged > 0) return;
  }
}

// A run that has to be made again is not counted, since that depends on what
// the worker remembers from other tasks.
void GraphSearch::RunOne() {
  Course course = Course::kAgain;
  std::uint64_t effort = 0;
  ExecutionCounts before;
  while (course == Course::kAgain) {
    effort = execution_.effort();
    before = execution_.counts();
    Restart();
    do {
      course = TakeAStep();
    } while (course == Course::kOn);
  }
  if (course == Course::kEnd && execution_.done()) Close();
  if (branching_ && course != Course::kPruned && !trail_.is_at_its_end())
    LeaveTrail();
  trail_.Cut();
  NoteWitness();
  if (course != Course::kPruned) Conclude(course);
  SearchTally& tally = result_.tally;
  ++tally.schedules;
  tally.effort += execution_.effort() - effort;
  tally.counts.steps += execution_.counts().steps - before.steps;
  tally.counts.accesses_in_calls +=
      execution_.counts().accesses_in_calls - before.accesses_in_calls;
}

void GraphSearch::Close() {
  Threads left_behind;
  for (int thread = 0; thread < execution_.threads(); ++thread)
    left_behind[thread] = execution_.thread(thread).left_behind;
  if (!is_lost_) ReverseRacesOf(left_behind);
  log_.wanted = false;
  execution_.Close();
}

void GraphSearch::Restart() {
  trail_.Rewind();
  branching_ = true;
  is_lost_ = false;
  fingerprint_ = coins_ = 0;
  width_ = path_ = 1;
  liberties_.resize(execution_.threads());
  for (LibertyBudget& budget : liberties_) budget.Reset();
  log_.wanted = trace_.size() == 0;
  execution_.Start(plan_.operations, *this);
}

GraphSearch::Course GraphSearch::LeaveTrail() {
  host_.NoteBound("nondeterminism");
  branching_ = false;
  is_lost_ = true;
  trail_.Cut();
  return Course::kCut;
}

GraphSearch::Course GraphSearch::TakeAStep() {
  if (execution_.done()) return Course::kEnd;
  if (!branching_ || PassedABound()) return Course::kCut;
  const ForkTrail::Position& position = trail_.Arrive(execution_);
  const bool is_new = execution_.schedule().moves.size() == trace_.size();
  if (position.stalled.any()) host_.NoteBound("spins");
  if (position.awake.none()) return AtADeadEnd(position);
  const Fork* const fork = trail_.ChooseThread(fingerprint_);
  if (fork == nullptr) return LeaveTrail();
  const bool scouts = fork->scouts.any();
  const int thread = fork->thread();
  log_.wanted = is_new && !scouts;
  const Footprint footprint = Step(position, thread);
  if (is_lost_) return Course::kCut;
  if (!is_new) return IsAnotherShards(position) ? Course::kPruned : Course::kOn;
  trail_.fork().footprint.Include(footprint);
  return scouts ? Course::kPruned : Consider(position, footprint);
}

// A thread that is halted or asleep could still step, in another schedule.
GraphSearch::Course GraphSearch::AtADeadEnd(
    const ForkTrail::Position& position) {
  ReverseRacesOf(position.blocked | position.stalled);
  if (!position.asleep.empty()) return Course::kPruned;
  for (int thread = 0; thread < execution_.threads(); ++thread) {
    const StepNumber last = trace_.LastOf(thread);
    if (position.halted[thread] && !WaitsInVain(trace_[last].spins_from, last))
      return Course::kPruned;
  }
  return Course::kEnd;
}

bool GraphSearch::PassedABound() {
  if (execution_.schedule().moves.empty()) return false;
  const int last = execution_.last_step().thread;
  const Execution::ThreadView& thread = execution_.thread(last);
  if (!thread.alive()) return false;
  const bool flips =
      execution_.schedule().threads[last].coins.size() > plan_.max_flips;
  const bool steps =
      !thread.at_call && !thread.at_return &&
      thread.steps_in_call >=
          plan_.options.max_call_steps + (execution_.rules().weak ? 1 : 0);
  if (flips || steps) host_.NoteBound(flips ? "flips" : "call-steps");
  return flips || steps;
}

// Shards all try every thread at the top of the tree, and so agree on it. Each
// subtree below is one shard's.
bool GraphSearch::IsAtTheTop() const {
  constexpr std::uint64_t kSubtreesPerShard = 64;
  return plan_.shard.count > 1 &&
         width_ < kSubtreesPerShard * plan_.shard.count;
}

bool GraphSearch::IsAnotherShards(const ForkTrail::Position& position) {
  if (!IsAtTheTop()) return false;
  width_ *= position.awake.count();
  path_ = Mixed(path_, execution_.last_step().thread);
  return !IsAtTheTop() && !Owns(plan_.shard, path_ >> 8);
}

Footprint GraphSearch::Step(const ForkTrail::Position& position, int thread) {
  const Execution::ThreadView& view = execution_.thread(thread);
  const Stance stance(thread, view);
  const auto sleeper =
      std::ranges::find(position.asleep, Move{thread}, &Sleeper::move);
  oldest_store_ = sleeper != position.asleep.end() ? sleeper->since + 1 : 0;
  if (view.at_call || view.steps_in_call == 0) liberties_[thread].Reset();
  coins_ = 0;
  is_spurious_ = false;
  log_.leg.Clear();

  const StepRecord& step = execution_.Step(thread);
  const Access& access = step.access;
  fingerprint_ = Mixed(fingerprint_, SharedAddressOf(access));
  // A large atomic may have padding, which holds whatever was on the stack.
  if (step.accessed() && access.size <= 8)
    fingerprint_ = Mixed(fingerprint_, step.after);
  if (step.returned)
    fingerprint_ =
        Mixed(fingerprint_, execution_.history()[*step.returned].result.Hash());

  Footprint footprint = stance.FootprintOf(
      access,
      access.verb == nullptr ? step.wrote : access.kind != AccessKind::kRead);
  footprint.annotates = step.annotates;
  footprint.calls = timed_ && step.called;
  footprint.returns = timed_ && step.returned;
  footprint.chooses_a_store = step.chooses_a_store;
  footprint.loads = step.chooses_a_store && access.kind != AccessKind::kWrite;
  footprint.updates = footprint.loads && access.kind != AccessKind::kRead;
  footprint.stores = step.wrote;
  if (!plan_.guesses.heaps_are_apart) {
    footprint.allocated = step.allocated;
    footprint.freed = step.freed;
  }
  return footprint;
}

GraphSearch::Course GraphSearch::Consider(const ForkTrail::Position& position,
                                          const Footprint& footprint) {
  const StepRecord& step = execution_.last_step();
  const bool faults = execution_.fault().has_value();
  if (IsAtTheTop()) trail_.WantAll();
  trail_.ReverseRaces(step.thread, footprint);
  const bool is_usual = !step.lag.has_value() && !is_spurious_;
  // A compare-exchange that would fail anyway needs no spurious failure.
  const bool repeats =
      !faults &&
      ((step.chooses_a_store && step.source < oldest_store_) ||
       (is_spurious_ && step.access.verb == nullptr && !step.spurious));
  if (repeats) {
    if (is_usual) trail_.WantAll();
    ReverseRacesOf(position.blocked);
    return Course::kPruned;
  }
  Event& event = trace_.Next();
  FillIn(step, event);
  event.footprint = footprint;
  event.is_spurious = is_spurious_;
  std::swap(event.leg, log_.leg);
  trace_.Add();
  NoteEffects(event);
  if (faults) ReverseRacesOf(Threads(position.alive).reset(step.thread));
  const Course course = faults || timed_ ? Course::kOn : DropOrKeep(is_usual);
  if (course == Course::kPruned) ReverseRacesOf(position.blocked);
  if (course != Course::kOn) return course;
  if (is_usual && trail_.fork().lead == step.thread) trail_.fork().lead = -1;
  return IsAnotherShards(position) ? Course::kPruned : Course::kOn;
}

GraphSearch::Course GraphSearch::DropOrKeep(bool is_usual) {
  using Kind = Retries::Finding::Kind;
  const Retries::Finding finding = retries_.Examine();
  if (finding.kind == Kind::kNone) return Course::kOn;
  if (finding.kind == Kind::kCycle &&
      WaitsInVain(finding.first, finding.last)) {
    trace_[finding.last].spins_from = finding.first;
    return Course::kOn;
  }
  // The task's trail goes on from here, whatever this worker has found.
  if (finding.kind != Kind::kUnknown && !trail_.is_at_its_end())
    return Course::kOn;
  if (finding.kind == Kind::kUnknown) retries_.Probe(execution_, finding);
  trace_.Truncate(trace_.size() - 1);
  if (finding.kind == Kind::kUnknown) return Course::kAgain;
  if (is_usual) trail_.FindAnotherLead();
  return Course::kPruned;
}

// Whether one thread's steps between those would go just so again.
bool GraphSearch::WaitsInVain(StepNumber first, StepNumber last) const {
  for (StepNumber step = last; step >= first; step = trace_[step].previous) {
    const Event& event = trace_[step];
    if (event.lags || event.is_spurious || event.access.Load() != event.after)
      return false;
  }
  return true;
}

// Of the steps that they were about to take.
void GraphSearch::ReverseRacesOf(const Threads& threads) {
  for (int thread = 0; threads.any() && thread < execution_.threads();
       ++thread) {
    const Execution::ThreadView& view = execution_.thread(thread);
    if (!threads[thread] || view.at_call || view.at_return) continue;
    trail_.ReverseRaces(
        thread,
        Stance(thread, view)
            .FootprintOf(view.access, view.access.kind != AccessKind::kRead));
  }
}

void GraphSearch::NoteEffects(const Event& event) {
  const StepRecord& step = execution_.last_step();
  if (event.wrote)
    log_.hazards.Add({event.footprint.first, event.access.size, kAtomicHazard});
  Footprint& own = touched_[event.thread];
  own.allocated |= step.allocated;
  own.freed |= step.freed;
  for (const Footprint& other : touched_) {
    if (&other != &own &&
        ((own.freed & other.allocated) | (own.allocated & other.freed)) != 0)
      result_.guesses.heaps_are_apart = false;
  }
  if (!task_.wants_witnesses || !step.accessed()) return;
  const Execution::ThreadView& thread = execution_.thread(event.thread);
  const std::uint32_t next =
      step.returned || thread.at_return ? 0 : thread.access.place();
  const bool keeps = step.before == step.after;
  if (ground_.emplace(step.access.place(), keeps, step.before == 0, next)
          .second)
    new_ground_.push_back(absl::HashOf(
        host_.DigestOfSite(step.access.place()), keeps, step.before == 0,
        next != 0 ? host_.DigestOfSite(next) : 0));
}

void GraphSearch::NoteWitness() {
  if (new_ground_.empty()) return;
  result_.tally.witnesses.push_back(execution_.schedule());
  result_.ground.push_back(std::exchange(new_ground_, {}));
}

void GraphSearch::Conclude(Course course) {
  using Staging = GraphJudge::Staging;
  const std::size_t calls = execution_.history().size();
  const bool wants_a_sample =
      task_.wants_a_sample && !result_.tally.sample.has_value();
  branching_ = left_calls_waiting_ = false;
  // A failure off the trail has to come again in a fresh process.
  if (timed_ || is_lost_) {
    Assess(execution_);
  } else {
    const std::optional<Fault> fault = execution_.fault();
    const GraphJudge::Outcome outcome =
        graph_judge_.Assess(plan_.options.on_history ? Staging::kEveryOrder
                            : wants_a_sample         ? Staging::kOnce
                                                     : Staging::kIfItFails,
                            [&](Execution& staged) {
                              return Assess(staged) && course != Course::kCut;
                            });
    if (outcome == GraphJudge::Outcome::kNoOrder) return;
    // It will pass in a fresh process too, and so be undecided.
    if (outcome == GraphJudge::Outcome::kElusive)
      result_.tally.failure = {
          {.reason = fault.has_value() ? fault->reason
                                       : "its history is not linearizable"},
          Ending::Kind::kFinished,
          execution_.history(),
          execution_.schedule()};
  }
  ++result_.tally.judged;
  result_.tally.operations += calls;
  if (left_calls_waiting_) ++result_.tally.left_waiting;
}

// Returns whether it passed.
bool GraphSearch::Assess(Execution& execution) {
  SearchTally& tally = result_.tally;
  const Ending ending =
      RunFairlyToEnd(execution, random_, plan_.options.max_steps);
  left_calls_waiting_ |= execution.has_waiting_calls();
  if (plan_.options.on_history)
    result_.histories.push_back(execution.history());
  absl::StatusOr<std::optional<Failure>> failure =
      judge_.Assess(execution, ending);
  if (!failure.ok()) {
    tally.error = failure.status();
  } else if (failure->has_value()) {
    tally.failure = *std::move(failure);
  } else if (task_.wants_a_sample && !tally.sample.has_value()) {
    tally.sample = {
        {}, Ending::Kind::kFinished, execution.history(), execution.schedule()};
  }
  return !tally.has_failed();
}

// The likelier side first.
bool GraphSearch::Draw(int thread, Use use, double probability) {
  const Schedule::Thread& so_far = execution_.schedule().threads[thread];
  if (use == Use::kNoise)
    return Random(Mixed(thread, so_far.picks.size())).Chance(probability);
  if (use == Use::kChoice && thread < execution_.callers() && branching_) {
    const std::size_t nth = so_far.choices.size();
    const std::string& choices = task_.scenario[thread];
    result_.choices_drawn[thread] =
        std::max(result_.choices_drawn[thread], nth + 1);
    // A loop that draws until it gets the other side would never end.
    constexpr std::size_t kMostInARow = 1000;
    if (nth < choices.size() + kMostInARow)
      return nth >= choices.size() || choices[nth] == '1';
    host_.NoteBound("choices");
    branching_ = false;
  }
  // A loop of coins need make no access, and so would never meet the bound.
  constexpr std::uint64_t kCoinsInAStep = 12;
  const bool is_a_coin =
      use == Use::kCoin || execution_.schedule().moves.empty();
  if (branching_ && is_a_coin &&
      ++coins_ > std::max(kCoinsInAStep, plan_.max_flips)) {
    host_.NoteBound("flips");
    branching_ = false;
  }
  const int side = Branch(2);
  if (!branching_) return random_.Chance(probability);
  return (side == 0) == (probability >= 0.5);
}

std::optional<std::size_t> GraphSearch::ChooseStore(const Execution& execution,
                                                    StoreChoice& choice) {
  if (!branching_) return std::nullopt;
  const bool spinning = execution.thread(execution.actor()).spin.spinning();
  LibertyBudget& budget = liberties_[execution.actor()];
  if (!budget.ListWays(choice, oldest_store_, spinning, ways_))
    host_.NoteBound("spins");
  const LibertyBudget::Way way = ways_[Branch(ways_.size())];
  budget.Spend(choice, way);
  return way;
}

bool GraphSearch::IsSpurious(const Execution& execution) {
  if (!branching_ || !liberties_[execution.actor()].MayBeSpurious(execution))
    return false;
  return is_spurious_ = liberties_[execution.actor()].had_a_spurious_event =
             Branch(2) == 1;
}

int GraphSearch::Branch(std::size_t ways) {
  if (!branching_ || ways == 1) return 0;
  const std::optional<int> way = trail_.ChooseWay(static_cast<int>(ways));
  if (!way.has_value()) LeaveTrail();
  path_ = Mixed(path_, way.value_or(0));
  return way.value_or(0);
}

}  // namespace plumbline::internal
