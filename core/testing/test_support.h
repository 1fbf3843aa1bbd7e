// Helpers for the tests of every layer.

#ifndef PLUMBLINE_CORE_TESTING_TEST_SUPPORT_H_
#define PLUMBLINE_CORE_TESTING_TEST_SUPPORT_H_

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "plumbline/core/base/sanitizers.h"

namespace plumbline::internal {

inline constexpr bool kThreadSanitizer = PLUMBLINE_TSAN;

// Debug and sanitizer builds run the same tests over fewer cases.
#ifdef NDEBUG
inline constexpr bool kOptimised = true;
#else
inline constexpr bool kOptimised = false;
#endif

// The value; an error fails the test with its message.
template <typename T>
T Must(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

// The error's message, or "no error".
inline std::string ErrorOf(const absl::Status& status) {
  return status.ok() ? "no error" : std::string(status.message());
}
template <typename T>
std::string ErrorOf(const absl::StatusOr<T>& result) {
  return ErrorOf(result.status());
}

// Matches an error on `line`, at any column, that begins with `cause`.
inline auto IsErrorOnLine(int line, const std::string& cause) {
  return ::testing::AllOf(
      ::testing::StartsWith("line " + std::to_string(line) + ", column "),
      ::testing::HasSubstr(": " + cause));
}

inline std::string ContentOf(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

// An empty folder that goes away with its scope.
class ScratchFolder {
 public:
  ScratchFolder() : path_(::testing::TempDir() + "plumbline-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) {
      throw std::runtime_error("cannot create " + path_);
    }
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::string& path() const { return path_; }
  std::string Path(const std::string& name) const { return path_ + "/" + name; }

  std::string Write(const std::string& name, std::string_view content) const {
    std::ofstream(Path(name), std::ios::binary) << content;
    return Path(name);
  }

  // In the folder itself, or in `subfolder`.
  std::ptrdiff_t CountFiles(const std::string& subfolder = "") const {
    return std::distance(std::filesystem::directory_iterator(Path(subfolder)),
                         {});
  }

 private:
  std::string path_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_TESTING_TEST_SUPPORT_H_
