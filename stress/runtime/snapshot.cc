#include "plumbline/stress/runtime/snapshot.h"

#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#if __has_include(<sys/rseq.h>)
#include <sys/rseq.h>
#endif

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>
#include <limits>
#include <string>
#include <system_error>

#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/pool.h"

namespace plumbline::internal {

Snapshot::Snapshot(std::span<char> excepted)
    : page_bytes_(sysconf(_SC_PAGESIZE)) {
  std::size_t total = 0;
  const auto add = [&](std::uintptr_t start, std::uintptr_t end,
                       int protection) {
    if (start >= end) return;
    regions_.push_back({start, end, protection,
                        std::vector<bool>((end - start) / page_bytes_)});
    total += end - start;
  };
  const std::uintptr_t gap = AddressOf(excepted.data());
  std::ifstream maps("/proc/self/maps");
  std::uintptr_t start = 0;
  std::uintptr_t end = 0;
  char dash = 0;
  for (std::string rights;
       maps >> std::hex >> start >> dash >> end >> rights;) {
    maps.ignore(std::numeric_limits<std::streamsize>::max(), '\n');
    if (!rights.starts_with("rw") || !rights.ends_with('p')) continue;
    const int protection = PROT_READ | (rights[2] == 'x' ? PROT_EXEC : 0);
    add(start, std::min(end, gap), protection);
    add(std::max(start, gap + excepted.size()), end, protection);
  }
  if (total == 0)
    throw std::system_error(ENOENT, std::generic_category(),
                            "cannot read /proc/self/maps");
  copies_ = Reserve(total, PROT_READ | PROT_WRITE);
  pages_ = reinterpret_cast<OpenPage*>(
      Reserve(total / page_bytes_ * sizeof(OpenPage), PROT_READ | PROT_WRITE)
          .data());
}

void Snapshot::KeepTheKernelOut() {
#if __has_include(<sys/rseq.h>)
  // glibc registers at least the first size of the structure.
  char* const area =
      static_cast<char*>(__builtin_thread_pointer()) + __rseq_offset;
  if (__rseq_size > 0 && syscall(SYS_rseq, area, std::max(__rseq_size, 32U),
                                 RSEQ_FLAG_UNREGISTER, RSEQ_SIG) != 0) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot end restartable sequences");
  }
#endif
}

void Snapshot::Take(const Modules& modules) {
  for (const Module& module : modules.all())
    bindings_.push_back(module.lazy_bindings);
  for (const Region& region : regions_)
    mprotect(PointerTo(region.start), region.end - region.start,
             region.protection);
}

bool Snapshot::Absorb(std::uintptr_t address) {
  const auto region =
      std::ranges::upper_bound(regions_, address, {}, &Region::end);
  if (region == regions_.end() || address < region->start) return false;
  const std::size_t number = (address - region->start) / page_bytes_;
  char* const start = PointerTo(region->start + number * page_bytes_);
  if (region->open[number] ||
      mprotect(start, page_bytes_, region->protection | PROT_WRITE) != 0)
    return false;
  region->open[number] = true;
  OpenPage page = {start, &*region, number, 0, 0};
  for (const std::span<char> table : bindings_) {
    const char* from = std::max(start, table.data());
    const char* to = std::min(start + page_bytes_, table.data() + table.size());
    if (from >= to) continue;
    page.kept_from = static_cast<std::uint32_t>(from - start);
    page.kept_to = static_cast<std::uint32_t>(to - start);
  }
  std::memcpy(CopyOf(open_pages_), start, page_bytes_);
  pages_[open_pages_++] = page;
  return true;
}

void Snapshot::Restore() {
  if (++restores_ % 512 == 0) ProtectUnchanged();
  for (std::size_t i = 0; i < open_pages_; ++i) {
    const OpenPage& page = pages_[i];
    if (page.kept_from > 0) std::memcpy(page.start, CopyOf(i), page.kept_from);
    std::memcpy(page.start + page.kept_to, CopyOf(i) + page.kept_to,
                page_bytes_ - page.kept_to);
  }
}

// So that a page which was written once is not copied for ever.
void Snapshot::ProtectUnchanged() {
  for (std::size_t i = open_pages_; i-- > 0;) {
    const OpenPage page = pages_[i];
    std::memcpy(CopyOf(i) + page.kept_from, page.start + page.kept_from,
                page.kept_to - page.kept_from);
    if (std::memcmp(page.start, CopyOf(i), page_bytes_) != 0) continue;
    mprotect(page.start, page_bytes_, page.region->protection);
    page.region->open[page.number] = false;
    pages_[i] = pages_[--open_pages_];
    std::memmove(CopyOf(i), CopyOf(open_pages_), page_bytes_);
  }
}

}  // namespace plumbline::internal
