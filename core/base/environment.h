// Settings from the environment.

#ifndef PLUMBLINE_CORE_BASE_ENVIRONMENT_H_
#define PLUMBLINE_CORE_BASE_ENVIRONMENT_H_

#include <cstdlib>
#include <string>

namespace plumbline::internal {

// One that is empty counts as not set.
inline std::string FromEnvironment(const char* name,
                                   const std::string& otherwise = "") {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return value != nullptr && *value != '\0' ? value : otherwise;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_BASE_ENVIRONMENT_H_
