// A Subject with its types erased, so that the work on it is compiled once.

#ifndef PLUMBLINE_STRESS_SUBJECT_PLAN_H_
#define PLUMBLINE_STRESS_SUBJECT_PLAN_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "plumbline/checkers/model_of.h"
#include "plumbline/checkers/models/waits.h"
#include "plumbline/core/history.h"
#include "plumbline/stress/subject/op_plan.h"
#include "plumbline/stress/subject/plan_builder.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

struct Plan {
  // Throws if there is none.
  const OpPlan& Find(std::string_view op_name) const;
  bool Blocks() const;

  std::string name;
  Spec model;
  // Instead of `model`, for a sequential class.
  std::function<Spec(std::shared_ptr<const Plan> plan)> reference_model;
  bool keyed = false;
  // Whether the factory or an operation is told of the threads.
  bool sees_threads = false;
  // Every thread may be waiting at once, so on real threads one makes no calls
  // of its own: an extra one if the test cannot tell, and else the last.
  enum class Spare : std::uint8_t { kNone, kExtra, kLast } spare = Spare::kNone;
  Value::Object header;
  Consistency consistency = Consistency::kLinearizable;

  MakeObject make;
  std::deque<OpPlan> ops;  // Their addresses last.
  std::map<std::string, int> role_sizes;

  // For RunSchedules, instead of all the rest but the name.
  std::function<void()> body;

  Script script;
  std::vector<Script> scenario;
  std::vector<Script> before;
  std::vector<Script> after;
  std::vector<std::string> drains;  // The operations of those that drain.
  std::vector<std::function<std::shared_ptr<void>()>> per_thread;
  std::vector<std::function<std::shared_ptr<void>(void* object, Caller& me)>>
      per_round;

  struct Invariant {
    std::string name;
    std::function<bool(void* object, const History& history)> holds;
    bool sees_history = true;
  };
  std::vector<Invariant> invariants;

  Root root;  // But for its address, which `make` gives.
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_PLAN_H_
