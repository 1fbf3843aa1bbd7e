// The unbounded array that a paper assumes. An element is made at its first
// use, which is no step of the algorithm: to it, all were always there.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_LAZY_ARRAY_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_LAZY_ARRAY_H_

#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <memory>
#include <vector>

namespace plumbline::internal {

// Safe to use from many threads, and wait-free apart from the allocator.
template <typename T>
class LazyArray {
 public:
  // Makes the element from `args` if there is none yet.
  template <typename... Args>
  T& At(std::size_t index, const Args&... args) {
    const std::size_t size = std::bit_floor(index + 1);
    Bucket& bucket = buckets_.at(std::countr_zero(size)).Get(size);
    return bucket[index + 1 - size].Get(args...);
  }

 private:
  template <typename U>
  class Lazy {
   public:
    ~Lazy() { delete made_.load(std::memory_order_relaxed); }

    template <typename... Args>
    U& Get(const Args&... args) {
      U* made = made_.load();
      if (made != nullptr) return *made;
      auto mine = std::make_unique<U>(args...);
      return made_.compare_exchange_strong(made, mine.get()) ? *mine.release()
                                                             : *made;
    }

   private:
    std::atomic<U*> made_ = nullptr;
  };

  using Bucket = std::vector<Lazy<T>>;  // Of 1, 2, 4, ... elements.

  std::array<Lazy<Bucket>, 32> buckets_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_LAZY_ARRAY_H_
