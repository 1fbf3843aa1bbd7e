#include "plumbline/checkers/translate/choose_model.h"

#include <algorithm>
#include <vector>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/translate/terms.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

using Models = std::vector<const Model*>;

bool HasOnlyReads(const History& history) {
  return history.names() == std::vector<std::string>{"read"};
}

bool CouldBeReadFrom(const Model& model, const History& history,
                     const Value& result) {
  if (model.name == "counter") return result.AsInt().has_value();
  if (model.name == "snapshot-set")
    return result.is_null() || result.AsArray() != nullptr;
  if (model.name == "bank")
    return result.AsObject() != nullptr || result.AsArray() != nullptr;
  // A register that nobody writes holds no map.
  return !HasOnlyReads(history) || result.AsObject() == nullptr;
}

bool Suits(const Model& model, const History& given, const Wording& wording) {
  const absl::StatusOr<Translation> made = InTermsOf(model, given, wording);
  if (!made.ok()) return false;
  const History& history = made->history;
  const std::size_t keys = HasIndependentKeys(history) ? 1 : 0;
  return std::ranges::all_of(history, [&](const Operation& op) {
    const std::span<const Value> args = history.args(op);
    const std::string_view name = history.name(op);
    return args.size() == keys + SignatureIn(model, name)->arguments &&
           (name != "txn" || args.back().AsArray() != nullptr) &&
           (name != "read" || op.pending ||
            CouldBeReadFrom(model, history, op.result));
  });
}

template <typename Test>
void KeepIfAny(Models& models, const Test& test) {
  if (std::ranges::none_of(models, test)) return;
  std::erase_if(models, [&test](const Model* model) { return !test(model); });
}

void LetYield(Models& models) {
  const Models all = models;
  std::erase_if(models, [&all](const Model* model) {
    return std::ranges::any_of(all, [model](const Model* other) {
      return other->name == model->yields_to ||
             (other->name == "kv" && model->name == "map");
    });
  });
}

}  // namespace

absl::StatusOr<std::shared_ptr<const Model>> ChooseModelByCalls(
    const History& history, bool has_initial, const Wording& wording) {
  const std::vector<std::string>& names = history.names();
  if (HasOnlyReads(history) && has_initial) return FindModel("register");
  auto strict = InferModel(history);
  if (strict.ok() && IsInTermsOf(**strict, history, Spelling::kExact))
    return strict;
  Models models;
  for (const Model& model : BuiltInModels()) {
    if (model.name != "bank-overdraft" &&
        std::ranges::all_of(names, [&model](const std::string& name) {
          return SignatureIn(model, NameIn(model, name)) != nullptr;
        }))
      models.push_back(&model);
  }
  if (models.empty()) return strict;
  KeepIfAny(models, [&](const Model* model) {
    return Suits(*model, history, wording);
  });
  KeepIfAny(models, [&names](const Model* model) {
    return std::ranges::all_of(names, [model](const std::string& name) {
      return Squashed(NameIn(*model, name)) == Squashed(name);
    });
  });
  if (std::ranges::any_of(names, [](const std::string& name) {
        return IsAmong(Squashed(name), "enqueue dequeue enq deq");
      }))
    KeepIfAny(models,
              [](const Model* model) { return model->name == "queue"; });
  LetYield(models);
  if (models.size() == 1) return Unowned(*models[0]);
  std::string list;
  for (const Model* model : models) AppendToList(list, model->name);
  return BadInput("no model is named, and the operations fit several: ", list,
                  "; choose one with --model");
}

}  // namespace plumbline::internal
