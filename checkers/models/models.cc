#include "plumbline/checkers/models/models.h"

#include <algorithm>
#include <array>
#include <charconv>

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

std::string_view BeforeColon(std::string_view name) {
  return name.substr(0, name.find(':'));
}

absl::StatusOr<std::shared_ptr<const Model>> WithK(const Model& family,
                                                   std::string_view name) {
  const std::string_view digits =
      name.substr(std::min(name.size(), BeforeColon(name).size() + 1));
  const char* const end = digits.data() + digits.size();
  std::uint32_t k = 0;
  const std::from_chars_result read = std::from_chars(digits.data(), end, k);
  if (read.ec != std::errc() || read.ptr != end) {
    return BadInput("the model ", Quoted(name), " needs a whole number below ",
                    "2^32 after a colon, as in ", BeforeColon(name), ":2");
  }
  return std::make_shared<const Model>(family.with_k(k));
}

}  // namespace

std::span<const Model> BuiltInModels() {
  static const std::array kModels = {
      RegisterModel(),      TasModel(),           ConsensusModel(),
      CounterModel(),       MultiRegisterModel(), MutexModel(),
      RwlockModel(),        SemaphoreModel(),     QueueModel(),
      StackModel(),         PriorityQueueModel(), DequeModel(),
      BagModel(),           ProducerQueueModel(), RelaxedQueueModel(),
      SetModel(),           MapModel(),           KvModel(),
      CoinModel(),          SnapshotSetModel(),   BankModel(),
      OverdraftBankModel(),
  };
  return kModels;
}

absl::StatusOr<std::shared_ptr<const Model>> FindModel(std::string_view name) {
  for (const Model& model : BuiltInModels()) {
    if (model.with_k && BeforeColon(name) == BeforeColon(model.name))
      return WithK(model, name);
    if (name == model.name || (!name.empty() && name == model.alias)) {
      return Unowned(model);
    }
  }
  if (name.starts_with(kOwnModelPrefix)) {
    return BadInput("the model ", Quoted(name), " is a program's own, so only ",
                    "that program can check this history against it");
  }
  return BadInput("unknown model ", Quoted(name), "; the models are ",
                  ListModels());
}

absl::StatusOr<std::shared_ptr<const Model>> InferModel(
    const History& history) {
  const std::vector<std::string>& names = history.names();
  std::vector<const Model*> fitting;
  std::string fitting_names;
  // A model stands after the one that it yields to.
  for (const Model& model : BuiltInModels()) {
    if (std::ranges::count(fitting, model.yields_to, &Model::name) > 0)
      continue;
    if (std::all_of(names.begin(), names.end(), [&](const std::string& name) {
          return FindSignature(model, name) < model.signatures.size();
        })) {
      fitting.push_back(&model);
      AppendToList(fitting_names, model.name);
    }
  }
  if (fitting.size() == 1 || names.empty()) return Unowned(*fitting.front());
  if (!fitting.empty()) {
    return BadInput("no model is named, and the operations fit several: ",
                    fitting_names, "; choose one");
  }
  std::string list;
  for (const std::string& name : names) AppendToList(list, Quoted(name));
  const absl::Status error = BadInput(
      "no model is named, and none has the operations ", Abridged(list),
      "; --op NAME=OP renames one; the models are ", ListModels());
  const auto stray = std::ranges::find_if(history, [&](const Operation& op) {
    return std::ranges::all_of(BuiltInModels(), [&](const Model& model) {
      return FindSignature(model, history.name(op)) == model.signatures.size();
    });
  });
  return stray == history.end()
             ? error
             : AtWordFromLine(stray->line, history.name(*stray), error);
}

std::string_view PlainName(std::string_view name) {
  for (const std::string_view limit : {"_for", "_until"}) {
    if (name.ends_with(limit)) name.remove_suffix(limit.size());
  }
  if (name.starts_with("try_")) name.remove_prefix(4);
  return name;
}

std::size_t FindSignature(const Model& model, std::string_view name) {
  const std::vector<Signature>& all = model.signatures;
  const auto find = [&all](std::string_view wanted) -> std::size_t {
    return std::ranges::find(all, wanted, &Signature::name) - all.begin();
  };
  if (const std::size_t kind = find(name); kind < all.size()) return kind;
  return model.with_capacity ? find(PlainName(name))
                             : find(Concat("try_", PlainName(name)));
}

std::string ListOperations(const Model& model) {
  std::string list;
  for (const Signature& signature : model.signatures) {
    AppendToList(list, signature.name);
  }
  return list;
}

}  // namespace plumbline::internal
