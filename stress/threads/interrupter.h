// Stops the threads of a run at arbitrary instructions.
//
// Unmodified code has no access at which to delay it, and the system preempts a
// thread only some hundred times a second. So one more thread takes short naps
// on the workers' cores, and each waking stalls whoever runs there. Unlike a
// signal, that changes nothing that the code under test can see.

#ifndef PLUMBLINE_STRESS_THREADS_INTERRUPTER_H_
#define PLUMBLINE_STRESS_THREADS_INTERRUPTER_H_

#include <atomic>
#include <stop_token>
#include <thread>
#include <vector>

namespace plumbline::internal {

class Interrupter {
 public:
  // Runs until it is stopped or destroyed. With one worker it does nothing.
  explicit Interrupter(int workers);

  // A worker calls this now and then, to say which core it is on.
  void NoteCore(int worker);

  void Stop() { thread_ = {}; }

 private:
  void Run(const std::stop_token& stop) const;

  std::vector<std::atomic<int>> core_of_worker_;
  std::jthread thread_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_THREADS_INTERRUPTER_H_
