// A queue whose pop may pass over up to k older items, and the bag, whose pop
// may pass over any number. A pop returns null only if it is empty.
//
// A pop takes from the *window* of the k + 1 oldest items. An item never leaves
// the window but by a pop, so the order within it does not matter.
//
// Which item a pending pop took is left open. Such pops are numbered from 1,
// and each item notes how many came before it entered the window, so pop j may
// have taken any item whose note is below j. By Hall's theorem they can all
// have had one if, for each j, there are j such items. Where there are just j,
// those are surely gone; any other may still be there. So one state stands
// exactly for all that are possible, and a step has one outcome.

#include <algorithm>

#include "absl/hash/hash.h"
#include "plumbline/checkers/models/containers.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class WindowState {
 public:
  WindowState(std::size_t width, std::size_t capacity)
      : width_(width), capacity_(capacity) {}

  bool Step(const Call& call) {
    if (IsPush(call)) return PushMayReturn(call, Push(call.args[0]));
    if (window_.empty()) return call.MayReturn(nullptr);
    if (call.result == nullptr) {
      ++open_pops_;
    } else {
      // Of equal items the newest, since the others serve more pending pops.
      const auto taken = std::find_if(
          window_.rbegin(), window_.rend(),
          [&](const Item& item) { return call.MayReturn(item.first); });
      if (taken == window_.rend()) return false;
      window_.erase(std::next(taken).base());
    }
    if (open_pops_ > 0) RemoveTheSurelyGone();
    if (!behind_.empty()) {
      Admit(behind_.front());
      behind_.erase(behind_.begin());
    }
    return true;
  }

  bool Push(const Value& item) {
    const std::size_t in_window = window_.size() - open_pops_;
    if (in_window + behind_.size() == capacity_) return false;
    if (in_window < width_) {
      Admit(item);
    } else {
      behind_.push_back(item);
    }
    return true;
  }

  bool operator==(const WindowState&) const = default;
  std::size_t Hash() const {
    return absl::HashOf(window_, behind_, open_pops_);
  }
  std::size_t HeapBytes() const {
    std::size_t bytes = BytesOfItems(behind_) + window_.size() * sizeof(Item);
    for (const Item& item : window_) bytes += internal::HeapBytes(item.first);
    return bytes;
  }
  std::string Describe() const {
    if (window_.empty()) return "it is empty";
    Value::Array next;
    next.reserve(window_.size());
    for (const Item& item : window_) next.push_back(item.first);
    std::string text = Concat("it holds ", Abridged(Value(next).ToJson()));
    if (open_pops_ > 0)
      text +=
          Concat(" less what ", Counted(open_pops_, "pending pop"), " took");
    if (!behind_.empty())
      text += Concat(", and behind those ", Abridged(Value(behind_).ToJson()));
    return text;
  }

 private:
  using Item = std::pair<Value, std::size_t>;  // With its note.

  void Admit(const Value& item) {
    window_.emplace(
        std::ranges::upper_bound(window_, item, IsLess, &Item::first), item,
        open_pops_);
  }

  void RemoveTheSurelyGone() {
    std::vector<std::size_t> with_note(open_pops_ + 1);
    for (const Item& item : window_) ++with_note[item.second];
    std::size_t gone = 0;
    for (std::size_t pop = 1, in_reach = 0; pop <= open_pops_; ++pop) {
      in_reach += with_note[pop - 1];
      if (in_reach == pop) gone = pop;
    }
    std::erase_if(window_,
                  [&](const Item& item) { return item.second < gone; });
    for (Item& item : window_) item.second -= gone;
    open_pops_ -= gone;
  }

  std::size_t width_;
  std::size_t capacity_;
  std::vector<Item> window_;  // By value, and then the oldest first.
  Value::Array behind_;       // The oldest first.
  std::size_t open_pops_ = 0;
};

absl::StatusOr<std::unique_ptr<State>> StartWindow(std::size_t width,
                                                   std::size_t capacity,
                                                   const Value* initial) {
  const absl::StatusOr<Value::Array> items = InitialItems(capacity, initial);
  if (!items.ok()) return items.status();
  WindowState state(width, capacity);
  for (const Value& item : *items) state.Push(item);
  return MakeState(std::move(state));
}

Model WindowModel(std::string name, std::size_t width) {
  return AsContainer(
      {.name = std::move(name),
       .signatures = {PushSignature("push"), {"pop", 0}, DrainSignature()}},
      std::bind_front(StartWindow, width));
}

}  // namespace

Model BagModel() { return WindowModel("bag", SIZE_MAX); }

Model RelaxedQueueModel() {
  Model family = WindowModel("relaxed-queue:K", 1);
  family.with_k = [](std::uint32_t k) {
    return WindowModel(Concat("relaxed-queue:", k), std::size_t{k} + 1);
  };
  return family;
}

}  // namespace plumbline::internal
