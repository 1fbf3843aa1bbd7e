// The command asks for huge pages under every large allocation: the checkers'
// tables are read at random, and a third of a long check is otherwise spent on
// page faults and the TLB. The library leaves that choice to its users.

#include <cstdlib>
#include <new>

#include "plumbline/core/base/huge_pages.h"
#include "plumbline/core/base/sanitizers.h"

#if !PLUMBLINE_ASAN && !PLUMBLINE_TSAN

// Inlined, its malloc and free would look mismatched to the compiler.
[[gnu::noinline]] void* operator new(std::size_t bytes) {
  void* const start = std::malloc(bytes == 0 ? 1 : bytes);
  if (start == nullptr) throw std::bad_alloc();
  if (bytes >= plumbline::internal::kHugePageBytes)
    plumbline::internal::PreferHugePages(start, bytes);
  return start;
}

[[gnu::noinline]] void operator delete(void* start) noexcept {
  std::free(start);
}
[[gnu::noinline]] void operator delete(void* start,
                                       std::size_t /*bytes*/) noexcept {
  std::free(start);
}

#endif
