#include "plumbline/objects/consensus/counter.h"

#include "plumbline/core/base/text.h"

namespace plumbline {

std::string internal::ToText(CounterShare share) {
  return Concat(share.val, " (#", share.count, ")");
}

void Counter::Add(int process, int delta) {
  const internal::CounterShare mine = shares_[process].LastWritten();
  shares_[process].Write({mine.count + 1, mine.val + delta});
}

std::int64_t Counter::Read() const {
  while (true) {
    const Scan first = Collect();
    const Scan second = Collect();
    if (first == second) return Sum(first);
  }
}

Counter::Scan Counter::Collect() const {
  Scan scan;
  scan.reserve(shares_.size());
  for (const auto& share : shares_) scan.push_back(share.Read());
  return scan;
}

std::int64_t Counter::Sum(const Scan& scan) {
  std::int64_t sum = 0;
  for (const internal::CounterShare& share : scan) sum += share.val;
  return sum;
}

}  // namespace plumbline
