// Puts back all the memory that a worker had when it began: globals, statics,
// the test's stack and its heap, whoever changes them.
//
// All of it is write-protected once. The first write to a page is caught, and
// the page is copied and left open. Few pages ever are, so putting them back is
// quick.

#ifndef PLUMBLINE_STRESS_RUNTIME_SNAPSHOT_H_
#define PLUMBLINE_STRESS_RUNTIME_SNAPSHOT_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "plumbline/stress/runtime/modules.h"

namespace plumbline::internal {

class Snapshot {
 public:
  // Of the private memory that there is now, but for `excepted`. These throw
  // std::system_error.
  explicit Snapshot(std::span<char> excepted);

  // Stops the kernel from writing into the calling thread's control block,
  // which would be fatal once that is protected.
  static void KeepTheKernelOut();

  // Its content is as of this call, which must come on another stack.
  void Take(const Modules& modules);

  // In the handler of a fault: whether it was a first write.
  bool Absorb(std::uintptr_t address);

  void Restore();

 private:
  struct Region {
    std::uintptr_t start;
    std::uintptr_t end;
    int protection;
    std::vector<bool> open;  // For each page.
  };

  struct OpenPage {
    char* start;
    Region* region;
    std::size_t number;  // In that.
    // Part of a table of lazy bindings. They are kept, since they are slow to
    // make and always come out the same.
    std::uint32_t kept_from;
    std::uint32_t kept_to;
  };

  char* CopyOf(std::size_t page) const {
    return copies_.data() + page * page_bytes_;
  }
  void ProtectUnchanged();

  const std::size_t page_bytes_;
  std::vector<Region> regions_;
  std::vector<std::span<char>> bindings_;
  // A fault may come at any time, so these never move.
  std::span<char> copies_;
  OpenPage* pages_ = nullptr;
  std::size_t open_pages_ = 0;
  std::uint64_t restores_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_SNAPSHOT_H_
