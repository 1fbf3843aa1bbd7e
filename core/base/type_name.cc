#include "plumbline/core/base/type_name.h"

#include <cxxabi.h>

#include <cstdlib>
#include <exception>
#include <memory>

#include "absl/strings/str_replace.h"

namespace plumbline::internal {

std::string TypeName(const std::type_info& type) {
  const std::unique_ptr<char, void (*)(void*)> name(
      abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr), std::free);
  return absl::StrReplaceAll(
      name != nullptr ? name.get() : type.name(),
      {{"(anonymous namespace)::", ""}, {"__cxx11::", ""}});
}

std::string CaughtTypeName() {
  const std::type_info* type = abi::__cxa_current_exception_type();
  return type != nullptr ? TypeName(*type) : "a foreign exception";
}

std::string DescribeCaught() {
  try {
    throw;
  } catch (const std::exception& exception) {
    return CaughtTypeName() + ": " + exception.what();
  } catch (...) {
    return CaughtTypeName();
  }
}

}  // namespace plumbline::internal
