#include "plumbline/stress/runtime/proxy.h"

#include <sched.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>
#include <map>
#include <set>
#include <stdexcept>
#include <system_error>

#include "plumbline/core/base/debugger.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/stress/runtime/simulation.h"
#include "plumbline/stress/runtime/sites.h"

namespace plumbline::internal {
namespace {

std::uint64_t LoadShadow(const void* address) {
  return *static_cast<const std::uint64_t*>(address);
}

std::string FormatShadow(std::uint64_t bits) {
  return bits < CellType::kLargestPlainValue ? Concat(bits)
                                             : Concat("0x", absl::Hex(bits));
}

const CellType& TypeOf(CellKind kind) {
  static const auto kTypes = [] {
    std::vector<CellType> types;
    for (const char* name : {"atomic", "mutex", "condition", "futex",
                             "initialisation", "core", "gate"}) {
      types.push_back(
          {name, types.size(), LoadShadow, FormatShadow, LocateSite});
    }
    return types;
  }();
  return kTypes[static_cast<std::size_t>(kind)];
}

// Stands for a cell of the other process. It has one address in all schedules.
using Shadows = std::map<std::uintptr_t, std::uint64_t>;

// The baton passes several times faster if nobody has to wake another core, and
// a thread that is woken lets the giver finish.
class OnOneCore {
 public:
  OnOneCore()
      : pinned_(sched_getaffinity(0, sizeof(allowed_), &allowed_) == 0) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    if (pinned_) sched_setaffinity(0, sizeof(one), &one);
    if (batched_) SetPolicy(SCHED_BATCH);
  }
  OnOneCore(const OnOneCore&) = delete;
  OnOneCore& operator=(const OnOneCore&) = delete;
  ~OnOneCore() {
    if (pinned_) sched_setaffinity(0, sizeof(allowed_), &allowed_);
    if (batched_) SetPolicy(SCHED_OTHER);
  }

 private:
  static void SetPolicy(int policy) {
    const sched_param none{};
    sched_setscheduler(0, policy, &none);
  }

  cpu_set_t allowed_{};
  bool pinned_;
  bool batched_ = sched_getscheduler(0) == SCHED_OTHER;
};

// The process of one schedule.
class Child {
 public:
  Child(const Target& target, int threads, bool races) {
    void* memory = mmap(nullptr, sizeof(Channel), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
      throw std::system_error(errno, std::generic_category(),
                              "cannot map shared memory");
    channel_.reset(new (memory) Channel);
    std::fflush(nullptr);
    id_ = fork();
    if (id_ < 0)
      throw std::system_error(errno, std::generic_category(), "cannot fork");
    if (id_ == 0) Simulation::Run(*channel_, target, threads, races);
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (id_ <= 0) return;
    kill(id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

  Channel& channel() const { return *channel_; }
  std::string Text() const {
    return {channel_->text.data(), channel_->text_size};
  }

  // Until it has posted an event, or has died, which is then the event.
  void Await() {
    constexpr std::chrono::milliseconds kLook(20);
    constexpr std::chrono::seconds kPatience(30);
    for (auto waited = kLook; !channel_->scheduler.Take(kLook);
         waited += kLook) {
      if (int status = 0; waitpid(id_, &status, WNOHANG) == id_)
        return NoteDeath(status);
      if (waited < kPatience || IsTraced()) continue;
      throw std::runtime_error(
          "a thread made no atomic access for 30 s; it may be blocked in code "
          "that is not instrumented");
    }
  }

 private:
  struct Unmap {
    void operator()(Channel* channel) const {
      munmap(channel, sizeof(Channel));
    }
  };

  bool IsTraced() const { return DebuggerIsAttached(); }

  void NoteDeath(int status) {
    id_ = 0;
    channel_->event = {Event::Kind::kFault};
    const std::string text =
        WIFSIGNALED(status)
            ? Concat("crash: the process dies of signal ", WTERMSIG(status))
            : Concat("crash: the process exits with ", WEXITSTATUS(status));
    channel_->text_size = text.copy(channel_->text.data(), text.size());
  }

  const OnOneCore core_;
  std::unique_ptr<Channel, Unmap> channel_;
  pid_t id_ = 0;
};

struct RemoteSchedule {
  RemoteSchedule(const Target& target, int threads, bool races)
      : child(target, threads, races) {}

  Child child;
  std::shared_ptr<Shadows> shadows;
  std::set<std::uintptr_t> announced;
};

class StandIn : private Obstruction {
 public:
  StandIn(RemoteSchedule& schedule, Worker& worker)
      : schedule_(schedule),
        channel_(schedule.child.channel()),
        worker_(worker),
        hook_(*current_process.hook) {}

  void Run() {
    channel_.operations = worker_.operations();
    const Event::Kind kind = channel_.event.kind;
    if (kind == Event::Kind::kFault || kind == Event::Kind::kError) Stop();
    Follow();
  }

 private:
  // Lets the thread run to its next event.
  Event Next() {
    channel_.threads[worker_.process()].Give();
    schedule_.child.Await();
    return channel_.event;
  }

  // Up to the return of the call that it is in, or to the thread's end.
  Value Follow() {
    std::uint64_t* touched = nullptr;
    while (true) {
      const Event event = Next();
      // A notification may take its choices before it has its effect.
      if (event.kind != Event::Kind::kChoose && touched != nullptr)
        *std::exchange(touched, nullptr) = channel_.value_after;
      switch (event.kind) {
        case Event::Kind::kAccess:
          touched = AwaitTurn(event);
          break;
        case Event::Kind::kChoose:
          channel_.choice = worker_.Chance(event.probability);
          break;
        case Event::Kind::kCall: {
          const Value::Array call =
              *ParseJson(schedule_.child.Text()).value().AsArray();
          worker_.Call(*call[0].AsString(), *call[1].AsArray(),
                       [this] { return Follow(); });
          break;
        }
        case Event::Kind::kReturn:
          return ParseJson(schedule_.child.Text()).value();
        case Event::Kind::kEnd:
          return {};
        default:
          Stop();
      }
    }
  }

  std::uint64_t* AwaitTurn(const Event& event) {
    std::uint64_t& shadow = (*schedule_.shadows)[event.address];
    shadow = event.value;
    const CellType& type = TypeOf(event.cell);
    if (schedule_.announced.insert(event.address).second)
      hook_.OnCreate(&shadow, type);
    at_gate_ = event.cell == CellKind::kGate;
    hook_.BeforeAccess({.kind = event.access,
                        .address = &shadow,
                        .type = &type,
                        .site = NumberOfSite(event.sites[0]),
                        .verb = event.verb,
                        .obstruction = event.may_block
                                           ? static_cast<Obstruction*>(this)
                                           : nullptr});
    return &shadow;
  }

  [[noreturn]] void Stop() {
    std::string text = schedule_.child.Text();
    if (channel_.event.kind != Event::Kind::kFault)
      throw std::runtime_error(text);
    for (const Site& site : channel_.event.sites) {
      const std::size_t place = text.find("{}");
      if (place != std::string::npos &&
          (site[0] != 0 || text.starts_with("crash"))) {
        text.replace(place, 2, LocateSite(NumberOfSite(site)));
      }
    }
    throw ObjectFault{std::move(text)};
  }

  bool Blocks() const override { return channel_.blocked[worker_.process()]; }
  bool IsOfTheHarness() const override { return at_gate_; }
  std::vector<int> Holders() const override {
    std::vector<int> holders;
    for (int thread = 0; thread < kMostThreads; ++thread) {
      if ((channel_.holders[worker_.process()] >> thread) % 2 != 0)
        holders.push_back(thread);
    }
    return holders;
  }

  RemoteSchedule& schedule_;
  Channel& channel_;
  Worker& worker_;
  AccessHook& hook_;
  bool at_gate_ = false;
};

}  // namespace

Target Isolate(const Target& target, bool races) {
  Target proxy = target;
  proxy.set_up_thread = nullptr;
  proxy.isolated = true;
  proxy.fresh = [target, races, shadows = std::make_shared<Shadows>()](
                    int threads) -> Workload {
    if (threads > kMostThreads)
      throw std::invalid_argument(
          Concat("instrumented code is explored with at most ", kMostThreads,
                 " threads"));
    const auto schedule =
        std::make_shared<RemoteSchedule>(target, threads, races);
    schedule->shadows = shadows;
    schedule->child.Await();
    return [schedule](Worker& worker) { StandIn(*schedule, worker).Run(); };
  };
  return proxy;
}

}  // namespace plumbline::internal
