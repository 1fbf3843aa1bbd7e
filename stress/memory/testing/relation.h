// Relations over a few events, as matrices of bits.

#ifndef PLUMBLINE_STRESS_MEMORY_TESTING_RELATION_H_
#define PLUMBLINE_STRESS_MEMORY_TESTING_RELATION_H_

#include <array>
#include <bit>
#include <cstdint>

namespace plumbline::internal::litmus {

inline constexpr int kMaxEvents = 32;
using EventSet = std::uint32_t;

constexpr EventSet Only(int event) { return EventSet{1} << event; }

template <typename Visit>
void ForEach(EventSet events, const Visit& visit) {
  for (; events != 0; events &= events - 1) visit(std::countr_zero(events));
}

// `a * b` is the composition "a; b". As on paper, it binds tighter than `|`.
class Relation {
 public:
  // [events]
  static Relation Identity(EventSet events) {
    Relation result;
    ForEach(events, [&](int event) { result[event] = Only(event); });
    return result;
  }

  // The events that `from` is related to.
  EventSet& operator[](int from) { return rows_[from]; }
  EventSet operator[](int from) const { return rows_[from]; }

  friend Relation operator|(Relation a, const Relation& b) {
    for (int i = 0; i < kMaxEvents; ++i) a[i] |= b[i];
    return a;
  }
  friend Relation operator&(Relation a, const Relation& b) {
    for (int i = 0; i < kMaxEvents; ++i) a[i] &= b[i];
    return a;
  }
  friend Relation operator-(Relation a, const Relation& b) {
    for (int i = 0; i < kMaxEvents; ++i) a[i] &= ~b[i];
    return a;
  }
  friend Relation operator*(const Relation& a, const Relation& b) {
    Relation result;
    for (int i = 0; i < kMaxEvents; ++i)
      ForEach(a[i], [&](int middle) { result[i] |= b[middle]; });
    return result;
  }

  Relation Inverse() const {
    Relation result;
    for (int i = 0; i < kMaxEvents; ++i)
      ForEach(rows_[i], [&](int to) { result[to] |= Only(i); });
    return result;
  }

  // The reflexive closure, "r?".
  Relation Maybe() const { return *this | Identity(~EventSet{0}); }

  // The transitive closure, "r+".
  Relation Plus() const {
    Relation result = *this;
    for (int middle = 0; middle < kMaxEvents; ++middle) {
      const EventSet onward = result[middle];
      if (onward == 0) continue;
      for (EventSet& row : result.rows_)
        row |= (row & Only(middle)) != 0 ? onward : 0;
    }
    return result;
  }

  bool IsEmpty() const { return rows_ == decltype(rows_){}; }
  bool IsIrreflexive() const {
    EventSet loops = 0;
    for (int i = 0; i < kMaxEvents; ++i) loops |= rows_[i] & Only(i);
    return loops == 0;
  }
  bool IsAcyclic() const { return Plus().IsIrreflexive(); }

 private:
  std::array<EventSet, kMaxEvents> rows_{};
};

}  // namespace plumbline::internal::litmus

#endif  // PLUMBLINE_STRESS_MEMORY_TESTING_RELATION_H_
