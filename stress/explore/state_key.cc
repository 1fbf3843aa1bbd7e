#include "plumbline/stress/explore/state_key.h"

#include <algorithm>
#include <ranges>

namespace plumbline::internal {

void StateKey::Restart(int threads) {
  threads_.resize(threads);
  makers_ = 0;
  origins_.clear();
  for (ThreadState& thread : threads_) {
    thread.observed = 0;
    thread.written.clear();
  }
}

void StateKey::Observe(int thread, Tag tag, std::uint64_t value) {
  std::uint64_t& node = threads_[thread].observed;
  node = Extend(node, tag, value);
}

std::uint64_t StateKey::Extend(std::uint64_t node, Tag tag,
                               std::uint64_t value) {
  return trie_.try_emplace({4 * node + tag, value}, trie_.size() + 1)
      .first->second;
}

std::uint64_t StateKey::OriginOf(const void* address,
                                 std::uint64_t value) const {
  if (value < CellType::kLargestPlainValue) return 0;
  for (const auto& [cell, origin] : std::views::reverse(origins_)) {
    if (cell == address) return origin;
  }
  return 0;
}

void StateKey::NoteStep(const Execution& execution, const StepRecord& step) {
  const bool reads = step.accessed() && step.access.kind != AccessKind::kWrite;
  Observe(step.thread, kValue, reads ? step.before : 0);
  if (const std::uint64_t origin =
          reads ? OriginOf(step.access.address, step.before) : 0)
    Observe(step.thread, kOrigin, origin);
  if (step.registers_made > 0) makers_ = Extend(makers_, kOrigin, step.thread);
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
    if (step.after >= CellType::kLargestPlainValue) {
      origins_.emplace_back(
          step.access.address,
          threads_[step.thread].observed * threads_.size() + step.thread);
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
  Append(makers_);
  for (int index = 0; index < execution.threads(); ++index) {
    const ThreadState& thread = threads_[index];
    Append(2 * thread.observed + (execution.thread(index).alive() ? 1 : 0));
    for (const auto& [address, type] : thread.written) {
      const std::uint64_t value = type->load(address, 0);
      Append(value);
      if (value >= CellType::kLargestPlainValue)
        Append(OriginOf(address, value));
    }
  }
  return key_;
}

}  // namespace plumbline::internal
