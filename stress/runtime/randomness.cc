// What would differ from run to run: the system's random bits, and the core
// that a thread is on. The schedule fixes them, so it replays; but no search
// tries them all.

#include <sched.h>
#include <sys/random.h>
#include <unistd.h>

#include <cstdlib>
#include <random>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {
namespace {

std::size_t FillWithNoise(Thread& thread, void* bytes, std::size_t size) {
  if (size > 0) thread.Check(bytes, size, Touch::kWrite);
  for (std::size_t i = 0; i < size; ++i)
    static_cast<char*>(bytes)[i] = static_cast<char>(thread.Noise());
  return size;
}

const auto kCores = static_cast<unsigned>(sysconf(_SC_NPROCESSORS_CONF));

int TellCore(Thread& thread, unsigned* core, unsigned* node) {
  if (core != nullptr) *core = static_cast<unsigned>(thread.Noise() % kCores);
  if (node != nullptr) *node = 0;
  return 0;
}

// The C library's generators have one state for all threads.
template <typename Draw>
auto StepOfGenerator(Thread& thread, Draw& draw) {
  decltype(draw()) drawn{};
  thread.world.NoteBound("randomness");
  thread.Step(
      {Cell::kGenerator, &kCores, 1, AccessKind::kWrite, "draw from the"},
      [&] { drawn = draw(); });
  return drawn;
}

}  // namespace

PLUMBLINE_MODEL(ssize_t, getrandom, (void* to, std::size_t n, unsigned flags),
                (to, n, flags), FillWithNoise(thread, to, n))
PLUMBLINE_MODEL(int, getentropy, (void* to, std::size_t n), (to, n),
                (FillWithNoise(thread, to, n), 0))
PLUMBLINE_MODEL(void, arc4random_buf, (void* to, std::size_t n), (to, n),
                void(FillWithNoise(thread, to, n)))
PLUMBLINE_MODEL(std::uint32_t, arc4random, (), (),
                static_cast<std::uint32_t>(thread.Noise()))
PLUMBLINE_MODEL(std::uint32_t, arc4random_uniform, (std::uint32_t bound),
                (bound),
                bound > 0 ? static_cast<std::uint32_t>(thread.Noise() % bound)
                          : 0)
PLUMBLINE_MODEL(int, getcpu, (unsigned* core, unsigned* node), (core, node),
                TellCore(thread, core, node))
PLUMBLINE_MODEL(int, sched_getcpu, (), (),
                static_cast<int>(thread.Noise() % kCores))

PLUMBLINE_MODEL(int, rand, (), (), StepOfGenerator(thread, original_rand))
PLUMBLINE_MODEL(long, random, (), (), StepOfGenerator(thread, original_random))
PLUMBLINE_MODEL(long, lrand48, (), (),
                StepOfGenerator(thread, original_lrand48))
PLUMBLINE_MODEL(long, mrand48, (), (),
                StepOfGenerator(thread, original_mrand48))
PLUMBLINE_MODEL(double, drand48, (), (),
                StepOfGenerator(thread, original_drand48))

// std::random_device::_M_getval, which asks the processor. It gives way to that
// of a libstdc++ that is linked statically.
extern "C" [[gnu::weak]] unsigned plumbline__ZNSt13random_device9_M_getvalEv(
    void* device) asm("_ZNSt13random_device9_M_getvalEv");
PLUMBLINE_MODEL(unsigned, _ZNSt13random_device9_M_getvalEv, (void* device),
                (device), static_cast<unsigned>(thread.Noise()))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
