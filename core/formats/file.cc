#include "plumbline/core/formats/file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <system_error>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

// A file with no name can get one only through /proc.
Draft::Draft(const char* folder)
    : folder_(folder),
      descriptor_(access("/proc/self/fd", X_OK) == 0
                      ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)
                      : -1) {
  if (descriptor_ >= 0) return;
  ChooseName();
  descriptor_ =
      open(name_.data(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ >= 0) return;
  error_ = errno;
  name_[0] = '\0';
}

Draft::~Draft() {
  if (descriptor_ >= 0) close(descriptor_);
  if (name_[0] != '\0') unlink(name_.data());
}

void Draft::ChooseName() {
  std::snprintf(
      name_.data(), name_.size(), "%s/.%d-%lld.part", folder_, gettid(),
      static_cast<long long>(
          std::chrono::system_clock::now().time_since_epoch().count()));
}

void Draft::Write(std::string_view content) {
  if (error_ == 0 && !WriteAll(descriptor_, content)) error_ = errno;
}

bool Draft::LinkAs(const char* path) const {
  std::array<char, 32> link{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor_);
  return linkat(AT_FDCWD, link.data(), AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

bool Draft::Publish(const char* path, Existing existing) {
  // A network file system reports a full disk only at a close.
  if (error_ == 0 && close(dup(descriptor_)) != 0) error_ = errno;
  errno = error_;
  if (error_ != 0) return false;
  if (name_[0] == '\0') {
    if (LinkAs(path)) return true;
    if (errno != EEXIST || existing == Existing::kRefuse) return false;
    ChooseName();
    if (!LinkAs(name_.data())) return false;
  }
  if (existing == Existing::kReplace) return rename(name_.data(), path) == 0;
  // Network file systems lack the first way, and some local ones the second.
  return renameat2(AT_FDCWD, name_.data(), AT_FDCWD, path, RENAME_NOREPLACE) ==
             0 ||
         (errno != EEXIST && link(name_.data(), path) == 0);
}

absl::Status WriteFile(const std::string& path, std::string_view content,
                       Existing existing) {
  const std::string action = Concat("cannot write ", path);
  const std::string folder = "." / std::filesystem::path(path).parent_path();
  Draft draft(folder.c_str());
  draft.Write(content);
  return draft.Publish(path.c_str(), existing) ? absl::OkStatus()
                                               : SystemError(action);
}

bool WriteAll(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t count = write(descriptor, content.data(), content.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) content.remove_prefix(count);
  }
  return true;
}

absl::Status SystemError(std::string_view action) {
  const int error = errno;
  return {absl::ErrnoToStatusCode(error),
          Concat(action, ": ", std::generic_category().message(error))};
}

}  // namespace plumbline::internal
