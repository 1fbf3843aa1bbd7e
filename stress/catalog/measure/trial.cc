#include "plumbline/stress/catalog/measure/trial.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "plumbline/stress/catalog/measure/student.h"

namespace plumbline::internal {

Adversary RandomAdversary() { return {"random", Adversary::Order::kRandom}; }
Adversary LockstepAdversary() { return {"lockstep"}; }

Trials::Trials(Target target, int n, std::uint64_t seed)
    : target_(std::move(target)),
      random_(seed),
      plain_(target_, n),
      execution_(plain_.host, n) {
  execution_.on_create = [this](const void*, const CellType&) { ++registers_; };
}

void Trials::Run(const Adversary& adversary,
                 const std::function<void(const StepRecord&)>& on_step) {
  registers_ = 0;
  execution_.Start(std::vector<std::uint64_t>(execution_.threads(), 1), luck_);
  while (!execution_.done()) {
    const std::span<const int> runnable = execution_.runnable();
    if (adversary.order == Adversary::Order::kRandom && !runnable.empty()) {
      on_step(execution_.Step(runnable[random_.Below(runnable.size())]));
    } else {
      Sweep(adversary, on_step);
    }
  }
}

void Trials::Sweep(const Adversary& adversary,
                   const std::function<void(const StepRecord&)>& on_step) {
  const auto next_access = [this](int thread) -> const Access& {
    return execution_.thread(thread).access;
  };
  std::vector<int> turn(execution_.runnable().begin(),
                        execution_.runnable().end());
  turn.insert(turn.end(), execution_.waiting().begin(),
              execution_.waiting().end());
  std::sort(turn.begin(), turn.end());
  if (adversary.unwanted) {
    const int first = turn.front();
    std::erase_if(turn,
                  [&](int t) { return adversary.unwanted(next_access(t)); });
    if (turn.empty()) turn = {first};
  }
  if (adversary.order == Adversary::Order::kReadersFirst) {
    std::stable_partition(turn.begin(), turn.end(), [&](int thread) {
      return next_access(thread).kind == AccessKind::kRead;
    });
  }
  for (const int thread : turn) on_step(execution_.Step(thread));
}

void Sample::Add(double value) {
  const double distance = value - mean_;
  mean_ += distance / static_cast<double>(++count_);
  squares_ += distance * (value - mean_);
}

Measurement Sample::Summarise(Measurement row, bool is_share) const {
  const auto n = static_cast<double>(count_);
  double centre = mean_;
  double reach = 0;
  if (is_share) {
    constexpr double kZ = 1.959964;
    const double spread = kZ * kZ / n;
    centre = (mean_ + spread / 2) / (1 + spread);
    reach = std::sqrt(spread * mean_ * (1 - mean_) + spread * spread / 4) /
            (1 + spread);
  } else {
    const double t = TFor95Percent(count_ - 1);
    reach = t * std::sqrt(squares_ / (n - 1) / n);
  }
  row.mean = mean_;
  row.low = std::max(0.0, centre - reach);
  row.high = centre + reach;
  row.trials = count_;
  return row;
}

Measurement Exact(Measurement row, double value) {
  row.mean = row.low = row.high = value;
  return row;
}

bool IsNamed(const Access& access, std::string_view name) {
  return access.type->name == name;
}

std::vector<int> ThreadCounts(const MeasureOptions& options, int low,
                              int high) {
  std::vector<int> counts = options.threads;
  for (int n = low; options.threads.empty() && n <= high; n *= 2) {
    counts.push_back(n);
  }
  return counts;
}

}  // namespace plumbline::internal
