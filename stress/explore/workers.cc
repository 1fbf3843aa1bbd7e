#include "plumbline/stress/explore/workers.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <exception>
#include <filesystem>
#include <vector>

#include "absl/strings/numbers.h"
#include "plumbline/core/base/child.h"
#include "plumbline/core/base/cores.h"
#include "plumbline/core/base/environment.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/explore/register_host.h"
#include "plumbline/stress/explore/tripwire.h"

namespace plumbline::internal {
namespace {

// The last byte of what a worker sends.
constexpr char kMessageMark = 'm';
constexpr char kErrorMark = 'e';
constexpr char kDoneMark = 'd';

absl::Status EndedInAnException(std::string_view what) {
  return absl::UnknownError(Concat("the run ended in an exception: ", what));
}

// What `body` threw, if anything.
std::optional<std::string> Thrown(absl::FunctionRef<void()> body) {
  try {
    body();
    return std::nullopt;
  } catch (const std::exception& exception) {
    return exception.what();
  } catch (...) {
    return CaughtTypeName();
  }
}

std::optional<std::string> WithHost(const Venue& venue, Pulse& pulse,
                                    absl::FunctionRef<void(Host&)> job) {
  return Thrown([&] {
    if (venue.instrumented) return host_instrumented_code(venue, pulse, job);
    RegisterHost host(venue, pulse);
    const Tripwire tripwire(host);
    job(host);
  });
}

void Work(const Venue& venue, const Job& job, Pulse& pulse, Outbox outbox) {
  if (const int nowhere = job.quiet ? open("/dev/null", O_WRONLY) : -1;
      nowhere >= 0) {
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
  }
  std::setvbuf(stdout, nullptr, _IONBF, 0);  // Nothing would flush it.
  const auto end = [outbox](const std::optional<std::string>& error) {
    outbox.Send(error.value_or("") +
                (error.has_value() ? kErrorMark : kDoneMark));
    std::_Exit(0);
  };
  const auto send = [outbox](const std::string& message) {
    outbox.Send(message + kMessageMark);
    return true;
  };
  end(WithHost(venue, pulse,
               [&](Host& host) { end(Thrown([&] { job.run(host, send); })); }));
}

class Crew {
 public:
  explicit Crew(const Job& job) : job_(job) {}

  absl::Status Run(const Venue& venue) {
    for (int index = 0; index < job_.workers; ++index) {
      absl::StatusOr<Child> child = Child::Start(
          [&](Outbox outbox) { Work(venue, job_, (*pulses_)[index], outbox); });
      if (!child.ok() && index == 0) return child.status();
      if (!child.ok()) break;
      working_.push_back(&children_.emplace_back(*std::move(child)));
    }
    while (!working_.empty()) {
      for (Child* child :
           Child::Ready(working_, std::chrono::milliseconds(50))) {
        if (!Hear(*child)) return status_;
      }
      for (std::size_t i = 0; StopRequested() && i < children_.size(); ++i)
        (*pulses_)[i].stop = true;
    }
    return status_;
  }

 private:
  // Returns whether to go on.
  bool Hear(Child& child) {
    std::optional<std::string> message = child.Receive();
    const char mark = message.has_value() ? message->back() : '\0';
    if (message.has_value()) message->pop_back();
    if (mark == kMessageMark) return job_.receive(*message);
    std::erase(working_, &child);
    if (mark == kErrorMark) status_ = EndedInAnException(*message);
    if (message.has_value()) return mark == kDoneMark;
    std::size_t index = 0;
    while (&children_[index] != &child) ++index;
    const Pulse& pulse = (*pulses_)[index];
    return job_.mourn(
        {DescribeEnd(child.Reap()), pulse.task, pulse.beats, pulse.under_test});
  }

  const Job& job_;
  SharedWithChild<std::array<Pulse, kMaxWorkers>> pulses_;
  std::deque<Child> children_;
  std::vector<Child*> working_;
  absl::Status status_;
};

// The next whole second.
template <typename Clock>
std::int64_t StartOf() {
  return std::chrono::ceil<std::chrono::seconds>(
             Clock::now().time_since_epoch())
      .count();
}

}  // namespace

CheckResult ResultOfDeath(const Death& death, const Venue& venue) {
  return {.verdict = Verdict::kViolation,
          .reason = Concat(kDeathReason, death.how),
          .calls_at_fault = false,
          .model = std::string(venue.check.model.name()),
          .engine = "none"};
}

absl::Status RunJob(const Venue& venue, const Job& job) {
  if (venue.isolated) return Crew(job).Run(venue);
  Pulse pulse;
  const std::optional<std::string> error =
      WithHost(venue, pulse, [&](Host& host) {
        job.run(host, [&](const std::string& message) {
          return job.receive(message);
        });
      });
  return error.has_value() ? EndedInAnException(*error) : absl::OkStatus();
}

absl::StatusOr<Venue> VenueFor(const Target& target, const CheckOptions& check,
                               bool instrumented, const std::string& memory) {
  const std::string model = FromEnvironment("PLUMBLINE_MEMORY", memory);
  if (model != "weak" && model != "sequential") {
    return BadInput(model == memory ? "the memory" : "PLUMBLINE_MEMORY",
                    " must be weak or sequential, not ", Quoted(model));
  }
  Venue venue = {
      .target = target,
      .check = WithModelOf(target, check),
      .isolated = instrumented || target.isolated,
      .workers = std::min(static_cast<int>(CoreCount()), kMaxWorkers),
      .instrumented = instrumented};
  if (instrumented) {
    if (survey_instrumented_code != nullptr) survey_instrumented_code();
    std::error_code ignored;
    venue.has_other_threads = std::distance(std::filesystem::directory_iterator(
                                                "/proc/self/task", ignored),
                                            {}) > 1;
    venue.rules = {.version = Rules::kLatest,
                   .steady_start = StartOf<std::chrono::steady_clock>(),
                   .system_start = StartOf<std::chrono::system_clock>(),
                   .weak = model == "weak"};
  }
  const std::string workers = FromEnvironment("PLUMBLINE_WORKERS");
  if (!workers.empty() && (!absl::SimpleAtoi(workers, &venue.workers) ||
                           venue.workers < 1 || venue.workers > kMaxWorkers)) {
    return BadInput("PLUMBLINE_WORKERS must be from 1 to ", kMaxWorkers,
                    ", not ", Quoted(workers));
  }
  return venue;
}

}  // namespace plumbline::internal
