// A Treiber stack that reuses its nodes. The fault is ABA: a pop stalls, its
// node leaves and comes back, and its compare-and-swap then installs a stale
// link. The fix counts the changes beside the pointer.

#ifndef GALLERY_ABA_STACK_H_
#define GALLERY_ABA_STACK_H_

#include <array>
#include <atomic>
#include <cstdint>
#include <optional>

template <bool kFixed>
class AbaStack {
 public:
  void Push(int item) {
    std::uint32_t node = Take(spare_);
    if (node == kNone) node = ++made_;
    nodes_.at(node).item = item;
    Put(top_, node);
  }

  std::optional<int> Pop() {
    const std::uint32_t node = Take(top_);
    if (node == kNone) return std::nullopt;
    const int item = nodes_[node].item;
    Put(spare_, node);
    return item;
  }

 private:
  static constexpr std::uint32_t kNone = 0;

  struct Node {
    std::atomic<int> item;
    std::atomic<std::uint32_t> next;
  };
  struct Head {
    Head With(std::uint32_t other) const {
      return {other, kFixed ? changes + 1 : 0};
    }

    std::uint32_t node = kNone;
    std::uint32_t changes = 0;
  };

  void Put(std::atomic<Head>& list, std::uint32_t node) {
    Head head = list.load();
    do {
      nodes_[node].next = head.node;
    } while (!list.compare_exchange_weak(head, head.With(node)));
  }

  std::uint32_t Take(std::atomic<Head>& list) {
    Head head = list.load();
    while (head.node != kNone && !list.compare_exchange_weak(
                                     head, head.With(nodes_[head.node].next))) {
    }
    return head.node;
  }

  std::array<Node, 64> nodes_{};
  std::atomic<std::uint32_t> made_ = 0;
  std::atomic<Head> top_{};
  std::atomic<Head> spare_{};
};

#endif  // GALLERY_ABA_STACK_H_
