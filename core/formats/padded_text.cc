#include "plumbline/core/formats/padded_text.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <tuple>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "plumbline/core/base/stop_request.h"
#include "plumbline/core/base/system_limits.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<PaddedText> ReadToEnd(int descriptor, SizeLimit limit) {
  TextBuffer text(limit);
  // No encoding starts so, and /dev/zero has no end.
  while (!text.view().starts_with(std::string_view("\0\0\0\0", 4))) {
    if (StopRequested()) return absl::CancelledError(kInterrupted);
    const std::span<char> room = text.Room();
    const ssize_t count = read(descriptor, room.data(), room.size());
    if (count == 0) break;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return SystemError("cannot read");
    if (absl::Status fits = text.Commit(count); !fits.ok()) return fits;
  }
  return std::move(text).Finish();
}

}  // namespace

absl::Status CheckSize(std::size_t size, SizeLimit limit) {
  // Asking the system takes longer than reading a short file.
  constexpr std::size_t kSurelyFits = 1 << 20;
  if (!limit.has_value() && size < kSurelyFits) return absl::OkStatus();
  const std::size_t most = limit.has_value() ? *limit : AvailableMemory() / 2;
  if (size <= most) return absl::OkStatus();
  return absl::ResourceExhaustedError(
      Concat("the text is larger than the limit of ", Counted(most, "byte"),
             limit.has_value() ? "" : ", half of the memory"));
}

PaddedText::PaddedText(std::string text) {
  const std::size_t size = text.size();
  text.append(kPadding, '\0');
  auto owner = std::make_shared<std::string>(std::move(text));
  view_ = std::string_view(owner->data(), size);
  owner_ = std::move(owner);
}

PaddedText::PaddedText(std::shared_ptr<void> owner, std::string_view view)
    : owner_(std::move(owner)), view_(view) {}

absl::StatusOr<PaddedText> PaddedText::FromFile(const std::string& path,
                                                SizeLimit limit) {
  if (path == "-") return ReadToEnd(STDIN_FILENO, limit);
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return SystemError("cannot open");
  const absl::Cleanup closer = [descriptor] { close(descriptor); };
  struct stat info{};
  if (fstat(descriptor, &info) != 0) return SystemError("cannot read");
  if (S_ISREG(info.st_mode) && info.st_size > 0) {
    if (absl::Status fits = CheckSize(info.st_size, limit); !fits.ok())
      return fits;
    absl::StatusOr<PaddedText> mapped = Map(descriptor, info.st_size);
    if (mapped.ok()) return mapped;
  }
  return ReadToEnd(descriptor, limit);
}

// The file is laid over a longer blank mapping, whose tail is the padding.
absl::StatusOr<PaddedText> PaddedText::Map(int descriptor, std::size_t size) {
  const std::size_t length = size + kPadding;
  void* const start =
      mmap(nullptr, length, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return SystemError("cannot map");
  std::shared_ptr<void> owner(
      start, [length](void* mapping) { munmap(mapping, length); });
  if (mmap(start, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE,
           descriptor, 0) == MAP_FAILED) {
    return SystemError("cannot map");
  }
  PaddedText text(std::move(owner), {static_cast<const char*>(start), size});
  text.mapped_bytes_ = size;
  return text;
}

void PaddedText::Evict() const {
  if (mapped_bytes_ > 0) madvise(owner_.get(), mapped_bytes_, MADV_DONTNEED);
}

std::span<char> TextBuffer::Room() {
  constexpr std::size_t kRoom = 1 << 16;
  if (capacity_ < size_ + kRoom) {
    const std::size_t capacity = size_ + size_ / 4 + 2 * kRoom;
    void* const grown = std::realloc(data_.get(), capacity);
    if (grown == nullptr) throw std::bad_alloc();
    std::ignore = data_.release();
    data_.reset(static_cast<char*>(grown));
    capacity_ = capacity;
  }
  return {data_.get() + size_, kRoom};
}

absl::Status TextBuffer::Commit(std::size_t bytes) {
  constexpr std::size_t kBetweenLooks = 8 << 20;
  size_ += bytes;
  if (!limit_.has_value() && size_ < next_look_) return absl::OkStatus();
  next_look_ = size_ + kBetweenLooks;
  return CheckSize(size_, limit_);
}

PaddedText TextBuffer::Finish() && {
  std::ranges::fill(Room().first(PaddedText::kPadding), '\0');
  const std::string_view text = view();
  return {std::move(data_), text};
}

}  // namespace plumbline::internal
