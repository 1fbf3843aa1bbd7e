// What a history is checked against: the name of a built-in model, or a model
// of your own, made by ModelOf (model_of.h).

#ifndef PLUMBLINE_CHECKERS_SPEC_H_
#define PLUMBLINE_CHECKERS_SPEC_H_

#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace plumbline {
namespace internal {
struct Model;
}  // namespace internal

class Spec {
 public:
  Spec() = default;
  // NOLINTBEGIN(google-explicit-constructor): a name is a specification.
  Spec(const char* name) : name_(name) {}
  Spec(std::string_view name) : name_(name) {}
  Spec(std::string name) : name_(std::move(name)) {}
  // NOLINTEND(google-explicit-constructor)

  // For ModelOf.
  Spec(std::string name, std::shared_ptr<const internal::Model> own)
      : name_(std::move(name)), own_(std::move(own)) {}

  // As in a history's header. A model of your own is "own:" and its type.
  const std::string& name() const { return name_; }

  // For the checkers; null unless the model is your own.
  const internal::Model* own() const { return own_.get(); }

 private:
  std::string name_;
  std::shared_ptr<const internal::Model> own_;
};

}  // namespace plumbline

#endif  // PLUMBLINE_CHECKERS_SPEC_H_
