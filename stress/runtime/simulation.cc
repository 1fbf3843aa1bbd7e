#include "plumbline/stress/runtime/simulation.h"

#include <pthread.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <system_error>

#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"

namespace plumbline::internal {
namespace {

void PutText(Channel& channel, std::string_view text) {
  channel.text_size = text.copy(channel.text.data(), channel.text.size());
}

// A death that this cannot report, the scheduler notices after a wait.
void OnFatalSignal(int signal) {
  const InRuntime runtime(nullptr);
  if (runtime.thread == nullptr) _exit(128 + signal);
  runtime.thread->Fault(
      {Concat("crash: thread ", runtime.thread->index, " gets SIG",
              sigabbrev_np(signal), " (called from {})"),
       {runtime.thread->Here()}});
}

// Runs `body` as code under test.
template <typename Body>
void UnderTest(SimulatedThread& thread, const Body& body) {
  under_test = &thread;
  try {
    body();
  } catch (const std::exception& exception) {
    under_test = nullptr;
    thread.Refuse(exception.what());
  } catch (...) {
    under_test = nullptr;
    thread.Refuse(CaughtTypeName());
  }
  under_test = nullptr;
}

}  // namespace

void Simulation::Run(Channel& channel, const Target& target, int threads,
                     bool races) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  for (const int signal : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL})
    std::signal(signal, OnFatalSignal);
  Simulation simulation(channel, target);
  simulation.races.looks_for_races = races;
  try {
    simulation.Start(threads);
  } catch (const std::exception& exception) {
    channel.event = {Event::Kind::kError};
    PutText(channel, exception.what());
    channel.scheduler.Give();
  }
  while (true) pause();
}

void Simulation::Start(int threads) {
  // A key's destructor runs after those of the thread_local objects.
  static pthread_key_t at_exit;
  pthread_key_create(&at_exit, [](void* thread) {
    static_cast<SimulatedThread*>(thread)->End();
  });
  for (int index = 0; index < threads; ++index)
    threads_.emplace_back(*this, index);
  // Thread 0 sets off at once, so it comes last.
  for (int index = threads - 1; index >= 0; --index) {
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    const std::span<char> stack = threads_[index].arena.stack();
    pthread_attr_setstack(&attributes, stack.data(), stack.size());
    pthread_t handle;
    const auto run = [](void* thread) -> void* {
      pthread_setspecific(at_exit, thread);
      static_cast<SimulatedThread*>(thread)->Run();
      return nullptr;
    };
    if (const int error =
            pthread_create(&handle, &attributes, run, &threads_[index]);
        error != 0) {
      throw std::system_error(error, std::generic_category(),
                              "cannot start a thread");
    }
  }
}

void SimulatedThread::Run() {
  const Target& target = simulation.target_;
  Workload& workload = simulation.workload_;
  std::shared_ptr<void> set_up;
  const auto set_up_thread = [&] {
    if (target.set_up_thread)
      UnderTest(*this, [&] { set_up = target.set_up_thread(); });
  };
  if (index == 0) {
    set_up_thread();
    UnderTest(*this, [&] {
      workload = target.fresh(static_cast<int>(simulation.threads_.size()));
    });
    for (const SimulatedThread& other : simulation.threads_)
      simulation.races.Follow(other.index, 0);
    simulation.constructed_ = true;
    Post({Event::Kind::kReady});
  } else {
    while (!simulation.channel_.threads[index].Take()) {
    }
  }
  started_ = true;
  const std::uint64_t operations = simulation.channel_.operations;
  if (index != 0) set_up_thread();

  constexpr std::uint64_t kCallsAlone = 1000;
  if (workload.before && index == 0) {
    Play(workload.before, kCallsAlone);
    for (const SimulatedThread& other : simulation.threads_)
      simulation.races.Follow(other.index, 0);
    PassGate("open", [] { return true; });
    simulation.prefix_done_ = true;
  } else if (workload.before) {
    PassGate("pass", [this] { return simulation.prefix_done_; });
  }
  Play(workload.run, operations);
  if (index == 0 && (workload.after || workload.broken_invariant)) {
    PassGate("join at", [this] {
      return std::ranges::all_of(
          simulation.threads_, [this](const SimulatedThread& other) {
            return &other == this || !other.started_ || other.ended_;
          });
    });
    for (const SimulatedThread& other : simulation.threads_)
      simulation.races.Follow(0, other.index);
    if (workload.after) Play(workload.after, 2 * kCallsAlone);
    std::optional<std::string> broken;
    if (workload.broken_invariant)
      UnderTest(*this, [&] {
        broken = workload.broken_invariant(simulation.history_);
      });
    if (broken.has_value()) Fault({BrokenInvariantReason(*broken), {}});
  }
  UnderTest(*this, [&] { set_up.reset(); });
  under_test = this;  // For the thread_local objects' destructors.
}

void SimulatedThread::Play(const std::function<void(Worker& worker)>& part,
                           std::uint64_t operations) {
  Worker worker(index, operations, *this, nullptr);
  UnderTest(*this, [&] { part(worker); });
}

void SimulatedThread::PassGate(const char* verb,
                               const std::function<bool()>& open) {
  caller = 0;
  Step({CellKind::kGate, &simulation, AccessKind::kReadModifyWrite, verb,
        [] { return 0; },
        [&] { return open() ? std::nullopt : std::optional(0U); }},
       [] {});
}

// The gate orders this with the join.
void SimulatedThread::End() {
  under_test = nullptr;
  const Workload& workload = simulation.workload_;
  if (index != 0 && (workload.after || workload.broken_invariant))
    PassGate("end at", [] { return true; });
  ended_ = true;
  Post({Event::Kind::kEnd});
}

void SimulatedThread::Post(const Event& event, std::string_view text) {
  Channel& channel = simulation.channel_;
  channel.event = event;
  PutText(channel, text);
  for (const SimulatedThread& thread : simulation.threads_) {
    const bool may_block =
        thread.intent_ != nullptr && thread.intent_->obstacle;
    const std::optional<std::uint32_t> holders =
        may_block ? thread.intent_->obstacle() : std::nullopt;
    channel.blocked[thread.index] = holders.has_value();
    channel.holders[thread.index] = holders.value_or(0);
  }
  const int error = errno;
  channel.scheduler.Give();
  while (!channel.threads[index].Take()) {
  }
  errno = error;
}

void SimulatedThread::Step(const Intent& intent,
                           const std::function<void()>& act) {
  if (simulation.constructed_) {
    intent_ = &intent;
    Post({Event::Kind::kAccess,
          intent.access,
          intent.cell,
          intent.verb,
          AddressOf(intent.address),
          intent.value(),
          intent.obstacle != nullptr,
          0,
          {Here()}});
    intent_ = nullptr;
  } else if (intent.obstacle && intent.obstacle().has_value()) {
    Fault({"deadlock: making the object blocks ({})", {Here()}});
  }
  act();
  simulation.channel_.value_after = intent.value();
}

void SimulatedThread::Check(const Touch& touch) {
  if (const auto fault = simulation.races.Check(index, touch, Here()))
    Fault(*fault);
}

Site SimulatedThread::Here() const {
  Site site = {caller};
  std::size_t next = caller != 0 ? 1 : 0;
  for (std::size_t frame = std::min(depth, kMostFrames);
       frame > 0 && next < site.size();)
    site[next++] = frames[--frame];
  return site;
}

void SimulatedThread::Fault(const MemoryFault& fault) {
  while (true)
    Post({.kind = Event::Kind::kFault, .sites = fault.sites}, fault.text);
}

void SimulatedThread::Refuse(const std::string& why) {
  while (true) Post({Event::Kind::kError}, why);
}

bool SimulatedThread::Choose(double probability) {
  const InRuntime runtime(nullptr);
  Post({.kind = Event::Kind::kChoose, .probability = probability});
  return simulation.channel_.choice;
}

void SimulatedThread::PostValue(Event::Kind kind, const Value& value) {
  std::string json;
  if (!AppendJson(value, json) ||
      json.size() > simulation.channel_.text.size()) {
    Refuse("a call's values must be UTF-8, and under 16 MB");
  }
  Post({kind}, json);
}

void SimulatedThread::BeforeCall(std::string_view name,
                                 std::span<const Value> args) {
  const InRuntime runtime(nullptr);
  PostValue(Event::Kind::kCall,
            Value::Array{name, Value::Array(args.begin(), args.end())});
  open_call_ = static_cast<OpIndex>(simulation.history_.size());
  simulation.history_.Add(index, name, args, simulation.stamp_++);
}

void SimulatedThread::AfterCall(const Value& result) {
  const InRuntime runtime(nullptr);
  simulation.history_[open_call_].Complete(simulation.stamp_++, result);
  PostValue(Event::Kind::kReturn, result);
}

}  // namespace plumbline::internal
