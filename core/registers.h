// The shared objects that algorithms are built from, and coins.
//
//   Register<bool> door;
//   if (!door.Read() && FlipCoin()) door.Write(true);
//
// Every access is atomic and sequentially consistent, as the papers assume,
// and is a step (access.h). They need no harness to work.

#ifndef PLUMBLINE_CORE_REGISTERS_H_
#define PLUMBLINE_CORE_REGISTERS_H_

#include <atomic>
#include <concepts>
#include <source_location>

#include "plumbline/core/access.h"

namespace plumbline {

// A multi-reader, multi-writer register.
template <typename T>
  requires std::atomic<T>::is_always_lock_free
class Register {
 public:
  Register() = default;
  explicit Register(T initial) : cell_(initial) {}

  T Read(std::source_location where = std::source_location::current()) const {
    internal::Step({internal::AccessKind::kRead, this, where});
    return cell_.load();
  }

  void Write(T value,
             std::source_location where = std::source_location::current()) {
    internal::Step({internal::AccessKind::kWrite, this, where});
    cell_.store(value);
  }

  // What the register's only current writer remembers of it. Not a step.
  T LastWritten() const { return cell_.load(std::memory_order_relaxed); }

 protected:
  std::atomic<T>& BeginReadModifyWrite(std::source_location where) {
    internal::Step({internal::AccessKind::kReadModifyWrite, this, where});
    return cell_;
  }

 private:
  std::atomic<T> cell_{};
};

// A register of one bit with the processor's test-and-set.
class TestAndSetBit : public Register<bool> {
 public:
  // Sets the bit and returns what it was.
  bool TestAndSet(
      std::source_location where = std::source_location::current()) {
    return BeginReadModifyWrite(where).exchange(true);
  }
};

// An integer register with the processor's fetch-and-add.
template <std::integral T>
class FetchAndAddRegister : public Register<T> {
 public:
  using Register<T>::Register;

  // Adds `delta` and returns the old value.
  T FetchAndAdd(T delta,
                std::source_location where = std::source_location::current()) {
    return this->BeginReadModifyWrite(where).fetch_add(delta);
  }
};

// A coin of the calling thread, true with `probability`. See SeedCoins.
inline bool FlipCoin(
    double probability = 0.5,
    std::source_location where = std::source_location::current()) {
  internal::Step({internal::AccessKind::kCoinFlip, nullptr, where});
  return internal::Coins().Chance(probability);
}

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_REGISTERS_H_
