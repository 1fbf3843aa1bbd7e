#include "plumbline/core/tsc.h"

#if defined(__x86_64__)
#include <cpuid.h>
#endif

#include <atomic>
#include <chrono>
#include <fstream>
#include <limits>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/fences.h"

namespace plumbline::internal {
namespace {

bool HasInvariantTsc() {
#if defined(__x86_64__)
  constexpr unsigned kPowerManagementLeaf = 0x80000007;
  constexpr unsigned kInvariantBit = 1U << 8;
  unsigned eax = 0;
  unsigned ebx = 0;
  unsigned ecx = 0;
  unsigned edx = 0;
  return __get_cpuid(kPowerManagementLeaf, &eax, &ebx, &ecx, &edx) != 0 &&
         (edx & kInvariantBit) != 0;
#else
  return false;
#endif
}

// Linux watches the counter for far longer than we can, and takes it off this
// list when it drifts.
bool KernelDistrustsTsc() {
  std::ifstream sources(
      "/sys/devices/system/clocksource/clocksource0/available_clocksource");
  if (!sources) return false;
  for (std::string source; sources >> source;) {
    if (source == "tsc") return false;
  }
  return true;
}

class CrossCoreCheck {
 public:
  CrossCoreCheck(std::size_t cores,
                 const std::function<std::int64_t(int)>& read)
      : read_(read), unconvinced_(cores) {}

  void RunOn(int core) {
    if (!PinToCore(core)) return;
    int handovers = 0;
    std::int64_t mine = kNoStamp;
    while (unconvinced_ > 0 && !went_backwards_ &&
           std::chrono::steady_clock::now() < deadline_) {
      const std::int64_t seen = latest_;
      const bool foreign = seen != mine;
      InstructionFence();
      mine = read_(core);
      if (mine < seen) went_backwards_ = true;
      latest_ = mine;
      if (foreign && ++handovers == kHandovers) --unconvinced_;
    }
  }

  absl::Status Result() const {
    if (went_backwards_) {
      return absl::FailedPreconditionError("it differs between cores");
    }
    if (unconvinced_ > 0) {
      return absl::UnavailableError("the cores could not be compared in time");
    }
    return absl::OkStatus();
  }

 private:
  static constexpr int kHandovers = 2000;
  static constexpr std::int64_t kNoStamp =
      std::numeric_limits<std::int64_t>::min();

  const std::function<std::int64_t(int)>& read_;
  const std::chrono::steady_clock::time_point deadline_ =
      std::chrono::steady_clock::now() + std::chrono::seconds(1);
  std::atomic<std::int64_t> latest_ = kNoStamp;
  std::atomic<std::size_t> unconvinced_;
  std::atomic<bool> went_backwards_ = false;
};

absl::Status MeasureTsc() {
  if (!HasInvariantTsc()) {
    return absl::FailedPreconditionError("this processor has no invariant one");
  }
  if (KernelDistrustsTsc()) {
    return absl::FailedPreconditionError("the kernel found it unstable");
  }
  return CheckAcrossCores(AllowedCores(), [](int) { return ReadTsc(); });
}

}  // namespace

absl::Status CheckTsc() {
  static const absl::Status kResult = MeasureTsc();
  return kResult;
}

absl::Status CheckAcrossCores(std::span<const int> cores,
                              const std::function<std::int64_t(int)>& read) {
  if (cores.empty()) return absl::UnavailableError("the cores are unknown");
  if (cores.size() == 1) return absl::OkStatus();
  CrossCoreCheck check(cores.size(), read);
  try {
    std::vector<std::jthread> threads;
    threads.reserve(cores.size());
    for (const int core : cores) {
      threads.emplace_back([&check, core] { check.RunOn(core); });
    }
  } catch (const std::system_error& error) {
    return absl::UnavailableError(
        Concat("cannot start a thread: ", error.what()));
  }
  return check.Result();
}

}  // namespace plumbline::internal
