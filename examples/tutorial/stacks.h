// A lock-free stack with a fault, and the same one mended.

#ifndef TUTORIAL_STACKS_H_
#define TUTORIAL_STACKS_H_

#include <atomic>
#include <optional>
#include <utility>

// Nodes live as long as the stack, so none is freed or reused under a reader.
class StackBase {
 public:
  StackBase() = default;
  StackBase(const StackBase&) = delete;
  StackBase& operator=(const StackBase&) = delete;
  ~StackBase() {
    for (Node* node = newest_; node != nullptr;) {
      delete std::exchange(node, node->older);
    }
  }

  void Push(int item) {
    Node* node = new Node{item, top.load()};
    node->older = newest_.exchange(node);
    while (!top.compare_exchange_weak(node->below, node)) {
    }
  }

 protected:
  struct Node {
    int item;
    Node* below;
    Node* older = nullptr;
  };

  std::atomic<Node*> top = nullptr;

 private:
  std::atomic<Node*> newest_ = nullptr;
};

class BuggyStack : public StackBase {
 public:
  std::optional<int> Pop() {
    Node* node = top.load();
    if (node == nullptr) return std::nullopt;
    top.store(node->below);
    return node->item;
  }
};

class FixedStack : public StackBase {
 public:
  std::optional<int> Pop() {
    Node* node = top.load();
    while (node != nullptr && !top.compare_exchange_weak(node, node->below)) {
    }
    if (node == nullptr) return std::nullopt;
    return node->item;
  }
};

#endif  // TUTORIAL_STACKS_H_
