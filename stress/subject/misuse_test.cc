// Compiled, never run: misuse_test.cmake defines MISTAKE as each case in turn.

#include <deque>
#include <mutex>

#if MISTAKE == 8
#include "plumbline/stress/subject/declarations.h"
#else
#include "plumbline/stress/subject.h"
#endif

namespace plumbline {

struct Box {};
struct Opaque {};
enum class Side : std::uint8_t { kLeft };

void Misuse() {
  Subject<Box> box("queue");
  Subject<Box, std::deque<int>> twins;
#if MISTAKE == 1
  box.Op("push", [](Box, int) {});
#elif MISTAKE == 2
  box.Op("pop", [](Box&) { return Opaque(); }).Weight(2);
#elif MISTAKE == 3
  box.Op("push", [](Box&, Side) {});
#elif MISTAKE == 4
  box.Op("push", [](Box&, int) {}, Unique(), Unique());
#elif MISTAKE == 5
  twins.Op("pop", [](Box&) { return 1; });
#elif MISTAKE == 6
  Subject<std::lock_guard<std::mutex>> guard("queue");
#elif MISTAKE == 7
  ModelOf(Opaque());
#endif
}

}  // namespace plumbline
