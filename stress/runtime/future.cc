// A future that becomes ready as its thread exits. libstdc++ does that in
// precompiled code, whose atomics would not be seen. This one file is
// instrumented, so that a thread under test can do it here instead.

#include <future>
#include <memory>

#include "plumbline/stress/runtime/future.h"

// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming,cert-dcl58-cpp)

// Weak, so that a libstdc++ that is linked statically keeps its own.
[[gnu::weak]] void std::__future_base::_State_baseV2::_Make_ready::_M_set() {
  if (!plumbline::internal::RegisterWithTheLibrary(this)) return;
  _M_cb = [](void* self) {
    const auto* const errand = static_cast<_Make_ready*>(self);
    const std::shared_ptr state = errand->_M_shared_state.lock();
    delete errand;
    if (state != nullptr)
      state->_M_status._M_store_notify_all(_Status::__ready,
                                           std::memory_order_release);
  };
}

// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming,cert-dcl58-cpp)
