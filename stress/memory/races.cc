#include "plumbline/stress/memory/races.h"

#include <bit>
#include <utility>

namespace plumbline::internal {

void RaceDetector::Reset(int threads) {
  shadow_.Clear();
  order_.Reset(threads);
  traces_used_ = 1;
  spare_traces_ = 0;
}

void RaceDetector::Free(int thread, std::uintptr_t address, std::size_t size,
                        CodePlace place) {
  shadow_.ForEachKnown(
      address, size, [&](Shadow::Word& word, std::uint8_t bytes) {
        CheckWord(word,
                  {place.address, place.frame, 0, 0,
                   static_cast<std::uint8_t>(thread), bytes, Touch::kFree});
        ForgetBytes(word, bytes);
      });
}

void RaceDetector::Forget(std::uintptr_t address, std::size_t size) {
  shadow_.ForEachKnown(address, size,
                       [this](Shadow::Word& word, std::uint8_t bytes) {
                         ForgetBytes(word, bytes);
                       });
}

void RaceDetector::ForgetBytes(Shadow::Word& word, std::uint8_t bytes) {
  order_.Overwrite(word, bytes);
  for (std::uint32_t* link = &word.traces; *link != 0;) {
    Trace& trace = traces_[*link];
    trace.bytes &= static_cast<std::uint8_t>(~bytes);
    if (trace.bytes != 0) {
      link = &trace.next;
    } else {
      Spare(std::exchange(*link, trace.next));
    }
  }
}

void RaceDetector::Report(const Shadow::Word& word, Trace later,
                          const Trace& earlier) const {
  const auto party = [](const Trace& trace) {
    return Race::Party{trace.thread, trace.touch, {trace.code, trace.frame}};
  };
  const int first_byte =
      std::countr_zero(static_cast<unsigned>(later.bytes & earlier.bytes));
  on_race_(
      {Shadow::AddressOf(word) + first_byte, party(later), party(earlier)});
}

}  // namespace plumbline::internal
