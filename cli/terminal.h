// What the terminal, if there is one, can do.

#ifndef PLUMBLINE_CLI_TERMINAL_H_
#define PLUMBLINE_CLI_TERMINAL_H_

#include <unistd.h>

#include <cstdlib>
#include <string_view>

namespace plumbline::internal {

inline std::string_view EnvironmentVariable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe)
  return value != nullptr ? value : "";
}

inline bool TakesEscapes(int descriptor) {
  return isatty(descriptor) != 0 && EnvironmentVariable("TERM") != "dumb";
}

inline bool WantsColour() {
  return TakesEscapes(STDOUT_FILENO) && EnvironmentVariable("NO_COLOR").empty();
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_TERMINAL_H_
