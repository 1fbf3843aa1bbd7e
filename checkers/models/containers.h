// The operations of the queue, the stack and the priority queue.

#ifndef PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_
#define PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_

#include <cstdint>

#include "plumbline/checkers/models/model.h"

namespace plumbline::internal {

enum ContainerOp : std::uint8_t { kPush, kPop, kPeek };

inline bool IsRefusedPush(const Call& call) {
  return call.kind == kPush && call.result != nullptr && *call.result == false;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_CONTAINERS_H_
