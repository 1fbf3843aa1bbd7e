#include "plumbline/stress/threads/lifeguard.h"

#include <dlfcn.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"

namespace plumbline::internal {
namespace {

constexpr std::array kFatalSignals = {SIGSEGV, SIGBUS,  SIGFPE,
                                      SIGILL,  SIGABRT, SIGTRAP};

// What the process's sanitizers offer, if it has any. GCC's UBSan is a library
// of its own, with its own callback.
struct Sanitizers {
  using Annotate = void (*)(const char* file, int line);
  using SetCallback = void (*)(void (*callback)());

  static const Sanitizers& Get() {
    static const Sanitizers kFound = [] {
      const char* const setter = "__sanitizer_set_death_callback";
      void* const ubsan = dlopen("libubsan.so.1", RTLD_LAZY | RTLD_NOLOAD);
      return Sanitizers{
          {reinterpret_cast<SetCallback>(dlsym(RTLD_DEFAULT, setter)),
           reinterpret_cast<SetCallback>(ubsan != nullptr ? dlsym(ubsan, setter)
                                                          : nullptr)},
          reinterpret_cast<Annotate>(
              dlsym(RTLD_DEFAULT, "AnnotateIgnoreReadsBegin")),
          reinterpret_cast<Annotate>(
              dlsym(RTLD_DEFAULT, "AnnotateIgnoreReadsEnd"))};
    }();
    return kFound;
  }

  void OnDeath(void (*callback)()) const {
    for (const SetCallback set : set_callbacks) {
      if (set != nullptr) set(callback);
    }
  }

  std::array<SetCallback, 2> set_callbacks;
  Annotate begin_ignoring;
  Annotate end_ignoring;
};

std::mutex guards_mutex;
std::vector<Lifeguard*>& Guards() {
  static auto* const kGuards = new std::vector<Lifeguard*>;
  return *kGuards;
}
std::array<struct sigaction, NSIG> earlier_actions;
// It answers for threads that are no run's workers.
std::atomic<Lifeguard*> latest_guard = nullptr;

thread_local Lifeguard* own_guard = nullptr;
thread_local int own_seat = -1;
thread_local bool is_dying = false;

// ThreadSanitizer intercepts _exit, to wait, report and change the status.
[[noreturn]] void EndProcess(int status) {
  while (true) syscall(SYS_exit_group, status);
}

// Returns whether `done` came true.
template <typename Done>
bool Poll(int milliseconds, const Done& done) {
  const timespec millisecond = {0, 1'000'000};
  for (; milliseconds > 0 && !done(); --milliseconds)
    nanosleep(&millisecond, nullptr);
  return done();
}

}  // namespace

void Fatality::AppendTo(std::string& out) const {
  if (kind == Kind::kSignal) {
    absl::StrAppend(&out, "crash: SIG", sigabbrev_np(signal));
    if (signal == SIGSEGV || signal == SIGBUS)
      absl::StrAppend(&out, " at address 0x",
                      absl::Hex(reinterpret_cast<std::uintptr_t>(address)));
  } else {
    out += kind == Kind::kExit ? "crash: a call of exit"
                               : "crash: a sanitizer's abort";
  }
  if (worker >= 0) {
    absl::StrAppend(&out, " in thread ", worker);
  } else {
    out += " in a thread that makes no calls";
  }
}

Lifeguard::Lifeguard(int workers,
                     std::function<int(const Fatality&)> last_resort)
    : last_resort_(std::move(last_resort)),
      process_(getpid()),
      seats_(workers),
      heap_locks_(workers),
      working_(workers) {
  sem_init(&news_, 0, 0);
  const std::lock_guard lock(guards_mutex);
  Guards().push_back(this);
  latest_guard = this;
  if (Guards().size() == 1) Install();
}

Lifeguard::~Lifeguard() {
  Dismiss();
  sem_destroy(&news_);
}

void Lifeguard::Dismiss() {
  if (dismissed_.exchange(true)) return;
  const std::lock_guard lock(guards_mutex);
  std::erase(Guards(), this);
  if (Guards().empty()) Uninstall();
  latest_guard = Guards().empty() ? nullptr : Guards().back();
}

void Lifeguard::CatchEveryExit() {
  std::atexit([] { OnFatality({Fatality::Kind::kExit}); });
}

void Lifeguard::Install() {
  [[maybe_unused]] static const int kOnce = std::atexit([] {
    if (own_guard != nullptr) OnFatality({Fatality::Kind::kExit});
  });
  const Sanitizers& sanitizers = Sanitizers::Get();
  sanitizers.OnDeath([] { OnFatality({Fatality::Kind::kSanitizer}); });
  struct sigaction action{};
  action.sa_sigaction = OnSignal;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const int signal : kFatalSignals) {
    struct sigaction& earlier = earlier_actions[signal];
    sigaction(signal, nullptr, &earlier);
    // A sanitizer's own handler prints the stack, and then aborts.
    if (sanitizers.set_callbacks[0] == nullptr || earlier.sa_handler == SIG_DFL)
      sigaction(signal, &action, nullptr);
  }
}

void Lifeguard::Uninstall() {
  Sanitizers::Get().OnDeath(nullptr);
  for (const int signal : kFatalSignals) {
    struct sigaction current{};
    sigaction(signal, nullptr, &current);
    if (current.sa_sigaction == OnSignal)
      sigaction(signal, &earlier_actions[signal], nullptr);
  }
}

// A worker holds one for as long as it lives.
class Lifeguard::Post {
 public:
  Post(Lifeguard& guard, int worker);
  Post(const Post&) = delete;
  Post& operator=(const Post&) = delete;
  ~Post();

 private:
  std::unique_ptr<char[]> signal_stack_;
};

// A key's destructor runs after those of thread_local variables, and unlike
// them not in a call of exit.
void Lifeguard::Watch(int worker) {
  static const pthread_key_t kPosts = [] {
    pthread_key_t key{};
    pthread_key_create(&key,
                       [](void* post) { delete static_cast<Post*>(post); });
    return key;
  }();
  heap_locks_.NoteArena(worker);
  pthread_setspecific(kPosts, new Post(*this, worker));
}

// The stack is for a handler that runs once the thread's own has overflowed.
Lifeguard::Post::Post(Lifeguard& guard, int worker) {
  constexpr std::size_t kSignalStackBytes = 256 << 10;
  if (stack_t stack{};
      sigaltstack(nullptr, &stack) == 0 && stack.ss_flags == SS_DISABLE) {
    signal_stack_ = std::make_unique_for_overwrite<char[]>(kSignalStackBytes);
    stack = {.ss_sp = signal_stack_.get(),
             .ss_flags = 0,
             .ss_size = kSignalStackBytes};
    sigaltstack(&stack, nullptr);
  }
  own_guard = &guard;
  own_seat = worker;
  guard.seats_[worker].thread = pthread_self();
  guard.seats_[worker].busy = true;
}

Lifeguard::Post::~Post() {
  const stack_t none = {.ss_flags = SS_DISABLE};
  if (signal_stack_ != nullptr) sigaltstack(&none, nullptr);
  Lifeguard& guard = *std::exchange(own_guard, nullptr);
  guard.seats_[std::exchange(own_seat, -1)].busy = false;
  if (--guard.working_ == 0) sem_post(&guard.news_);
}

bool Lifeguard::Wait(std::chrono::nanoseconds limit) {
  const std::chrono::nanoseconds end =
      std::chrono::system_clock::now().time_since_epoch() + limit;
  const timespec deadline = {end.count() / std::nano::den,
                             end.count() % std::nano::den};
  while (sem_timedwait(&news_, &deadline) != 0) {
    if (errno != EINTR) return false;
  }
  return true;
}

void Lifeguard::HaltWorkers() {
  const int halt_signal = SIGRTMAX - 3;
  const auto is_busy = [this](const Seat& seat) {
    return seat.busy && (own_guard != this || &seat != &seats_[own_seat]);
  };
  const auto all_stand = [&] { return std::ranges::none_of(seats_, is_busy); };
  // Between two calls, a worker surely holds no lock.
  halted_ = true;
  if (Poll(20, all_stand)) return;
  struct sigaction action{};
  action.sa_handler = [](int) {
    if (!is_dying && own_guard != nullptr) Park();
  };
  action.sa_flags = SA_ONSTACK;
  sigaction(halt_signal, &action, nullptr);
  for (const Seat& seat : seats_) {
    if (is_busy(seat)) pthread_kill(seat.thread, halt_signal);
  }
  Poll(300, all_stand);
}

void Lifeguard::Park() {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, nullptr);
  if (own_guard != nullptr) own_guard->seats_[own_seat].busy = false;
  while (true) pause();
}

void Lifeguard::OnSignal(int signal, siginfo_t* info, void* /*context*/) {
  OnFatality({Fatality::Kind::kSignal, signal, info->si_addr});
  sigaction(signal, &earlier_actions[signal], nullptr);
  std::raise(signal);
}

// Returns only if it is no run's business.
void Lifeguard::OnFatality(Fatality fatality) {
  constexpr int kMillisecondsForAReport = 10'000;
  if (is_dying) EndProcess(1);
  Lifeguard* const guard =
      own_guard != nullptr ? own_guard : latest_guard.load();
  if (guard == nullptr || guard->process_ != getpid()) return;
  fatality.worker = own_seat;
  const bool first = !guard->claimed_.exchange(true);
  if (first) guard->fatality_ = fatality;
  if (own_guard == nullptr || fatality.kind != Fatality::Kind::kSignal)
    guard->Die(guard->has_fatality_ ? guard->fatality_ : fatality);
  if (first) {
    guard->halted_ = true;
    guard->seats_[own_seat].busy = false;
    guard->has_fatality_ = true;
    sem_post(&guard->news_);
    const auto is_reported = [guard] {
      guard->heap_locks_.OpenIfStuck();
      return guard->dismissed_.load();
    };
    if (!Poll(kMillisecondsForAReport, is_reported)) guard->Die(fatality);
  }
  Park();
}

void Lifeguard::Die(const Fatality& fatality) {
  static std::atomic<bool> someone_is_dying = false;
  is_dying = true;
  if (someone_is_dying.exchange(true)) Park();
  const Unwatched unwatched;
  HaltWorkers();
  EndProcess(last_resort_(fatality));
}

Unwatched::Unwatched() {
  if (const auto begin = Sanitizers::Get().begin_ignoring)
    begin(__FILE__, __LINE__);
}

Unwatched::~Unwatched() {
  if (const auto end = Sanitizers::Get().end_ignoring) end(__FILE__, __LINE__);
}

}  // namespace plumbline::internal
