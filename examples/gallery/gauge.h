// Counts arrivals and departures apart. The fault is a size that is no
// snapshot: its two loads can be from different moments. The fix looks again.

#ifndef GALLERY_GAUGE_H_
#define GALLERY_GAUGE_H_

#include <atomic>

template <bool kFixed>
class Gauge {
 public:
  void Arrive() { ++arrived_; }
  void Leave() { ++left_; }

  int Size() const {
    while (true) {
      const int arrived = arrived_;
      const int left = left_;
      if (!kFixed || arrived == arrived_) return arrived - left;
    }
  }

 private:
  std::atomic<int> arrived_ = 0;
  std::atomic<int> left_ = 0;
};

#endif  // GALLERY_GAUGE_H_
