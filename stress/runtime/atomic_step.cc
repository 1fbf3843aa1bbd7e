#include "plumbline/stress/runtime/atomic_step.h"

#include <cstring>

#include "plumbline/stress/runtime/world.h"

namespace plumbline::internal {

// libstdc++'s table of who waits in atomic::wait, if the program has one.
// NOLINTNEXTLINE(*-avoid-c-arrays)
[[gnu::weak]] extern char library_waiters[16 * 128] asm(
    "_ZZNSt8__detail18__waiter_pool_base6_S_forEPKvE3__w");

namespace {

// libstdc++ loads both counts of a shared_ptr at once, as a shortcut. Older
// values would only send it the long way.
bool IsInASharedPointer(const Thread& thread) {
  const std::vector<SourceFrame>& frames =
      thread.world.symbols.FramesAt(thread.caller);
  return !frames.empty() && frames[0].file.ends_with("/shared_ptr_base.h");
}

[[gnu::noinline]] void NoteBounds(const Thread& thread, WeakMemory& memory) {
  World& world = thread.world;
  if (std::exchange(memory.too_long, false)) world.NoteBound("old stores");
  if (std::exchange(memory.mixed_sizes, false) && world.venue.proves &&
      !IsInASharedPointer(thread))
    world.NoteBound("mixed sizes");
}

bool HasAWeakOrder(const AtomicAccess& access) {
  return access.order != std::memory_order_seq_cst ||
         access.failure != std::memory_order_seq_cst;
}

Deeds DeedOf(const AtomicAccess& access, const void* cell, bool wrote) {
  if (access.expected == nullptr)
    return !access.writes ? kLoaded : access.reads ? kUpdated : kStored;
  if (wrote) return kSwapped;
  return access.fails_anyway && IsEqual(cell, access.expected, access.size)
             ? kFailedSpuriously
             : kMismatched;
}

[[gnu::noinline]] void FenceAsGiven(Thread& thread, std::memory_order order) {
  if (thread.has_legs) thread.legs.NoteFence(order);
  if (thread.watched && Acquires(order)) UnseenWatch::OnAcquire(thread);
  if (thread.watched && Releases(order)) UnseenWatch::OnRelease(thread);
  if (WeakMemory* memory = thread.weak_memory()) {
    memory->Fence(thread.index, order);
  } else if (HappensBefore* edges = thread.order()) {
    edges->Fence(thread.index, order);
  } else if (thread.is_weak) {
    thread.SettleMemory();
  }
}

}  // namespace

bool IsInTheLibrarysWaiters(const void* cell) {
  return AddressOf(cell) - AddressOf(library_waiters) < sizeof(library_waiters);
}

AtomicStep::AtomicStep(Thread& thread, AtomicAccess& access, bool is_weak)
    : thread_(thread), access_(access), cell_(access.cell) {
  const AccessKind kind = !access.writes ? AccessKind::kRead
                          : access.reads ? AccessKind::kReadModifyWrite
                                         : AccessKind::kWrite;
  stepped_ = thread.AwaitTurn({Cell::kAtomic, cell_, access.size, kind});
  if (!stepped_) return;
  if (HasAWeakOrder(access)) thread.execution().NoteWeakOrder();
  if (thread.world.orders.has_value()) [[unlikely]]
    Reorder();
  if (thread.watched && access.reads &&
      (Acquires(access_.order) ||
       (access.expected != nullptr && Acquires(access_.failure)))) [[unlikely]]
    UnseenWatch::OnAcquire(thread);
  Choose(is_weak);
  if (access.size > 8 && thread.has_legs) [[unlikely]]
    thread.legs.NoteWideValue(cell_, access.size);
}

[[gnu::noinline]] void AtomicStep::Reorder() {
  using Role = OrderSite::Role;
  Reordering& reordering = thread_.world.reordering;
  const Role role = access_.expected != nullptr ? Role::kCompare
                    : !access_.writes           ? Role::kLoad
                    : access_.reads             ? Role::kUpdate
                                                : Role::kStore;
  const Strength strength =
      reordering.StrengthFor(thread_, role, access_.order);
  fenced_after_ = (strength & kFencedAfter) != 0;
  access_.order = OrderOf(strength);
  if (role == Role::kCompare)
    access_.failure = OrderOf(
        reordering.StrengthFor(thread_, Role::kFailure, access_.failure));
  if (HasAWeakOrder(access_)) thread_.execution().NoteWeakOrder();
}

inline void AtomicStep::Choose(bool is_weak) {
  Execution& execution = thread_.execution();
  memory_ = thread_.weak_memory();
  bool may_lag = false;
  if (memory_ != nullptr) {
    // The standard promises that a notify reaches a wait whatever the orders,
    // and the library counts on more than the model to keep that.
    const bool is_free = !IsInTheLibrarysWaiters(cell_);
    may_lag = memory_->Begin(thread_.index, access_) && is_free;
    execution.step().chooses_a_store = is_free;
  }
  if (is_weak && (may_lag || IsEqual(cell_, access_.expected, access_.size)))
    access_.fails_anyway = execution.IsSpurious();
  StoreChoice* const choice = may_lag ? memory_->choice() : nullptr;
  if (choice == nullptr) return;
  if (const std::optional<std::size_t> option =
          execution.ChooseStore(*choice)) {
    cell_ = memory_->Take(*option);
    execution.step().before = BitsAt(cell_, access_.size);
  }
}

void AtomicStep::Finish(bool wrote) {
  const std::memory_order order =
      wrote || access_.expected == nullptr ? access_.order : access_.failure;
  Execution& execution = thread_.execution();
  StepRecord& step = execution.step();
  const Deeds deed = DeedOf(access_, cell_, wrote);
  thread_.world.trail.Note(thread_, deed);
  if (stepped_) {
    execution.AfterAccess(BitsAt(cell_, access_.size));
    step.order = order;
    step.wrote = wrote;
    step.spurious = deed == kFailedSpuriously;
  }
  const std::uintptr_t address = AddressOf(access_.cell);
  const Touch touch = wrote ? Touch::kAtomicWrite : Touch::kAtomicRead;
  if (thread_.has_legs) [[unlikely]] {
    if (wrote) thread_.legs.Publish();
    thread_.legs.NoteAccess(address, access_.size, touch);
  }
  HappensBefore* const edges = thread_.order();
  if (edges == nullptr) return thread_.Check(access_.cell, access_.size, touch);

  if (thread_.watched) [[unlikely]]
    thread_.world.untold_races.OnAtomic(thread_, address, access_.size, wrote);
  const CodePlace place = thread_.Here();
  const bool checks = thread_.Admit(address, touch);
  if (memory_ != nullptr) {
    step.source =
        memory_->Finish(wrote, execution.origin(), checks ? &place : nullptr);
    if (memory_->too_long || memory_->mixed_sizes) [[unlikely]]
      NoteBounds(thread_, *memory_);
  } else if (checks) [[likely]] {
    thread_.world.races.CheckAtomic(thread_.index, address, access_.size,
                                    access_.reads, wrote, order, place);
  } else {
    edges->Access(thread_.index, address, access_.size, access_.reads, wrote,
                  order);
  }
  if (thread_.watched && wrote && Releases(order)) [[unlikely]]
    UnseenWatch::OnRelease(thread_);
  if (fenced_after_) [[unlikely]]
    FenceAsGiven(thread_, std::memory_order_seq_cst);
}

void AtomicFence(Thread& thread, std::memory_order order) {
  World& world = thread.world;
  world.trail.Note(thread, kFenced);
  if (world.orders.has_value() && !thread.alone)
    order = OrderOf(
        world.reordering.StrengthFor(thread, OrderSite::Role::kFence, order));
  FenceAsGiven(thread, order);
}

void FenceInTheKernel(Thread& thread) {
  if (WeakMemory* memory = thread.weak_memory())
    memory->FenceOfTheKernel(thread.index);
}

void ReadInTheKernel(Thread& thread, const int* word) {
  WeakMemory* const memory = thread.weak_memory();
  if (memory == nullptr) return;
  const AtomicAccess load = {const_cast<int*>(word), sizeof(*word), true, false,
                             std::memory_order_relaxed};
  memory->Begin(thread.index, load);
  memory->Finish(/*wrote=*/false, {}, nullptr);
  NoteBounds(thread, *memory);
}

}  // namespace plumbline::internal
