#include "plumbline/stress/runtime/sites.h"

namespace plumbline::internal {

void Sites::Clear() {
  node_storage_.assign(kRoot + 1, {0, kRoot, 0});
  nodes_ = node_storage_.data();
  Rehash(12);
}

void Sites::Rehash(int bits) {
  slot_storage_.assign(std::size_t{1} << bits, {});
  slots_ = slot_storage_.data();
  shift_ = 64 - bits;
  for (const Slot& node : node_storage_) {
    if (node.child != 0) Find(node.parent, node.address) = node;
  }
}

Sites::Slot& Sites::Find(std::uint32_t parent, std::uintptr_t address) {
  std::size_t index = IndexOf(parent, address);
  while (slots_[index].child != 0 &&
         (slots_[index].address != address || slots_[index].parent != parent))
    index = (index + 1) & (slot_storage_.size() - 1);
  return slots_[index];
}

std::uint32_t Sites::Add(std::uint32_t parent, std::uintptr_t address) {
  Slot& slot = Find(parent, address);
  if (slot.child != 0) return slot.child;
  slot = {address, parent, static_cast<std::uint32_t>(node_storage_.size())};
  node_storage_.push_back(slot);
  nodes_ = node_storage_.data();
  if (4 * node_storage_.size() > slot_storage_.size()) Rehash(64 - shift_ + 1);
  return node_storage_.back().child;
}

std::vector<std::uintptr_t> Sites::StackOf(std::uint32_t site) const {
  constexpr std::size_t kDeepest = 64;
  std::vector<std::uintptr_t> stack;
  for (; site != kRoot && stack.size() < kDeepest; site = Parent(site)) {
    if (nodes_[site].address != 0) stack.push_back(nodes_[site].address);
  }
  return stack;
}

}  // namespace plumbline::internal
