// What a history is to be checked against, from its header and the options.

#ifndef PLUMBLINE_CHECKERS_SETTING_H_
#define PLUMBLINE_CHECKERS_SETTING_H_

#include <memory>
#include <optional>

#include "absl/status/statusor.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/check.h"

namespace plumbline::internal {

class Setting {
 public:
  // Both must outlive it.
  static absl::StatusOr<Setting> Of(const History& history,
                                    const CheckOptions& options);

  const Model& model() const { return *model_; }

  // Such a failure is always legal and has no effect, so the rest of the
  // history decides. Bind takes a history without them.
  bool allows_spurious_failures() const { return spurious_ != nullptr; }
  bool IsSpurious(const History& history, const Operation& op) const;

  absl::StatusOr<BoundHistory> Bind(const History& history) const;

  // A header that says all this, but for the spurious failures.
  Value::Object Header() const;

  // For a history with such a header, whose initial value may have changed.
  absl::StatusOr<BoundHistory> BindAsItIs(const History& history) const;

 private:
  Setting() = default;

  std::shared_ptr<const Model> model_;
  const Value* initial_ = nullptr;
  const Value::Object* spurious_ = nullptr;
  const Value* update_results_ = nullptr;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_SETTING_H_
