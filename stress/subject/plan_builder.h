// Fills in a Subject's Plan, whose many containers users' files then need not
// compile. Subject has the meaning of each function.

#ifndef PLUMBLINE_STRESS_SUBJECT_PLAN_BUILDER_H_
#define PLUMBLINE_STRESS_SUBJECT_PLAN_BUILDER_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <typeinfo>
#include <vector>

#include "plumbline/checkers/spec.h"
#include "plumbline/stress/subject/op_plan.h"

namespace plumbline {

class History;

namespace internal {

struct Plan;

// Never used. Its entry in the debug information leads to that of `T`.
template <typename T>
inline constinit T* type_mark = nullptr;

using Script = std::function<void(Caller& me)>;

using MakeObject = std::function<std::shared_ptr<void>(int threads)>;

class PlanBuilder {
 public:
  // Of the object's type; `mark` is the address of its type_mark.
  PlanBuilder(const std::type_info& type, std::size_t size, const void* mark);
  PlanBuilder(const PlanBuilder& other);
  PlanBuilder(PlanBuilder&& other) noexcept;
  PlanBuilder& operator=(PlanBuilder other) noexcept;
  ~PlanBuilder();

  const Plan& plan() const { return *plan_; }

  void Specify(Spec model);
  void SpecifyByReference(
      std::function<Spec(std::shared_ptr<const Plan> plan)> model);
  void MakeWith(const MakeObject& make, bool sees_threads);
  OpPlan& AddOp(const std::string& name, bool sees_threads);

  void Name(std::string name);
  void SetInHeader(const char* key, Value value);
  void KeyByFirstArgument();
  void SizeRole(const std::string& role, int threads);
  void SetScript(Script script);
  void SetScenario(std::vector<Script> threads);
  void AddBefore(Script script);
  void AddAfter(Script script);
  void AddDrain(std::string name);
  void AddInvariant(std::string name,
                    std::function<bool(void* object, const History&)> holds,
                    bool sees_history);
  void AddPerThread(std::function<std::shared_ptr<void>()> set_up);
  void AddPerRound(
      std::function<std::shared_ptr<void>(void* object, Caller& me)> set_up);

 private:
  Plan* plan_;  // Owned. A unique_ptr would cost each test more to compile.
};

}  // namespace internal

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_PLAN_BUILDER_H_
