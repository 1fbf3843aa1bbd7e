#include "plumbline/core/formats/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <random>
#include <system_error>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "plumbline/core/text.h"

namespace plumbline::internal {
namespace {

// The error in errno.
absl::Status SystemError(std::string_view action) {
  const int error = errno;
  return {absl::ErrnoToStatusCode(error),
          Concat(action, ": ", std::generic_category().message(error))};
}

absl::StatusOr<PaddedText> ReadToEnd(int descriptor) {
  std::string text;
  std::string block(std::size_t{1} << 16, '\0');
  while (true) {
    const ssize_t count = read(descriptor, block.data(), block.size());
    if (count == 0) return PaddedText(std::move(text));
    if (count > 0) {
      text.append(block, 0, count);
    } else if (errno != EINTR) {
      return SystemError("cannot read");
    }
  }
}

bool WriteAll(int descriptor, std::string_view content) {
  while (!content.empty()) {
    const ssize_t count = write(descriptor, content.data(), content.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) content.remove_prefix(count);
  }
  return true;
}

// Network file systems lack the first way, and some local ones the second.
bool NameWithoutReplacing(const std::string& from, const std::string& to) {
  return renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, to.c_str(),
                   RENAME_NOREPLACE) == 0 ||
         link(from.c_str(), to.c_str()) == 0;
}

}  // namespace

PaddedText::PaddedText(std::string text) {
  const std::size_t size = text.size();
  text.append(kPadding, '\0');
  auto owner = std::make_shared<const std::string>(std::move(text));
  view_ = std::string_view(owner->data(), size);
  owner_ = std::move(owner);
}

PaddedText::PaddedText(std::shared_ptr<const void> owner, std::string_view view)
    : owner_(std::move(owner)), view_(view) {}

absl::StatusOr<PaddedText> PaddedText::FromFile(const std::string& path) {
  if (path == "-") return ReadToEnd(STDIN_FILENO);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError("cannot open");
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat info{};
  if (fstat(descriptor, &info) != 0) return SystemError("cannot read");
  if (S_ISREG(info.st_mode) && info.st_size > 0) {
    absl::StatusOr<PaddedText> mapped = Map(descriptor, info.st_size);
    if (mapped.ok()) return mapped;
  }
  return ReadToEnd(descriptor);
}

// The file is laid over a longer blank mapping, whose tail is the padding.
absl::StatusOr<PaddedText> PaddedText::Map(int descriptor, std::size_t size) {
  const std::size_t length = size + kPadding;
  void* const start =
      mmap(nullptr, length, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return SystemError("cannot map");
  std::shared_ptr<const void> owner(
      start, [length](void* mapping) { munmap(mapping, length); });
  if (mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE,
           descriptor, 0) == MAP_FAILED) {
    return SystemError("cannot map");
  }
  return PaddedText(std::move(owner), {static_cast<const char*>(start), size});
}

absl::Status WriteFile(const std::string& path, std::string_view content,
                       Existing existing) {
  const std::string action = Concat("cannot write ", path);
  const std::string draft = Concat(path, ".", std::random_device()(), ".part");
  const int descriptor =
      open(draft.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return SystemError(action);
  absl::Status status;
  if (!WriteAll(descriptor, content)) status = SystemError(action);
  if (close(descriptor) != 0) status.Update(SystemError(action));
  if (status.ok() && !(existing == Existing::kReplace
                           ? rename(draft.c_str(), path.c_str()) == 0
                           : NameWithoutReplacing(draft, path))) {
    status = SystemError(action);
  }
  unlink(draft.c_str());
  return status;
}

}  // namespace plumbline::internal
