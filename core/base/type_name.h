// The names of C++ types, for messages.

#ifndef PLUMBLINE_CORE_BASE_TYPE_NAME_H_
#define PLUMBLINE_CORE_BASE_TYPE_NAME_H_

#include <string>
#include <typeinfo>

namespace plumbline::internal {

// "std::out_of_range".
std::string TypeName(const std::type_info& type);

// Within a catch block: the type of what was caught.
std::string CaughtTypeName();

// The same, and its what() if it has one.
std::string DescribeCaught();

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_TYPE_NAME_H_
