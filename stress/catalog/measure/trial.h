// What the measurements share: adversaries, and statistics over trials.

#ifndef PLUMBLINE_STRESS_CATALOG_MEASURE_TRIAL_H_
#define PLUMBLINE_STRESS_CATALOG_MEASURE_TRIAL_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plumbline/stress/catalog/measure/measure.h"
#include "plumbline/stress/explore/execution.h"
#include "plumbline/stress/explore/register_host.h"

namespace plumbline::internal {

struct Adversary {
  enum class Order : std::uint8_t {
    kRandom,        // Oblivious: any thread next.
    kLockstep,      // Oblivious: each in turn.
    kReadersFirst,  // Adaptive: each in turn, those about to read first.
  };

  std::string name;
  Order order = Order::kLockstep;
  // Adaptive: a thread is held back from such an access while any other can go.
  std::function<bool(const Access& access)> unwanted;
};

Adversary RandomAdversary();
Adversary LockstepAdversary();

// Runs `run(object, process)` once in each of n threads, trial after trial.
// NOLINTNEXTLINE(*.performance.Padding): its members are made from each other.
class Trials {
 public:
  template <typename Object, typename Run, typename... Args>
  static Target Of(Run run, Args... args) {
    return {.fresh = [=](int threads) {
      return [run, object = std::make_shared<Object>(threads, args...)](
                 Worker& worker) { run(*object, worker.process()); };
    }};
  }

  Trials(Target target, int n, std::uint64_t seed);

  void Run(const Adversary& adversary,
           const std::function<void(const StepRecord&)>& on_step);

  // Those that the latest object had made by its trial's end.
  std::uint64_t registers() const { return registers_; }

 private:
  void Sweep(const Adversary& adversary,
             const std::function<void(const StepRecord&)>& on_step);

  const Target target_;
  Random random_;
  SeededLuck luck_{random_};
  PlainHost plain_;
  Execution execution_;
  std::uint64_t registers_ = 0;
};

// The trials of one quantity.
class Sample {
 public:
  void Add(double value);

  // With Student's t interval, or Wilson's if every value was 0 or 1 and
  // `is_share`.
  Measurement Summarise(Measurement row, bool is_share = false) const;

 private:
  std::uint64_t count_ = 0;
  double mean_ = 0;
  double squares_ = 0;  // Of the distances from the mean.
};

Measurement Exact(Measurement row, double value);

bool IsNamed(const Access& access, std::string_view name);

// The given thread counts, or `low`, twice that, and so on up to `high`.
std::vector<int> ThreadCounts(const MeasureOptions& options, int low, int high);

// Each family's experiment. It takes the name of one of its objects.
using Rows = std::vector<Measurement>;
Rows MeasureTrompVitanyi(std::string_view object,
                         const MeasureOptions& options);
Rows MeasureHoepman(std::string_view object, const MeasureOptions& options);
Rows MeasureOneShots(std::string_view object, const MeasureOptions& options);
Rows MeasureConsensus(std::string_view object, const MeasureOptions& options);
Rows MeasureCoin(std::string_view object, const MeasureOptions& options);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_MEASURE_TRIAL_H_
