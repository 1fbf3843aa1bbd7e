#include "plumbline/checkers/setting.h"

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/models/update_results.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<std::shared_ptr<const Model>> ChooseModel(
    const History& history, const CheckOptions& options) {
  if (options.model.own() != nullptr) return Unowned(*options.model.own());
  if (!options.model.name().empty()) return FindModel(options.model.name());
  const Value* named = FromHeader(history, "model");
  if (named == nullptr) return InferModel(history);
  if (const auto name = named->AsString()) return FindModel(*name);
  return BadInput("the header's model must be a string, not ",
                  Abridged(named->ToJson()));
}

}  // namespace

absl::StatusOr<Setting> Setting::Of(const History& history,
                                    const CheckOptions& options) {
  const auto model = ChooseModel(history, options);
  if (!model.ok()) return model.status();
  Setting setting;
  setting.model_ = *model;
  setting.initial_ = options.initial.has_value()
                         ? &*options.initial
                         : FromHeader(history, "initial");
  if ((*model)->refine) {
    if (std::optional<Model> meant =
            (*model)->refine(history, setting.initial_))
      setting.model_ = std::make_shared<const Model>(*std::move(meant));
  }
  setting.update_results_ = FromHeader(history, kResultOf);
  if (setting.update_results_ != nullptr) {
    absl::StatusOr<Model> answering =
        WithUpdateResults(*setting.model_, *setting.update_results_);
    if (!answering.ok()) return answering.status();
    setting.model_ = std::make_shared<const Model>(*std::move(answering));
  }
  if (const Value* capacity = FromHeader(history, "capacity")) {
    if (!(*model)->with_capacity)
      return BadInput("the ", (*model)->name, " model takes no capacity");
    if (capacity->AsInt().value_or(-1) < 0) {
      return BadInput("the capacity must be a whole number, not ",
                      Abridged(capacity->ToJson()));
    }
    setting.model_ = std::make_shared<const Model>(
        (*model)->with_capacity(*capacity->AsInt()));
  }
  if (const Value* spurious = FromHeader(history, "spurious")) {
    setting.spurious_ = spurious->AsObject();
    if (setting.spurious_ == nullptr)
      return BadInput(R"(the header's spurious must be like {"pop":null})");
  }
  return setting;
}

bool Setting::IsSpurious(const History& history, const Operation& op) const {
  if (spurious_ == nullptr || op.pending) return false;
  const auto failure = spurious_->find(history.name(op));
  return failure != spurious_->end() && failure->second == op.result;
}

absl::StatusOr<BoundHistory> Setting::Bind(const History& history) const {
  return BoundHistory::Bind(history, *model_, initial_);
}

Value::Object Setting::Header() const {
  Value::Object header = {{"model", model_->name}};
  if (initial_ != nullptr) header["initial"] = *initial_;
  if (model_->capacity.has_value()) header["capacity"] = *model_->capacity;
  if (update_results_ != nullptr) header[kResultOf] = *update_results_;
  return header;
}

absl::StatusOr<BoundHistory> Setting::BindAsItIs(const History& history) const {
  return BoundHistory::Bind(history, *model_, FromHeader(history, "initial"));
}

}  // namespace plumbline::internal
