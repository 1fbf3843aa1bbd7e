// The way from the code under test into the runtime.
//
// The runtime defines ThreadSanitizer's functions, and those of the C library
// that synchronise, wait or touch memory. Being in the program, they take the
// place of the library's for shared libraries too. Outside a schedule, each
// just does what was asked.

#ifndef PLUMBLINE_STRESS_RUNTIME_ENTRY_H_
#define PLUMBLINE_STRESS_RUNTIME_ENTRY_H_

#include <dlfcn.h>

#include <cstdint>

#include "plumbline/stress/runtime/thread.h"

// They have a section of their own, so that they can be told from the user's
// code.
#define PLUMBLINE_ENTRY \
  extern "C" [[gnu::visibility("default"), gnu::section("plumbline_entries")]]

#define PLUMBLINE_CALLER __builtin_return_address(0)

// NOLINTBEGIN(bugprone-macro-parentheses)

// Starts the definition of the symbol `name`, under another name in C++ so that
// it meets no header's declaration.
#define PLUMBLINE_DEFINE(Result, name, parameters)               \
  PLUMBLINE_ENTRY Result plumbline_##name parameters asm(#name); \
  Result plumbline_##name parameters

// The same, with the library's own as `original_<name>`.
#define PLUMBLINE_REPLACE(Result, name, parameters)                          \
  constinit Original<Result parameters> original_##name(#name);              \
  [[maybe_unused]] static const bool kFound_##name = original_##name.Find(); \
  PLUMBLINE_DEFINE(Result, name, parameters)

// In a schedule, `name` returns `modelled`, which may use `thread`.
#define PLUMBLINE_MODEL_SINCE(since, Result, name, parameters, arguments, \
                              modelled)                                   \
  PLUMBLINE_REPLACE(Result, name, parameters) {                           \
    if (under_test == nullptr) return original_##name arguments;          \
    const InRuntime runtime(PLUMBLINE_CALLER, Since::since);              \
    [[maybe_unused]] Thread& thread = *runtime.thread;                    \
    return modelled;                                                      \
  }
#define PLUMBLINE_MODEL(...) PLUMBLINE_MODEL_SINCE(kVersion2, __VA_ARGS__)

// NOLINTEND(bugprone-macro-parentheses)

namespace plumbline::internal {

// Set while the thread runs the code under test.
inline constinit thread_local Thread* under_test = nullptr;

// Marks a scope as the runtime's own, for a thread that is under test. The
// linker may give the runtime an instrumented copy of any inline function, so
// nothing of the kind may be called before this has been made.
class InRuntime {
 public:
  // For what only the compiler or the harness calls.
  [[gnu::always_inline]] explicit InRuntime(const void* caller)
      : thread(under_test) {
    under_test = nullptr;
    thread->caller = reinterpret_cast<std::uintptr_t>(caller);
  }
  [[gnu::always_inline]] InRuntime(const void* caller, Since since)
      : InRuntime(caller) {
    thread->EnterFromAnywhere(since);
  }
  InRuntime(const InRuntime&) = delete;
  InRuntime& operator=(const InRuntime&) = delete;
  [[gnu::always_inline]] ~InRuntime() {
    under_test = thread;
    if (thread->unusual) [[unlikely]]
      thread->LeaveUnusually();
  }

  Thread* const thread;
};

void* FindOriginal(const char* name);

// A library's function that the runtime has replaced. It is looked up at
// start-up, or earlier if it is needed earlier.
template <typename Signature>
class Original;

template <typename Result, typename... Parameters>
class Original<Result(Parameters...)> {
 public:
  constexpr explicit Original(const char* name) : name_(name) {}

  [[gnu::always_inline]] Result operator()(Parameters... arguments) {
    if (function_ == nullptr) [[unlikely]]
      Find();
    return function_(arguments...);
  }

  bool Find() {
    function_ =
        reinterpret_cast<Result (*)(Parameters...)>(FindOriginal(name_));
    return function_ != nullptr;
  }

 private:
  const char* name_;
  Result (*function_)(Parameters...) = nullptr;
};

bool IsInAnEntry(std::uintptr_t code);

// Of __tsan_func_entry.
std::uintptr_t AddressOfFunctionEntry();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ENTRY_H_
