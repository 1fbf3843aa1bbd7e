// The shared objects that algorithms are built from, and coins.
//
//   Register<bool, "door"> door;
//   if (!door.Read() && FlipCoin()) door.Write(true);
//
// Every access is atomic and sequentially consistent, as the papers assume,
// and is a step (access.h). They need no harness to work. The name is optional,
// takes no space, and labels the register in a replay.

#ifndef PLUMBLINE_CORE_REGISTERS_H_
#define PLUMBLINE_CORE_REGISTERS_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <source_location>
#include <string>
#include <type_traits>

#include "plumbline/core/access.h"

namespace plumbline {
namespace internal {

// A string literal as a template argument.
template <std::size_t kSize>
struct Label {
  // NOLINTNEXTLINE(google-explicit-constructor): written as a bare literal.
  constexpr Label(const char (&literal)[kSize]) {
    std::copy_n(literal, kSize, text.begin());
  }

  constexpr std::uint64_t Hash() const {
    std::uint64_t hash = 0;
    for (const char c : text) hash = 131 * hash + static_cast<unsigned char>(c);
    return hash;
  }

  std::array<char, kSize> text{};
};

template <typename T>
std::uint64_t ToBits(T value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, static_cast<const void*>(&value), sizeof(value));
  return bits;
}

template <typename T>
T FromBits(std::uint64_t bits) {
  T value{};
  std::memcpy(static_cast<void*>(&value), &bits, sizeof(value));
  return value;
}

// A type of your own shows as its ToText(value), if it has one.
template <typename T>
std::string FormatBits(std::uint64_t bits) {
  const T value = FromBits<T>(bits);
  if constexpr (requires { ToText(value); }) {
    return ToText(value);
  } else if constexpr (std::is_same_v<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::is_arithmetic_v<T>) {
    return std::to_string(value);
  } else {
    return std::to_string(bits);
  }
}

}  // namespace internal

// A multi-reader, multi-writer register. T must have no padding.
template <typename T, internal::Label kName = "register">
  requires(std::atomic<T>::is_always_lock_free && sizeof(T) <= 8)
class Register {
 public:
  Register() : Register(T{}) {}
  explicit Register(T initial) : cell_(initial) {
    if (auto* hook = internal::current_process.hook) {
      hook->OnCreate(this, kType);
    }
  }

  T Read(std::source_location where = std::source_location::current()) const {
    internal::Step({internal::AccessKind::kRead, this, &kType, 0, where});
    return cell_.load();
  }

  void Write(T value,
             std::source_location where = std::source_location::current()) {
    Begin(internal::AccessKind::kWrite, value, where).store(value);
  }

  // What the register's only current writer remembers of it. Not a step.
  T LastWritten() const {
    const T value = cell_.load(std::memory_order_relaxed);
    if (auto* hook = internal::current_process.hook) {
      hook->OnRecall(internal::ToBits(value));
    }
    return value;
  }

 protected:
  std::atomic<T>& Begin(internal::AccessKind kind, T operand,
                        std::source_location where) {
    internal::Step({kind, this, &kType, internal::ToBits(operand), where});
    return cell_;
  }

 private:
  static std::uint64_t Load(const void* address, std::uint32_t /*size*/) {
    const auto& cell = static_cast<const Register*>(address)->cell_;
    return internal::ToBits(cell.load(std::memory_order_relaxed));
  }

  static constexpr internal::CellType kType = {kName.text.data(), kName.Hash(),
                                               &Load, &internal::FormatBits<T>};

  std::atomic<T> cell_;
};

// A register of one bit with the processor's test-and-set.
template <internal::Label kName = "bit">
class TestAndSetBit : public Register<bool, kName> {
 public:
  // Sets the bit and returns what it was.
  bool TestAndSet(
      std::source_location where = std::source_location::current()) {
    return this->Begin(internal::AccessKind::kReadModifyWrite, true, where)
        .exchange(true);
  }
};

// An integer register with the processor's fetch-and-add.
template <std::integral T, internal::Label kName = "sum">
class FetchAndAddRegister : public Register<T, kName> {
 public:
  using Register<T, kName>::Register;

  // Adds `delta` and returns the old value.
  T FetchAndAdd(T delta,
                std::source_location where = std::source_location::current()) {
    return this->Begin(internal::AccessKind::kReadModifyWrite, delta, where)
        .fetch_add(delta);
  }
};

// A coin of the calling thread, true with `probability`. See SeedCoins.
inline bool FlipCoin(
    double probability = 0.5,
    std::source_location where = std::source_location::current()) {
  internal::ProcessContext& process = internal::current_process;
  ++process.steps.coin_flips;
  if (process.hook == nullptr) return internal::Coins().Chance(probability);
  return process.hook->Flip(
      {.kind = internal::AccessKind::kCoinFlip, .where = where}, probability);
}

}  // namespace plumbline

#endif  // PLUMBLINE_CORE_REGISTERS_H_
