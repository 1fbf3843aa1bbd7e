#include "plumbline/checkers/models/models.h"

#include <algorithm>
#include <array>

#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/place.h"

namespace plumbline::internal {
namespace {

std::string ListModels() {
  std::string list;
  for (const Model& model : BuiltInModels()) {
    AppendToList(list, Concat(model.name, " (", ListOperations(model), ")"));
  }
  return list;
}

}  // namespace

std::span<const Model> BuiltInModels() {
  static const std::array kModels = {
      RegisterModel(),      TasModel(),   ConsensusModel(), CounterModel(),
      MultiRegisterModel(), MutexModel(), QueueModel(),     StackModel(),
      PriorityQueueModel(), SetModel(),   KvModel(),        CoinModel(),
  };
  return kModels;
}

absl::StatusOr<const Model*> FindModel(std::string_view name) {
  for (const Model& model : BuiltInModels()) {
    if (name == model.name || (!name.empty() && name == model.alias)) {
      return &model;
    }
  }
  if (name.starts_with(kOwnModelPrefix)) {
    return BadInput("the model ", Quoted(name), " is a program's own, so only ",
                    "that program can check this history against it");
  }
  return BadInput("unknown model ", Quoted(name), "; the models are ",
                  ListModels());
}

absl::StatusOr<const Model*> InferModel(const History& history) {
  const std::vector<std::string>& names = history.names();
  std::vector<const Model*> fitting;
  std::string fitting_names;
  for (const Model& model : BuiltInModels()) {
    if (std::all_of(names.begin(), names.end(), [&](const std::string& name) {
          return FindSignature(model, name) < model.signatures.size();
        })) {
      fitting.push_back(&model);
      AppendToList(fitting_names, model.name);
    }
  }
  if (fitting.size() == 1 || names.empty()) return fitting.front();
  if (!fitting.empty()) {
    return BadInput("no model is named, and the operations fit several: ",
                    fitting_names, "; choose one");
  }
  std::string list;
  for (const std::string& name : names) AppendToList(list, Quoted(name));
  const absl::Status error =
      BadInput("no model is named, and none has the operations ",
               Abridged(list), "; the models are ", ListModels());
  const auto stray = std::ranges::find_if(history, [&](const Operation& op) {
    return std::ranges::all_of(BuiltInModels(), [&](const Model& model) {
      return FindSignature(model, history.name(op)) == model.signatures.size();
    });
  });
  return stray == history.end()
             ? error
             : AtWordFromLine(stray->line, history.name(*stray), error);
}

std::size_t FindSignature(const Model& model, std::string_view name) {
  const std::vector<Signature>& all = model.signatures;
  return std::find_if(all.begin(), all.end(),
                      [name](const Signature& s) { return s.name == name; }) -
         all.begin();
}

std::string ListOperations(const Model& model) {
  std::string list;
  for (const Signature& signature : model.signatures) {
    AppendToList(list, signature.name);
  }
  return list;
}

}  // namespace plumbline::internal
