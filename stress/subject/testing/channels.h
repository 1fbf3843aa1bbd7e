// Queues whose calls wait, for the tests on real threads and of instrumented
// code.

#ifndef PLUMBLINE_STRESS_SUBJECT_TESTING_CHANNELS_H_
#define PLUMBLINE_STRESS_SUBJECT_TESTING_CHANNELS_H_

#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>

#include "plumbline/stress/subject.h"

namespace plumbline::internal {

enum class ChannelFault : std::uint8_t { kNone, kSilentPush, kCloseWakesOne };

// It holds two items. Once it is closed, pushes fail, and pops too when it is
// empty.
class Channel {
 public:
  static constexpr std::size_t kCapacity = 2;

  explicit Channel(ChannelFault fault = ChannelFault::kNone) : fault_(fault) {}

  bool Push(int item, bool waits = true) {
    std::unique_lock lock(mutex_);
    if (waits)
      room_.wait(lock, [this] { return closed_ || items_.size() < kCapacity; });
    if (closed_ || items_.size() == kCapacity) return false;
    items_.push_back(item);
    if (fault_ != ChannelFault::kSilentPush) filled_.notify_one();
    return true;
  }

  std::optional<int> Pop(
      std::optional<std::chrono::microseconds> limit = std::nullopt) {
    std::unique_lock lock(mutex_);
    const auto ready = [this] { return closed_ || !items_.empty(); };
    if (!limit.has_value()) filled_.wait(lock, ready);
    if (limit.has_value() && limit->count() > 0)
      filled_.wait_for(lock, *limit, ready);
    if (items_.empty()) return std::nullopt;
    const int item = items_.front();
    items_.pop_front();
    room_.notify_one();
    return item;
  }

  void Close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    room_.notify_all();
    fault_ == ChannelFault::kCloseWakesOne ? filled_.notify_one()
                                           : filled_.notify_all();
  }

 private:
  const ChannelFault fault_;
  std::mutex mutex_;
  std::condition_variable filled_;
  std::condition_variable room_;
  std::deque<int> items_;
  bool closed_ = false;
};

inline auto WaitingQueue(ChannelFault fault = ChannelFault::kNone,
                         const char* pusher = "", const char* popper = "") {
  Subject<Channel> queue("queue", [fault] { return Channel(fault); });
  queue.Capacity(Channel::kCapacity);
  queue.Op("push", [](Channel& c, int item) { c.Push(item); })
      .Blocks()
      .Role(pusher);
  queue.Op("pop", [](Channel& c) { return c.Pop(); }).Blocks().Role(popper);
  return queue;
}

// With calls that give up, too.
inline auto MixedQueue() {
  using std::chrono::microseconds;
  Subject<Channel> queue = WaitingQueue();
  queue.Op("try_push",
           [](Channel& c, int item) { return c.Push(item, false); });
  queue.Op("try_pop", [](Channel& c) { return c.Pop(microseconds(0)); });
  queue.Op("pop_for", [](Channel& c) { return c.Pop(microseconds(20)); });
  return queue;
}

struct PlainChannel {
  bool Push(int item) {
    if (!closed) items.push_back(item);
    return !closed;
  }
  std::optional<int> Pop() {
    if (items.empty()) return std::nullopt;
    const int item = items.front();
    items.pop_front();
    return item;
  }
  void Close() { closed = true; }
  bool MustWaitForAnItem() const { return items.empty() && !closed; }
  bool operator==(const PlainChannel&) const = default;

  std::deque<int> items;
  bool closed = false;
};

inline auto ClosingQueue(ChannelFault fault = ChannelFault::kNone) {
  Subject<Channel, PlainChannel> queue({}, [fault] { return Channel(fault); });
  queue.Op("push", [](auto& c, int item) { return c.Push(item); })
      .BlocksWhile([](const auto& c) {
        return c.items.size() == Channel::kCapacity && !c.closed;
      });
  queue.Op("pop", [](auto& c) { return c.Pop(); })
      .Weight(2)
      .BlocksWhile(&PlainChannel::MustWaitForAnItem);
  queue.Op("close", [](auto& c) { c.Close(); }).Weight(0.3);
  return queue;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_TESTING_CHANNELS_H_
