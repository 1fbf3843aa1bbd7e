#include "plumbline/stress/runtime/entry.h"

// NOLINTBEGIN(bugprone-reserved-identifier): the linker defines them.
extern "C" const char __start_plumbline_entries[];
extern "C" const char __stop_plumbline_entries[];
// NOLINTEND(bugprone-reserved-identifier)

namespace plumbline::internal {

void* FindOriginal(const char* name) {
  // Before 2.36, glibc's dlsym may give the obsolete condition variables.
  constexpr char kPrefix[] = "pthread_cond_";  // NOLINT(*-avoid-c-arrays)
  int same = 0;
  while (kPrefix[same] != '\0' && name[same] == kPrefix[same]) ++same;
  void* found =
      kPrefix[same] == '\0' ? dlvsym(RTLD_NEXT, name, "GLIBC_2.3.2") : nullptr;
  if (found == nullptr) found = dlsym(RTLD_NEXT, name);
  return found;
}

bool IsInAnEntry(std::uintptr_t code) {
  return code >= AddressOf(__start_plumbline_entries) &&
         code < AddressOf(__stop_plumbline_entries);
}

}  // namespace plumbline::internal
