#include "plumbline/stress/explore/state_key.h"

#include <algorithm>

namespace plumbline::internal {

void StateKey::Restart(int threads) {
  threads_.resize(threads);
  for (ThreadState& thread : threads_) {
    thread.observed = 0;
    thread.written.clear();
  }
}

void StateKey::Observe(int thread, Tag tag, std::uint64_t value) {
  std::uint64_t& node = threads_[thread].observed;
  node = trie_.try_emplace({4 * node + tag, value}, trie_.size() + 1)
             .first->second;
}

void StateKey::NoteStep(const Execution& execution, const StepRecord& step) {
  const bool reads = step.accessed() && step.access.kind != AccessKind::kWrite;
  Observe(step.thread, kValue, reads ? step.before : 0);
  for (const std::uint64_t value : step.recalled) {
    Observe(step.thread, kValue, value);
  }
  for (int other = 0; step.called && other < execution.threads(); ++other) {
    if (other == step.thread) continue;
    Observe(step.thread, kOrder, execution.thread(other).calls_completed);
  }
  if (step.accessed() && step.access.kind != AccessKind::kRead) {
    auto& written = threads_[step.thread].written;
    const std::pair cell(step.access.address, step.access.type);
    if (std::find(written.begin(), written.end(), cell) == written.end()) {
      written.push_back(cell);
    }
  }
}

void StateKey::Append(std::uint64_t number) {
  for (; number >= 0x80; number >>= 7) key_ += static_cast<char>(number | 0x80);
  key_ += static_cast<char>(number);
}

const std::string& StateKey::Of(const Execution& execution,
                                std::uint64_t extra) {
  key_.clear();
  Append(extra);
  for (int index = 0; index < execution.threads(); ++index) {
    const ThreadState& thread = threads_[index];
    Append(2 * thread.observed + (execution.thread(index).alive() ? 1 : 0));
    for (const auto& [address, type] : thread.written) {
      Append(type->load(address));
    }
  }
  return key_;
}

}  // namespace plumbline::internal
