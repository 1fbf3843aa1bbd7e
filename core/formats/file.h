// Writing files that appear whole or not at all.

#ifndef PLUMBLINE_CORE_FORMATS_FILE_H_
#define PLUMBLINE_CORE_FORMATS_FILE_H_

#include <array>
#include <climits>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace plumbline::internal {

enum class Existing : std::uint8_t { kRefuse, kReplace };

// A file in the making. Where the file system allows, it has no name yet, so a
// killed process leaves nothing; elsewhere it ends in ".part". It allocates
// nothing, and so works after a crash. A failure sets errno.
class Draft {
 public:
  explicit Draft(const char* folder);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  void Write(std::string_view content);

  // Fails if anything before did. To refuse is to fail with EEXIST, after which
  // another path may be tried.
  bool Publish(const char* path, Existing existing);

 private:
  using Path = std::array<char, PATH_MAX>;

  void ChooseName();
  bool LinkAs(const char* path) const;

  const char* const folder_;
  Path name_{};  // Empty while it has none.
  int descriptor_;
  int error_ = 0;
};

// To refuse is to fail with kAlreadyExists.
absl::Status WriteFile(const std::string& path, std::string_view content,
                       Existing existing = Existing::kRefuse);

// Sets errno if it fails.
bool WriteAll(int descriptor, std::string_view content);

// The error in errno.
absl::Status SystemError(std::string_view action);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_FILE_H_
