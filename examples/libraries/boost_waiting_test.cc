// Boost.Thread's queues, and an Asio strand on a pool of threads.

#include <boost/asio/post.hpp>
#include <boost/asio/strand.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/thread/concurrent_queues/sync_queue.hpp>
#include <deque>
#include <future>
#include <memory>

#include "support.h"

struct ClosableQueue {
  bool operator==(const ClosableQueue&) const = default;

  std::deque<int> items;
  bool closed = false;
};

TEST(BoostWaitingTest, SyncQueue) {
  using Queue = boost::concurrent::sync_queue<int>;
  using boost::concurrent::queue_op_status;
  plumbline::Subject<Queue, ClosableQueue> queue;
  queue.Op(
      "push",
      [](Queue& q, int item) {
        return q.wait_push(item) == queue_op_status::success;
      },
      [](ClosableQueue& q, int item) {
        if (!q.closed) q.items.push_back(item);
        return !q.closed;
      },
      plumbline::Unique());
  queue
      .Op("pull", Taking<Queue>([](Queue& q, int& item) {
            return q.wait_pull(item) == queue_op_status::success;
          }),
          Taking<ClosableQueue>([](ClosableQueue& q, int& item) {
            if (q.items.empty()) return false;
            item = q.items.front();
            q.items.pop_front();
            return true;
          }))
      .BlocksWhile(
          [](const ClosableQueue& q) { return q.items.empty() && !q.closed; });
  queue
      .Op(
          "close", [](Queue& q) { q.close(); },
          [](ClosableQueue& q) { q.closed = true; })
      .Weight(0.1);
  EXPECT_LINEARIZABLE(queue, Briefly());
}

// Only the strand keeps the pool's two threads from racing on the total.
class StrandCounter {
 public:
  StrandCounter() = default;
  StrandCounter(const StrandCounter&) = delete;
  StrandCounter& operator=(const StrandCounter&) = delete;
  ~StrandCounter() { pool_.join(); }

  int Add(int amount) {
    const auto old = std::make_shared<std::promise<int>>();
    std::future<int> answer = old->get_future();
    boost::asio::post(strand_, [this, amount, old] {
      old->set_value(std::exchange(total_, total_ + amount));
    });
    return answer.get();
  }

 private:
  int total_ = 0;
  boost::asio::thread_pool pool_{2};
  boost::asio::strand<boost::asio::thread_pool::executor_type> strand_{
      pool_.get_executor()};
};

TEST(BoostWaitingTest, Strand) {
  plumbline::Subject<StrandCounter> counter("counter");
  counter.Op("fetch_add",
             [](StrandCounter& c, int amount) { return c.Add(amount); });
  EXPECT_LINEARIZABLE(counter, Briefly());
}
