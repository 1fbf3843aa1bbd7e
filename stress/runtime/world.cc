#include "plumbline/stress/runtime/world.h"

#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <mutex>
#include <stdexcept>

#include "absl/hash/hash.h"
#include "absl/strings/numbers.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/explore/tripwire.h"
#include "plumbline/stress/runtime/atomic_step.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/pool.h"

namespace plumbline::internal {
namespace {

int FirstFreeDescriptor() {
  int first = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator("/proc/self/fd")) {
    if (int number = 0;
        absl::SimpleAtoi(entry.path().filename().string(), &number))
      first = std::max(first, number + 1);
  }
  return first;
}

std::vector<AddressRange>& BenignForGood() {
  static auto* const kRanges = new std::vector<AddressRange>;
  return *kRanges;
}

}  // namespace

// Only globals, since other memory may be something else by the time of a run.
void AllowRacesForGood(std::uintptr_t start, std::size_t size) {
  static constinit std::mutex mutex;
  const std::lock_guard lock(mutex);
  Dl_info module;
  std::vector<AddressRange>& ranges = BenignForGood();
  if (engine_heap == nullptr && dladdr(PointerTo(start), &module) != 0 &&
      std::ranges::count(ranges, AddressRange(start, size)) == 0)
    ranges.emplace_back(start, size);
}

const char* VerbOf(Touch touch) {
  return touch == Touch::kFree ? " frees"
         : Writes(touch)       ? " writes"
                               : " reads";
}

World::World(const Venue& where, Pulse& signs,
             std::unique_ptr<Snapshot> snapshot)
    : Host(where, signs),
      heap(where.rules),
      races([this](const Race& race) { OnRace(race); }),
      suppressions_(Suppressions::FromEverywhere(where.suppressions)),
      snapshot_(std::move(snapshot)),
      destroyer_(std::make_unique<Thread>(
          *this, Heap::kDestroyersArena, heap.StackOf(Heap::kDestroyersArena))),
      own_storage_(snapshot_ != nullptr
                       ? Storage(heap.StackOf(Heap::kSchedulersArena))
                       : Storage()),
      pointer_(own_storage_, /*may_cheat=*/snapshot_ != nullptr),
      first_free_descriptor_(FirstFreeDescriptor()) {
  for (int index = 0; index < venue.threads + venue.rules.spare_threads;
       ++index)
    threads_.push_back(
        std::make_unique<Thread>(*this, index, heap.StackOf(index)));
  storage_of_ = {&destroyer_->storage, &thread(0).storage, &own_storage_};
  for (const auto& each : threads_) storage_of_.push_back(&each->storage);
  // What the runtime would do for the first time must not be left to a
  // schedule, whose steps would then depend on it. The unwinder has a
  // pthread_once.
  BenignForGood();
  modules.FirstInstrumentedCaller(0);
  if (!venue.races) NoteBound("races");
}

void World::RunApart(absl::FunctionRef<void(Host&)> job) {
  Snapshot::KeepTheKernelOut();
  hidden_atomics.SetBreakpoints();
  const auto run = [this, job] {
    Enter(kScheduler);
    engine_heap->sealed = true;
    snapshot_->Take(modules);
    job(*this);
  };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the process ends
  // there.
  (new Fiber())->SwitchTo(*new Fiber(run, own_storage_.stack(), 0));
  std::abort();
}

std::span<char> World::StackOf(int who) {
  return (who >= 0 ? thread(who) : *destroyer_).storage.stack();
}

void World::Prepare(Execution& next) {
  if (snapshot_ != nullptr) {
    snapshot_->Restore();
    if (std::exchange(ran_briefly_, false)) {
      own_storage_.Restore();
      engine_heap->brief.Clear();
    }
    // Statics may hold descriptors too, and are made again in each schedule.
    if (std::exchange(leaked_, false) || ++schedules_ % 64 == 0)
      syscall(SYS_close_range, first_free_descriptor_, ~0U, 0);
  }
  heap.Reset();
  trail.CatchUp();
  if (sites.Reset()) {
    trail.ForgetSites();
    suppressions_.ForgetSites();
    reordering.ForgetSites();
  }
  names = names_places ? std::make_unique<Names>(*this) : nullptr;
  for (int index = 0; index < next.callers(); ++index) thread(index).Reset();
  destroyer_->Reset();
  races.Reset(next.threads(), venue.rules.weak || next.rules().weak);
  if (next.rules().weak) memory.Reset();
  calls.Clear();
  locks.Clear();
  waiters.Clear();
  clock.Reset(venue.rules, next.rules());
  std::construct_at(&workload);  // What it held is gone with the heap.
  prefix_done = callers_joined = false;
  spare_threads_used = 0;
  benign.clear();
  if (unseen_watch.has_value()) untold_races.Clear();
}

void World::DestroyObject() {
  if (execution->rules().version > 1 && !execution->has_spare_threads())
    destroyer_->Destroy();
}

// The model's statics and thread_locals are put back too, and so whatever they
// point to must go.
void World::RunBriefly(absl::FunctionRef<void()> job) {
  if (snapshot_ == nullptr) return job();
  ran_briefly_ = true;
  engine_heap->current = &engine_heap->brief;
  job();
  engine_heap->current = &engine_heap->lasting;
}

std::uint64_t World::DigestOfSite(std::uint32_t site) {
  return absl::HashOf(sites.StackOf(site));
}

std::string World::Locate(std::uint32_t site) {
  const std::vector<std::uintptr_t> stack = sites.StackOf(site);
  if (stack.empty()) return "the harness";
  if (names_places) {
    if (const SourceFrame* frame = symbols.UsersFrame(stack))
      places.insert(
          Concat((std::filesystem::path(frame->folder) / frame->file).string(),
                 ":", frame->line));
    if (std::string line = symbols.UsersLine(stack); !line.empty()) return line;
    const std::vector<SourceFrame>& frames = symbols.FramesAt(stack[0]);
    if (!frames.empty() && frames[0].line > 0) return "the harness";
  }
  return Concat("0x", absl::Hex(stack[0]));
}

void World::OnRace(const Race& race) {
  // C++ gives a race no meaning. One that is let through reads the newest
  // value, so it must not then miss what came before that.
  if (Writes(race.earlier.touch) && race.later.touch < Touch::kWrite)
    memory.SettleSoon();
  if (!venue.races) return;
  const auto has_it = [&](const AddressRange& range) {
    return race.address - range.first < range.second;
  };
  if (std::ranges::any_of(benign, has_it) ||
      std::ranges::any_of(BenignForGood(), has_it))
    return NoteBound("races");
  const Suppressions::Ruling ruling = suppressions_.Judge(race, sites, symbols);
  if (ruling == Suppressions::Ruling::kSuppressed) NoteBound("races");
  if (ruling != Suppressions::Ruling::kReported) return;
  if (race.later.touch == Touch::kFree &&
      Heap::IsInAnArena(PointerTo(race.address)) &&
      !heap.IsInABlock(race.address))
    execution->Fail(
        {Concat("data race: thread ", race.earlier.thread,
                VerbOf(race.earlier.touch), " (", Locate(race.earlier.place),
                ") a variable of thread ", race.later.thread,
                ", and that does not happen before the thread ends"),
         Fault::Kind::kRace});
  execution->Fail(
      {Concat("data race: thread ", race.later.thread, VerbOf(race.later.touch),
              " (", Locate(race.later.place), ") what thread ",
              race.earlier.thread,
              Writes(race.earlier.touch) ? " wrote" : " read", " (",
              Locate(race.earlier.place),
              "), and neither happens before the other",
              PlaceClause(race.address)),
       Fault::Kind::kRace});
}

// If the signal is not the world's, the thread is left out of the test for
// good.
bool World::Absorb(const Mishap& mishap) {
  Thread* const interrupted = under_test;
  under_test = nullptr;
  auto* const context = static_cast<ucontext_t*>(mishap.context);
  bool absorbed = false;
  if (mishap.signal == SIGSEGV && mishap.info->si_code == SEGV_ACCERR) {
    const std::uintptr_t address = AddressOf(mishap.info->si_addr);
    absorbed = pointer_.Absorb(address) ||
               (snapshot_ != nullptr && snapshot_->Absorb(address));
  } else if (mishap.signal == SIGTRAP) {
    // Both, if a stepper has come to a breakpoint that is now gone.
    absorbed =
        mishap.info->si_code != TRAP_TRACE && hidden_atomics.Absorb(*context);
    absorbed |= spin_probe_.OnTrap(interrupted, *mishap.info, *context) ||
                (unseen_watch.has_value() &&
                 unseen_watch->OnTrap(interrupted, *mishap.info, *context));
  } else if (mishap.signal == SIGSYS && venue.isolated) {
    absorbed = spin_probe_.Begin(interrupted, *context);
  }
  if (absorbed) {
    under_test = interrupted;
  } else {
    interrupted_the_runtime_ = interrupted == nullptr;
  }
  return absorbed;
}

bool World::IsFromBeforeTheRun(const Access& access) const {
  return !Heap::IsInAnArena(access.address) && IsOnTheUsersMemory(access) &&
         access.type != &kCellTypes[static_cast<int>(Cell::kOnce)] &&
         access.kind != AccessKind::kRead &&
         !IsInTheLibrarysWaiters(access.address);
}

Fault World::Describe(const Mishap& mishap, int who) {
  Fault fault = Host::Describe(mishap, who);
  const Thread& culprit =
      who == kDestroyer ? *destroyer_ : thread(std::max(who, 0));
  CodePlace place = culprit.Here();
  const auto* context = static_cast<const ucontext_t*>(mishap.context);
  const std::uintptr_t code = context != nullptr ? InstructionOf(*context) : 0;
  if (!interrupted_the_runtime_) {
    place.address = context != nullptr ? modules.LineOfSignal(*context)
                                       : modules.FirstInstrumentedCaller(0);
  }
  fault.reason += Concat(" (", Locate(place), ")");
  if (mishap.kind != Mishap::Kind::kStuck) return fault;
  if (may_spin_unseen) fault.certain = false;
  const Module* module = modules.Of(code);
  std::optional<std::string> stranger = symbols.UnseenCodeAt(code);
  if (module != nullptr && module->kind == Module::Kind::kSystem)
    stranger = module->name;
  if (stranger.has_value()) {
    fault.certain = false;
    fault.reason += Concat(", in code that is not instrumented (", *stranger,
                           "); it may be waiting there for another thread");
  }
  return fault;
}

void HostInstrumentedCode(const Venue& venue, Pulse& pulse,
                          absl::FunctionRef<void(Host&)> job) {
  if (venue.threads > kMostInstrumentedThreads) {
    throw std::invalid_argument(
        Concat("instrumented code is explored with at most ",
               kMostInstrumentedThreads, " threads"));
  }
  std::unique_ptr<Snapshot> snapshot;
  const std::shared_ptr<void> assertions =
      watch_assertions != nullptr ? watch_assertions() : nullptr;
  if (venue.isolated) {
    EngineHeap::Install();
    snapshot = std::make_unique<Snapshot>(engine_heap->range());
  }
  // Never destroyed: its threads stay parked, and statics may point into its
  // heap.
  the_world = new World(venue, pulse, std::move(snapshot));
  const auto tripwire = std::make_unique<Tripwire>(*the_world);
  if (venue.isolated) the_world->RunApart(job);
  job(*the_world);
}

}  // namespace plumbline::internal
