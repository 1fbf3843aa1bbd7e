// Any sequential object, made linearizable from registers alone: Herlihy's
// universal construction over randomized consensus (Aspnes and Herlihy, section
// 9).
//
// One consensus object after another decides whose request comes next, and each
// process applies that sequence to a copy of its own. For slot s everyone
// proposes process s mod n if it has a request waiting, so a request is decided
// within n + 1 slots of being announced. The log is never trimmed.

#ifndef PLUMBLINE_OBJECTS_CONSENSUS_UNIVERSAL_H_
#define PLUMBLINE_OBJECTS_CONSENSUS_UNIVERSAL_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "plumbline/core/registers.h"
#include "plumbline/objects/consensus/lazy_array.h"
#include "plumbline/objects/consensus/multivalued.h"

namespace plumbline {

// `Sequential` has a Request that fits in a register, and a deterministic
// Apply(Request).
template <typename Sequential>
class Universal {
 public:
  using Request = typename Sequential::Request;

  explicit Universal(int processes)
      : processes_(processes),
        announced_(processes),
        requests_(processes),
        replicas_(processes,
                  {.applied = std::vector<std::uint32_t>(processes)}) {}

  auto Apply(int process, Request request) {
    Replica& replica = replicas_[process];
    const std::uint32_t number = replica.applied[process];
    requests_[process].At(number).Write(request);
    announced_[process].Write(number + 1);
    while (true) {
      const std::size_t slot = replica.next_slot++;
      const int turn = static_cast<int>(slot % processes_);
      const bool waiting = announced_[turn].Read() > replica.applied[turn];
      const std::int64_t next =
          log_.At(slot, processes_).Propose(process, waiting ? turn : process);
      const Request decided =
          requests_[next].At(replica.applied[next]++).Read();
      auto response = replica.object.Apply(decided);
      if (next == process) return response;
    }
  }

 private:
  // Local to one process.
  struct Replica {
    Sequential object;
    std::size_t next_slot = 0;
    std::vector<std::uint32_t> applied;  // Requests of each process.
  };

  int processes_;
  std::vector<Register<std::uint32_t, "announced">> announced_;
  std::vector<internal::LazyArray<Register<Request, "request">>> requests_;
  internal::LazyArray<MultivaluedConsensus> log_;
  std::vector<Replica> replicas_;
};

namespace internal {

struct SequentialQueue {
  struct Request {
    friend std::string ToText(Request request) {
      return request.is_push != 0 ? "push " + std::to_string(request.value)
                                  : "pop";
    }

    std::int32_t is_push = 0;
    std::int32_t value = 0;
  };

  std::optional<std::int32_t> Apply(Request request) {
    if (request.is_push != 0) items.push_back(request.value);
    if (request.is_push != 0 || items.empty()) return std::nullopt;
    const std::int32_t oldest = items.front();
    items.pop_front();
    return oldest;
  }

  std::deque<std::int32_t> items;
};

}  // namespace internal

class UniversalQueue {
 public:
  explicit UniversalQueue(int processes) : queue_(processes) {}

  void Push(int process, std::int32_t value) {
    queue_.Apply(process, {1, value});
  }
  std::optional<std::int32_t> Pop(int process) {
    return queue_.Apply(process, {});
  }

 private:
  Universal<internal::SequentialQueue> queue_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_OBJECTS_CONSENSUS_UNIVERSAL_H_
