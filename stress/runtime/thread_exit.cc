// What runs as a thread exits, as its own steps: the destructors of its
// thread_local objects, latest first ([basic.start.term]), and then those of
// its keys' values, for up to four rounds (pthread_key_create).

#include <pthread.h>
#include <threads.h>

#include <algorithm>
#include <cerrno>
#include <climits>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/future.h"
#include "plumbline/stress/runtime/mutex.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
namespace plumbline::internal {

using Destructor = void (*)(void*);

// In the thread's heap, and of the size of glibc's.
struct alignas(16) ExitHandler {
  Destructor destroy;
  void* object;
  ExitHandler* next;
};

namespace {

struct Key {
  Destructor destroy;
  bool exists;
  bool made_under_test;
};

// Keys may be made before the run. Being a global, it is put back like the
// rest.
constinit Key keys[PTHREAD_KEYS_MAX] = {};  // NOLINT(*-avoid-c-arrays)

constinit Original<void(void*)> original_make_ready(
    "_ZNSt13__future_base13_State_baseV211_Make_ready6_M_setEv");
[[maybe_unused]] const bool kFoundMakeReady = original_make_ready.Find();

int AddExitHandler(Thread& thread, Destructor destroy, void* object) {
  void* block = thread.world.heap.Allocate(thread, sizeof(ExitHandler), 1,
                                           /*picks=*/false);
  thread.exit_handlers =
      new (block) ExitHandler{destroy, object, thread.exit_handlers};
  return 0;
}

void* SpecificOf(const Thread& thread, pthread_key_t key) {
  const auto found = std::ranges::find(thread.specifics, key,
                                       &std::pair<pthread_key_t, void*>::first);
  return found != thread.specifics.end() ? found->second : nullptr;
}

int SetSpecific(Thread& thread, pthread_key_t key, void* value) {
  if (key >= PTHREAD_KEYS_MAX || !keys[key].exists) return EINVAL;
  const auto place = std::ranges::lower_bound(
      thread.specifics, key, {}, &std::pair<pthread_key_t, void*>::first);
  if (place != thread.specifics.end() && place->first == key) {
    place->second = value;
  } else {
    thread.specifics.emplace(place, key, value);
  }
  return 0;
}

// Returns whether any ran.
bool DestroySpecifics(Thread& thread) {
  bool ran = false;
  // A destructor may add to them.
  for (std::size_t i = 0; i < thread.specifics.size(); ++i) {
    const Key key = keys[thread.specifics[i].first];
    void* const value = std::exchange(thread.specifics[i].second, nullptr);
    if (value == nullptr || key.destroy == nullptr ||
        (key.made_under_test && thread.in_version_1()))
      continue;
    thread.UnderTest([&] { key.destroy(value); });
    ran = true;
  }
  return ran;
}

}  // namespace

void RunExitHandlers(Thread& thread) {
  while (ExitHandler* const handler = thread.exit_handlers) {
    thread.exit_handlers = handler->next;
    thread.UnderTest([handler] { handler->destroy(handler->object); });
  }
  for (int round = 0;
       round < PTHREAD_DESTRUCTOR_ITERATIONS && DestroySpecifics(thread);)
    ++round;
}

bool RegisterWithTheLibrary(void* make_ready) {
  original_make_ready(make_ready);
  return under_test != nullptr;
}

PLUMBLINE_MODEL(int, __cxa_thread_atexit_impl,
                (Destructor destroy, void* object, void* module),
                (destroy, object, module),
                AddExitHandler(thread, destroy, object))

PLUMBLINE_REPLACE(int, pthread_key_create,
                  (pthread_key_t * key, Destructor destroy)) {
  const int error = original_pthread_key_create(key, destroy);
  if (error == 0) keys[*key] = {destroy, true, under_test != nullptr};
  return error;
}

PLUMBLINE_REPLACE(int, pthread_key_delete, (pthread_key_t key)) {
  if (key < PTHREAD_KEYS_MAX) keys[key] = {};
  if (under_test != nullptr) {
    const InRuntime runtime(PLUMBLINE_CALLER);
    const auto forget = [key](Thread& thread) {
      std::erase_if(thread.specifics, [key](const auto& specific) {
        return specific.first == key;
      });
    };
    forget(*runtime.thread);
    for (int index = 0; index < runtime.thread->execution().threads(); ++index)
      forget(runtime.thread->world.thread(index));
  }
  return original_pthread_key_delete(key);
}

PLUMBLINE_MODEL(void*, pthread_getspecific, (pthread_key_t key), (key),
                SpecificOf(thread, key))
PLUMBLINE_MODEL(int, pthread_setspecific, (pthread_key_t key, void* value),
                (key, value), SetSpecific(thread, key, value))

PLUMBLINE_DEFINE(int, tss_create, (tss_t * key, Destructor destroy)) {
  return plumbline_pthread_key_create(key, destroy) == 0 ? thrd_success
                                                         : thrd_error;
}
PLUMBLINE_DEFINE(void, tss_delete, (tss_t key)) {
  plumbline_pthread_key_delete(key);
}
PLUMBLINE_MODEL(void*, tss_get, (tss_t key), (key), SpecificOf(thread, key))
PLUMBLINE_MODEL(int, tss_set, (tss_t key, void* value), (key, value),
                ResultOfC11(SetSpecific(thread, key, value)))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)
