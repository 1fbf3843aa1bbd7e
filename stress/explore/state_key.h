// Names the state of an execution exactly, without seeing any thread's locals.
//
// A thread is deterministic, so its state follows from what it has observed:
// the values that it read, and its coins and choices. Add, for each call, how
// many calls of each thread had returned before it, and the history follows as
// well. Add the values of the registers that have been written, and two
// executions with one key have the same futures and the same verdicts.
//
// A value may stand for a node, though, and which one depends on who asked the
// allocator first. So the key also has the order in which threads made
// registers, and a value that may be an address comes with the write that put
// it there.

#ifndef PLUMBLINE_STRESS_EXPLORE_STATE_KEY_H_
#define PLUMBLINE_STRESS_EXPLORE_STATE_KEY_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/explore/execution.h"

namespace plumbline::internal {

class StateKey {
 public:
  // Before each Execution::Start.
  void Restart(int threads);

  void NoteDraw(int thread, bool heads) { Observe(thread, kDraw, heads); }
  void NoteStep(const Execution& execution, const StepRecord& step);

  // Comparable between executions of one scenario. `extra` is part of it.
  const std::string& Of(const Execution& execution, std::uint64_t extra);

 private:
  enum Tag : std::uint8_t { kDraw, kValue, kOrder, kOrigin };

  struct ThreadState {
    std::uint64_t observed = 0;  // A node of the trie.
    // In order of first write, which `observed` determines; addresses differ
    // between executions.
    std::vector<std::pair<const void*, const CellType*>> written;
  };

  void Observe(int thread, Tag tag, std::uint64_t value);
  void Append(std::uint64_t number);
  // 0 for a plain value.
  std::uint64_t OriginOf(const void* address, std::uint64_t value) const;

  std::uint64_t Extend(std::uint64_t node, Tag tag, std::uint64_t value);

  std::vector<ThreadState> threads_;
  std::uint64_t makers_ = 0;  // A node of the trie.
  // Of each register that may hold an address: its writer, and that one's
  // state.
  std::vector<std::pair<const void*, std::uint64_t>> origins_;
  // A trie of all sequences observed: (node and tag, value) to the next node.
  absl::flat_hash_map<std::pair<std::uint64_t, std::uint64_t>, std::uint64_t>
      trie_;
  std::string key_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_STATE_KEY_H_
