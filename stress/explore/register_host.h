// The host of code that shares data only through Plumbline's registers. Their
// hook gives the events, and each schedule starts from a fresh object.

#ifndef PLUMBLINE_STRESS_EXPLORE_REGISTER_HOST_H_
#define PLUMBLINE_STRESS_EXPLORE_REGISTER_HOST_H_

#include <memory>

#include "plumbline/core/access.h"
#include "plumbline/stress/explore/host.h"

namespace plumbline::internal {

class RegisterHost final : public Host {
 public:
  using Host::Host;

  void Prepare(Execution& /*execution*/) override {}
  void Enter(int who) override;
  void MakeObject(int threads) override;
  void RunThread(int thread, std::uint64_t operations) override;
  void DestroyObject() override { workload_ = {}; }
  void LeakObject() override;

 private:
  Workload workload_;
  bool hooked_ = false;
  AccessHook* outer_hook_ = nullptr;
};

// A RegisterHost in this process, with nothing to catch a crash.
struct PlainHost {
  PlainHost(const Target& target, int threads)
      : venue{target, WithModelOf(target, {}), threads} {}

  Pulse pulse;
  const Venue venue;
  RegisterHost host{venue, pulse};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_REGISTER_HOST_H_
