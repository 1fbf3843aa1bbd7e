// Tests a concurrent type of your own, unmodified. docs/api.md is the guide.
//
//   plumbline::Subject<MyQueue> queue("queue");
//   queue.Op("push", [](MyQueue& q, int v) { q.Push(v); });
//   queue.Op("pop", [](MyQueue& q) { return q.TryPop(); });  // An optional.
//   plumbline::TestReport report = queue.Run();
//   if (!report.passed()) std::cerr << report.text;
//
// A run is many rounds. In each, threads call the operations at random on a
// fresh object, and the history is checked. The class is in
// subject/declarations.h, and expect.h has the GoogleTest form.

#ifndef PLUMBLINE_STRESS_SUBJECT_H_
#define PLUMBLINE_STRESS_SUBJECT_H_

#include "absl/status/statusor.h"
#include "plumbline/checkers/model_of.h"
#include "plumbline/stress/subject/declarations.h"
#include "plumbline/stress/subject/reference.h"
#include "plumbline/stress/subject/run.h"
#include "plumbline/stress/target.h"

namespace plumbline {

template <typename Object, typename Reference>
TestReport Subject<Object, Reference>::Run(const TestOptions& options) const {
  return internal::RunPlan(plan_.plan(), options);
}

template <typename Object, typename Reference>
auto Subject<Object, Reference>::AsTarget() const {
  return internal::TryTargetOf(plan_.plan());
}

}  // namespace plumbline

#endif  // PLUMBLINE_STRESS_SUBJECT_H_
