// A history that is well-formed for a model: what every engine starts from.

#ifndef PLUMBLINE_CHECKERS_BOUND_HISTORY_H_
#define PLUMBLINE_CHECKERS_BOUND_HISTORY_H_

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/checkers/models/model.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

class BoundHistory {
 public:
  // Fails, naming the operation, unless each one fits a signature and returns
  // no earlier than it is called, a process's calls do not overlap, and the
  // model's own rules are kept. `history` and `model` must outlive the result.
  static absl::StatusOr<BoundHistory> Bind(const History& history,
                                           const Model& model,
                                           const Value* initial);

  const History& history() const { return *history_; }
  const Model& model() const { return *model_; }
  const State& initial_state() const { return *initial_state_; }
  const Value& initial_value() const { return initial_value_; }  // Or null.

  std::size_t size() const { return history_->size(); }
  const Operation& operator[](OpIndex index) const {
    return (*history_)[index];
  }

  Call call(OpIndex index) const {
    const Operation& op = (*this)[index];
    return {kind_of_name_[op.name_index()], op.process, history_->args(op),
            op.pending ? nullptr : &op.result, model_names_[op.name_index()]};
  }

  // See OrderByCall.
  std::span<const OpIndex> by_call() const { return by_call_; }

  // A pending call and a later one of the same process, if there are any. That
  // is a client that gave up waiting; only some models can allow it.
  const std::optional<std::pair<OpIndex, OpIndex>>& call_after_pending() const {
    return call_after_pending_;
  }

  const std::vector<std::string>& warnings() const { return warnings_; }

  std::string Describe(OpIndex index) const {
    return internal::Describe(*history_, (*this)[index]);
  }

  // `pop() -> 7 in process 1`.
  std::string Summary(OpIndex index) const;

  // An error of `message` and the operation, placed at `word` in its file.
  absl::Status Reject(OpIndex index, std::string_view word,
                      std::string_view message) const;
  absl::Status Reject(OpIndex index, std::string_view message) const {
    return Reject(index, history_->name((*this)[index]), message);
  }

  // The error for two calls of one process that overlap.
  absl::Status Overlap(OpIndex first, OpIndex second) const;

 private:
  BoundHistory(const History& history, const Model& model);

  absl::Status CheckOperations();
  absl::Status CheckSignature(OpIndex index);
  absl::Status CheckProcesses();

  const History* history_;
  const Model* model_;
  std::unique_ptr<State> initial_state_;
  Value initial_value_;
  std::vector<std::size_t> kind_of_name_;
  std::vector<std::string_view> model_names_;  // As the signatures have them.
  std::vector<OpIndex> by_call_;
  std::optional<std::pair<OpIndex, OpIndex>> call_after_pending_;
  std::vector<std::string> warnings_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_BOUND_HISTORY_H_
