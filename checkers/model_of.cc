#include "plumbline/checkers/model_of.h"

#include "plumbline/checkers/models/models.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"

namespace plumbline::internal {

Spec OwnSpec(const std::type_info& type, std::unique_ptr<State> initial,
             Model model) {
  const std::string type_name = TypeName(type);
  model.name =
      Concat(kOwnModelPrefix, type_name.substr(0, type_name.find('<')));
  model.start =
      [state = std::shared_ptr(std::move(initial))](
          const Value* given) -> absl::StatusOr<std::unique_ptr<State>> {
    if (given == nullptr) return state->Clone();
    return BadInput("a model of your own has its own initial state");
  };
  const auto shared = std::make_shared<const Model>(std::move(model));
  return {shared->name, shared};
}

std::string DescribeEncodedState(const Value& state) {
  return Concat("the state is ", Abridged(state.ToJson()));
}

}  // namespace plumbline::internal
