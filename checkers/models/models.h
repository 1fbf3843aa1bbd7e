// The built-in models.

#ifndef PLUMBLINE_CHECKERS_MODELS_MODELS_H_
#define PLUMBLINE_CHECKERS_MODELS_MODELS_H_

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/checkers/models/model.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

Model BagModel();
Model BankModel();
Model CoinModel();
Model ConsensusModel();
Model CounterModel();
Model DequeModel();
Model KvModel();
Model MapModel();
Model MultiRegisterModel();
Model MutexModel();
Model OverdraftBankModel();
Model PriorityQueueModel();
Model ProducerQueueModel();
Model QueueModel();
Model RegisterModel();
Model RelaxedQueueModel();
Model RwlockModel();
Model SemaphoreModel();
Model SetModel();
Model SnapshotSetModel();
Model StackModel();
Model TasModel();

// No built-in name starts so, so a saved history cannot meet the wrong model.
inline constexpr std::string_view kOwnModelPrefix = "own:";

std::span<const Model> BuiltInModels();

// For a model that outlives all use of the result.
inline std::shared_ptr<const Model> Unowned(const Model& model) {
  return {std::shared_ptr<void>(), &model};
}

// By name or alias, with a number for any K.
absl::StatusOr<std::shared_ptr<const Model>> FindModel(std::string_view name);

// The model that has every operation of `history`. It is an error if several
// have and none yields, since a guess could give a wrong verdict.
absl::StatusOr<std::shared_ptr<const Model>> InferModel(const History& history);

// "pop" for try_pop, pop_for and try_pop_until.
std::string_view PlainName(std::string_view name);

// The index of the signature with this name, or the number of signatures. A
// call that gives up at once or after a time, such as try_pop, pop_for or
// try_lock_until, has that of the call that answers empty, full or false.
std::size_t FindSignature(const Model& model, std::string_view name);

// "read, write, cas".
std::string ListOperations(const Model& model);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CHECKERS_MODELS_MODELS_H_
