// The time and memory that the searches of one check share.

#ifndef PLUMBLINE_CHECKERS_BUDGET_H_
#define PLUMBLINE_CHECKERS_BUDGET_H_

#include <atomic>
#include <chrono>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <string>

#include "plumbline/checkers/progress.h"

namespace plumbline::internal {

using TimeLimit = std::optional<std::chrono::duration<double>>;

std::string TimeLimitReason(std::chrono::duration<double> limit);

// Ends a search from wherever it runs out. Never leaves the checkers.
class OutOfBudget : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Safe to use from many threads.
class Budget {
 public:
  // With no limit on memory given, it is half of what is available.
  Budget(TimeLimit timeout, std::optional<std::size_t> max_bytes,
         CheckProgress* progress = nullptr);

  // Throws OutOfBudget once the time is up or Cancel has been called.
  void CheckTime() const;
  void Cancel() { cancelled_ = true; }

  void AddProgress(std::size_t operations) {
    if (progress_ != nullptr) progress_->operations += operations;
  }

 private:
  friend class MemoryAccount;

  const std::chrono::steady_clock::time_point start_ =
      std::chrono::steady_clock::now();
  const TimeLimit timeout_;
  const std::optional<std::size_t> max_bytes_;
  CheckProgress* const progress_;
  std::atomic<std::size_t> used_bytes_ = 0;
  std::atomic<bool> cancelled_ = false;
};

// The share of a budget's memory that one structure holds while it lives.
class MemoryAccount {
 public:
  explicit MemoryAccount(Budget& budget) : budget_(budget) {}
  MemoryAccount(const MemoryAccount&) = delete;
  MemoryAccount& operator=(const MemoryAccount&) = delete;
  ~MemoryAccount() { Refund(bytes_); }

  // Call before allocating. Throws OutOfBudget if that would pass the limit.
  void Charge(std::size_t bytes);
  void Refund(std::size_t bytes);

 private:
  Budget& budget_;
  std::size_t bytes_ = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_BUDGET_H_
