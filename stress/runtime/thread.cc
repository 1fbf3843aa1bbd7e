#include "plumbline/stress/runtime/thread.h"

#include <algorithm>
#include <exception>
#include <stdexcept>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/leg_entry.h"
#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {
namespace {

constexpr std::uint64_t kMostStepsAlone = 50'000'000;

}  // namespace

Thread::Thread(World& whole, int number, std::span<char> memory)
    : world(whole),
      sites(whole.sites),
      index(number),
      storage(memory),
      host_(whole),
      heap_(whole.heap),
      races_(whole.races),
      memory_(whole.memory),
      stack_start_(AddressOf(memory.data())),
      stack_bytes_(memory.size()),
      arenas_start_(whole.heap.start()) {}

bool Thread::AwaitTurn(const Intent& intent) {
  const void* const address = const_cast<const void*>(intent.address);
  const CellType& type = kCellTypes[static_cast<int>(intent.cell)];
  if (alone || takes_no_step) [[unlikely]] {
    ++host_.work;
    const bool blocked =
        intent.obstruction != nullptr && intent.obstruction->Blocks();
    if (alone && (blocked || ++steps_alone > kMostStepsAlone))
      Fail(Concat(blocked ? "deadlock: " : "spinning: ", Name(),
                  " waits for ever on ", type.name, " (", Where(), ")"));
    if (!blocked) return false;
  }
  // A bad address must crash the thread, and not the scheduler.
  if (type.load == BitsAt)
    static_cast<void>(*static_cast<const volatile char*>(address));
  const Access access = {
      .kind = intent.kind,
      .address = address,
      .type = &type,
      .operand = intent.operand,
      .site = sites.Child(frame, caller),
      .size = intent.size,
      .verb = intent.verb,
      .obstruction = intent.obstruction,
      .incidental = from_unseen_code || intent.cell == Cell::kHeap ||
                    intent.cell == Cell::kGate || intent.cell == Cell::kClock};
  if (in_version_1() && IsTheHarnesses(access) && !execution().expects(access))
      [[unlikely]]
    return false;
  if (world.names != nullptr) [[unlikely]]
    world.names->NoteStack(*this);
  execution().BeforeAccess(access);
  if (intent.cell != Cell::kHeap) ++steps;
  if (has_legs) [[unlikely]] {
    if (intent.cell == Cell::kAtomic || intent.cell == Cell::kYield) {
      legs.Depart();
    } else if (intent.cell != Cell::kHeap) {
      legs.Publish();
    }
  }
  if ((ignores_order | may_race) != 0 && is_weak) [[unlikely]]
    SettleMemory();
  CountWork();
  return true;
}

// Letting go of a set-up reads the counts of its shared_ptr. Whether that is a
// step depends on what the compiler inlined in the build of Plumbline that
// stored the schedule.
bool Thread::IsTheHarnesses(const Access& access) const {
  constexpr std::uint64_t kBothCountsAreOne = 0x1'0000'0001;
  return access.type == &kCellTypes[0] && access.kind == AccessKind::kRead &&
         access.Load() == kBothCountsAreOne && execution().expects &&
         world.symbols.UsersLine(sites.StackOf(access.site)).empty();
}

void Thread::Check(const volatile void* pointer, std::size_t size,
                   Touch touch) {
  const std::uintptr_t address = AddressOf(pointer);
  if (Admit(address, touch)) {
    races_.Check(index, address, size, touch, Here());
  } else if (is_weak && touch == Touch::kWrite) [[unlikely]] {
    races_.NoteOverwritten(address, size);
  }
  if (!unusual) [[likely]]
    return;
  if (has_legs) legs.NoteAccess(address, size, touch);
  if (watched) world.untold_races.OnTold(*this, address, size, touch);
}

void Thread::TestGuesses(std::uintptr_t address, Touch touch) const {
  if (address - arenas_start_ >= Heap::kBytes) {
    if (Writes(touch)) world.GiveUp(world.guesses.outside_is_read_only);
  } else if (!HasOnItsStack(address)) {
    world.GiveUp(world.guesses.stacks_are_private);
    const auto owner =
        static_cast<int>((address - arenas_start_) / Heap::kArenaBytes);
    if (owner < execution().threads() && world.thread(owner).gone)
      Fail(Concat("use after scope: ", Name(), VerbOf(touch), " (", Where(),
                  ") a variable of thread ", owner, ", which has ended"));
  }
}

void Thread::CheckFree(std::uintptr_t address, std::size_t size) {
  if (private_bytes == SIZE_MAX) private_bytes = 0;
  if (!heap_.IsInABlock(address)) TestGuesses(address, Touch::kFree);
  if (checks_races && ignores_writes == 0)
    races_.Free(index, address, size, Here());
  if (checks_races && ignores_writes != 0) races_.Forget(address, size);
  world.locks.Forget(address, size);
  legs.Act();
  if (has_legs) legs.NoteAccess(address, size, Touch::kFree);
  if (watched) world.untold_races.OnTold(*this, address, size, Touch::kFree);
  // Through the last byte of its header.
  if (is_weak && heap_.IsInABlock(address))
    races_.order().Release(index, address - 1);
}

void Thread::Reuse(const void* block) const {
  if (is_weak) races_.order().SeeReleased(index, AddressOf(block) - 1);
}

void Thread::SettleMemory() const {
  host_.NoteBound("old stores");
  memory_.Settle();
}

void Thread::Yield() {
  execution().GiveWay();
  Step({Cell::kYield, this, 1, AccessKind::kRead, "yield the"}, [] {});
}

void Thread::Breathe() {
  legs.Act();
  if (!in_version_1()) Yield();
  CountWork();
}

void Thread::Acquire(std::uintptr_t object) const {
  if (HappensBefore* edges = order()) edges->Acquire(index, object);
}

void Thread::Release(std::uintptr_t object) const {
  if (HappensBefore* edges = order()) edges->Release(index, object);
}

std::size_t Thread::Pick(std::size_t count) const {
  const Luck::Use use = in_version_1() ? Luck::Use::kChoice : Luck::Use::kPick;
  std::size_t picked = 0;
  while (picked + 1 < count &&
         !execution().Draw(use, 1.0 / static_cast<double>(count - picked)))
    ++picked;
  return picked;
}

std::uint64_t Thread::Noise() {
  if (!noise.has_value()) {
    host_.NoteBound("randomness");
    std::uint64_t seed = 1;
    for (int bit = 0; bit < 32; ++bit)
      seed = 2 * seed + (execution().Draw(Luck::Use::kNoise, 0.5) ? 1 : 0);
    noise.emplace(seed);
  }
  return noise->Next();
}

void Thread::Fail(std::string reason, Fault::Kind kind) const {
  execution().Fail({std::move(reason), kind});
}

void Thread::Refuse(std::string_view why) const {
  host_.names_places |= !host_.timeless;
  EndInAnError(Concat(why, " (", Where(), ")"));
}

// A graph that is timeless may have no order of its calls, and so be no run.
void Thread::EndInAnError(std::string what) const {
  if (host_.timeless) Fail(std::move(what));
  execution().Interrupt(std::make_exception_ptr(std::runtime_error(what)));
}

void Thread::FailOnFreed(std::uintptr_t address, Touch touch) const {
  const Heap::Freeing freeing = heap_.FreeingOf(address);
  Fail(Concat("use after free: ", Name(), VerbOf(touch), " (", Where(),
              ") what ", NameOfActor(freeing.actor), " freed (",
              world.Locate(freeing.place), ")",
              world.PlaceClause(address, /*whole=*/touch == Touch::kFree)));
}

std::string Thread::Where() const { return world.Locate(Here()); }

void Thread::EnterFromAnywhere(Since since) {
  legs.Act();
  const Module* module = world.modules.Of(caller);
  const bool in_program =
      module != nullptr && module->kind == Module::Kind::kProgram;
  if (in_version_1())
    takes_no_step = since == Since::kVersion2 ||
                    (since == Since::kVersion1InProgram && !in_program);
  if (module != nullptr && !module->instrumented()) {
    from_unseen_code = module->kind == Module::Kind::kPrecompiled;
    if (world.NeedsExactPlaces())
      caller = world.modules.FirstInstrumentedCaller(caller);
  }
  unusual = watched || has_legs || takes_no_step || from_unseen_code;
}

void Thread::LeaveUnusually() {
  takes_no_step = from_unseen_code = false;
  unusual = watched || has_legs;
  if (watched) UnseenWatch::Resume();
  if (has_legs) PlumblineWipe(kWipedBytes);
}

bool Thread::Choose(double probability) {
  legs.Act();
  return BetweenLegs<DrawChoice, kWipedForACall>(&probability);
}

bool Thread::DrawChoice(const double* probability) {
  const InRuntime runtime(nullptr);
  return runtime.thread->execution().Choose(*probability);
}

bool Thread::Flip(const Access& access, double probability) {
  const InRuntime runtime(nullptr);
  legs.Act();
  return execution().Flip(access, probability);
}

void Thread::BeforeCall(std::string_view name, std::span<const Value> args) {
  legs.Act();
  BetweenLegs<BeginCall, kWipedForACall>(&name, &args);
}

void Thread::BeginCall(const std::string_view* name,
                       const std::span<const Value>* args) {
  const InRuntime runtime(nullptr);
  Thread& thread = *runtime.thread;
  thread.execution().BeforeCall(*name, *args);
  if (thread.is_weak && thread.host_.timeless) {
    thread.world.calls.Call(thread.index);
  } else if (thread.is_weak) {
    thread.races_.order().Call(thread.index);
  }
  if (thread.has_legs) thread.legs.Restart();
  ++thread.steps;
  thread.in_call = true;
  thread.looks_at_clock = 0;
  thread.CountWork();
}

void Thread::AfterCall(const Value& result) {
  BetweenLegs<EndCall, kWipedForACall>(&result);
}

void Thread::EndCall(const Value* result) {
  const InRuntime runtime(nullptr);
  Thread& thread = *runtime.thread;
  thread.execution().AfterCall(*result);
  thread.in_call = false;
  if (thread.is_weak && thread.host_.timeless) {
    thread.world.calls.Return(thread.index);
  } else if (thread.is_weak) {
    thread.races_.order().Return(thread.index);
  }
}

}  // namespace plumbline::internal
