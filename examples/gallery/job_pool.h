// A pool whose destructor should finish every job that was posted. The faulty
// one's workers look at the flag before they look at the jobs.

#ifndef GALLERY_JOB_POOL_H_
#define GALLERY_JOB_POOL_H_

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <utility>
#include <vector>

template <bool kFixed>
class JobPool {
 public:
  explicit JobPool(int threads) {
    for (int i = 0; i < threads; ++i)
      workers_.emplace_back([this] { Serve(); });
  }
  JobPool(const JobPool&) = delete;
  JobPool& operator=(const JobPool&) = delete;
  ~JobPool() {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    changed_.notify_all();
  }

  void Post(std::function<void()> job) {
    const std::lock_guard lock(mutex_);
    jobs_.push_back(std::move(job));
    changed_.notify_one();
  }

 private:
  void Serve() {
    while (true) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
      if (kFixed ? jobs_.empty() : stopping_) return;
      const std::function<void()> job = std::move(jobs_.front());
      jobs_.pop_front();
      lock.unlock();
      job();
    }
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> jobs_;
  bool stopping_ = false;
  std::vector<std::jthread> workers_;  // Last, so that they are joined first.
};

#endif  // GALLERY_JOB_POOL_H_
