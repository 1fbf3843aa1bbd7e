// A forked process that does a job and sends messages to its parent.
//
//   absl::StatusOr<Child> child = Child::Start([](Outbox out) { out.Send("hi");
//   }); while (const auto message = child->Receive()) Use(*message); const int
//   status = child->Reap();

#ifndef PLUMBLINE_CORE_BASE_CHILD_H_
#define PLUMBLINE_CORE_BASE_CHILD_H_

#include <sys/types.h>

#include <chrono>
#include <cstddef>
#include <functional>
#include <new>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "absl/status/statusor.h"

namespace plumbline::internal {

// The child's end of the line.
class Outbox {
 public:
  explicit Outbox(int descriptor) : descriptor_(descriptor) {}

  // Allocates nothing. It ends the process if the parent has gone.
  void Send(std::string_view message) const;

 private:
  int descriptor_;
};

class Child {
 public:
  // The child has only the calling thread. It ends with the job, running no
  // destructors, or with that thread of the parent; and it dumps no core.
  static absl::StatusOr<Child> Start(const std::function<void(Outbox)>& job);

  Child(Child&& other) noexcept;
  Child& operator=(Child&&) = delete;
  // Kills it, unless it has been reaped.
  ~Child();

  // Those of `children` that Receive would not wait for, once there are any or
  // `patience` has passed. A signal may end the wait early.
  static std::vector<Child*> Ready(std::span<Child* const> children,
                                   std::chrono::milliseconds patience);

  // The next whole message; nothing once the child has ended.
  std::optional<std::string> Receive() const;

  // Waits for its end, and gives that as waitpid does.
  int Reap();

  pid_t id() const { return id_; }

 private:
  Child(pid_t id, int descriptor) : id_(id), descriptor_(descriptor) {}

  pid_t id_;
  int descriptor_;
};

// "dies of SIGKILL" or "exits with 3", for what Reap gave.
std::string DescribeEnd(int status);

// Memory that a child process shares with its parent.
void* MapShared(std::size_t bytes);
void UnmapShared(void* start, std::size_t bytes);

template <typename T>
  requires std::is_trivially_destructible_v<T>
class SharedWithChild {
 public:
  SharedWithChild() = default;
  SharedWithChild(const SharedWithChild&) = delete;
  SharedWithChild& operator=(const SharedWithChild&) = delete;
  ~SharedWithChild() { UnmapShared(value_, sizeof(T)); }

  T& operator*() const { return *value_; }
  T* operator->() const { return value_; }

 private:
  T* const value_ = new (MapShared(sizeof(T))) T();
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_CHILD_H_
