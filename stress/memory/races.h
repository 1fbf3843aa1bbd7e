// Data races ([intro.races]): two accesses to one byte, of which one writes and
// one is not atomic, and neither happens before the other.
//
// It finds the first race of an execution exactly. It forgets an access only
// for a later one that races with all that the first would.

#ifndef PLUMBLINE_STRESS_MEMORY_RACES_H_
#define PLUMBLINE_STRESS_MEMORY_RACES_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

#include "plumbline/stress/memory/happens_before.h"
#include "plumbline/stress/memory/shadow.h"

namespace plumbline::internal {

// Its bits say whether it writes, and whether it is plain.
enum class Touch : std::uint8_t {
  kAtomicRead = 0b00,
  kAtomicWrite = 0b01,
  kRead = 0b10,
  kWrite = 0b11,
  kFree = 0b111,
};

constexpr bool Writes(Touch touch) {
  return (static_cast<int>(touch) & 1) != 0;
}

// Where in the code, in the caller's own terms.
struct CodePlace {
  std::uintptr_t address = 0;
  std::uint32_t frame = 0;
};

struct Race {
  struct Party {
    int thread;
    Touch touch;
    CodePlace place;
  };

  std::uintptr_t address;
  Party later;
  Party earlier;
};

class RaceDetector {
 public:
  // If `on_race` returns, the execution goes on. It must not call the detector.
  explicit RaceDetector(std::function<void(const Race&)> on_race)
      : on_race_(std::move(on_race)) {}

  // Before each execution, of at most 256 threads.
  void Reset(int threads, bool with_views = false);

  HappensBefore& order() { return order_; }
  Shadow& shadow() { return shadow_; }

  // An atomic access, and its edges. It reads, writes or does both.
  void CheckAtomic(int thread, std::uintptr_t address, std::size_t size,
                   bool reads, bool writes, std::memory_order order,
                   CodePlace place);

  // One with no edges.
  void Check(int thread, std::uintptr_t address, std::size_t size, Touch touch,
             CodePlace place);

  // A write, after which the memory has no past.
  void Free(int thread, std::uintptr_t address, std::size_t size,
            CodePlace place);
  // The same with no check.
  void Forget(std::uintptr_t address, std::size_t size);
  // A plain write that is not checked; see Shadow::Word::overwritten.
  void NoteOverwritten(std::uintptr_t address, std::size_t size);

 private:
  // An access to some of the bytes of one word.
  struct Trace {
    std::uintptr_t code;
    std::uint32_t frame;
    Time time;
    std::uint32_t next;
    std::uint8_t thread;
    std::uint8_t bytes;
    Touch touch;
  };

  void CheckWord(Shadow::Word& word, int thread, std::uint8_t bytes,
                 Touch touch, CodePlace place);
  std::uint32_t NewTrace();
  void Spare(std::uint32_t index);
  void Report(const Shadow::Word& word, std::uint8_t bytes, Race::Party later,
              const Trace& earlier) const;
  void ForgetBytes(Shadow::Word& word, std::uint8_t bytes);

  const std::function<void(const Race&)> on_race_;
  Shadow shadow_;
  HappensBefore order_{shadow_};
  std::vector<Trace> traces_ = std::vector<Trace>(256);
  std::size_t traces_used_ = 1;
  std::uint32_t spare_traces_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_MEMORY_RACES_H_
