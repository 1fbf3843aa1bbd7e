#include "plumbline/stress/runtime/storage.h"

#include <link.h>
#include <pthread.h>
#include <semaphore.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#if defined(__x86_64__)
#include <asm/hwcap2.h>
#include <asm/prctl.h>
#endif

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <system_error>

#include "plumbline/stress/runtime/cell.h"
#include "plumbline/stress/runtime/pool.h"

// NOLINTNEXTLINE(bugprone-reserved-identifier): of the ELF ABI.
extern "C" void* __tls_get_addr(const std::size_t* module_and_offset);

namespace plumbline::internal {
namespace {

// More than any program's static thread-local storage.
constexpr std::size_t kTrapBytes = 64 << 20;
// Of glibc's control block: up to the thread's id, which is all that others
// read.
constexpr std::size_t kControlBlockBytes = 1024;

}  // namespace

Storage::Storage(std::span<char> memory) {
  struct Start {
    Storage* storage;
    std::span<char> memory;
    sem_t parked;
  } start = {this, memory, {}};
  const auto park = [](void* argument) -> void* {
    auto& told = *static_cast<Start*>(argument);
    told.storage->FindBlocks(told.memory);
    sem_post(&told.parked);
    while (true) pause();
  };
  sem_init(&start.parked, 0, 0);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstack(&attributes, memory.data(), memory.size());
  sigset_t all;
  sigfillset(&all);
  pthread_attr_setsigmask_np(&attributes, &all);
  const int error = pthread_create(&handle_, &attributes, park, &start);
  pthread_attr_destroy(&attributes);
  if (error != 0)
    throw std::system_error(error, std::generic_category(),
                            "cannot start a thread");
  while (sem_wait(&start.parked) != 0) {
  }
}

void Storage::FindBlocks(std::span<char> memory) {
  constexpr std::size_t kParkingBytes = 32 << 10;
  pointer_ = static_cast<void**>(__builtin_thread_pointer());
  const std::size_t below = static_cast<char*>(__builtin_frame_address(0)) -
                            memory.data() - kParkingBytes;
  stack_ = memory.first(below / 64 * 64);

  std::vector<std::pair<char*, char*>> ranges;
  const auto add = [](dl_phdr_info* module, std::size_t /*size*/, void* out) {
    for (const ElfW(Phdr) & segment :
         std::span(module->dlpi_phdr, module->dlpi_phnum)) {
      if (segment.p_type != PT_TLS || module->dlpi_tls_modid == 0) continue;
      // That also makes the block of a library that was loaded late.
      const std::array<std::size_t, 2> index = {module->dlpi_tls_modid, 0};
      char* const start = static_cast<char*>(__tls_get_addr(index.data()));
      static_cast<decltype(ranges)*>(out)->emplace_back(
          start, start + segment.p_memsz);
    }
    return 0;
  };
  dl_iterate_phdr(add, &ranges);
  std::ranges::sort(ranges);
  const auto is_static = [&](const char* at) {
    return AddressOf(at) - AddressOf(memory.data()) < memory.size();
  };
  for (std::size_t first = 0, last = 0; first < ranges.size(); first = ++last) {
    while (last + 1 < ranges.size() && is_static(ranges[last].first) &&
           is_static(ranges[last + 1].first))
      ++last;
    blocks_.push_back(
        {ranges[first].first, {ranges[first].first, ranges[last].second}});
  }
}

void Storage::Restore() const {
  for (const Block& block : blocks_)
    std::memcpy(block.start, block.pristine.data(), block.pristine.size());
}

ThreadPointer::ThreadPointer(const Storage& model,
                             [[maybe_unused]] bool may_cheat)
    : model_(model.pointer()) {
#if defined(__x86_64__)
  has_instruction_ = (getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE) != 0;
  if (has_instruction_ || !may_cheat) return;
  const std::span<char> memory =
      Reserve(kTrapBytes + kControlBlockBytes, PROT_NONE);
  if (mprotect(&memory[kTrapBytes], kControlBlockBytes,
               PROT_READ | PROT_WRITE) == 0)
    copy_ = reinterpret_cast<void**>(&memory[kTrapBytes]);
#endif
}

void ThreadPointer::Write(void** pointer) const {
#if defined(__x86_64__)
  if (has_instruction_) {
    asm volatile("wrfsbase %0" : : "r"(pointer) : "memory");
  } else {
    long number = SYS_arch_prctl;
    asm volatile("syscall"
                 : "+a"(number)
                 : "D"(ARCH_SET_FS), "S"(pointer)
                 : "rcx", "r11", "memory");
  }
#elif defined(__aarch64__)
  asm volatile("msr tpidr_el0, %0" : : "r"(pointer) : "memory");
#else
#error "Instrumented code can be explored only on x86-64 and AArch64."
#endif
}

void ThreadPointer::Cheat() {
  std::memcpy(static_cast<void*>(copy_), static_cast<const void*>(model_),
              kControlBlockBytes);
  Write(copy_);
  cheating_ = true;
}

bool ThreadPointer::Absorb(std::uintptr_t address) {
  if (!cheating_ ||
      AddressOf(static_cast<void*>(copy_)) - address - 1 >= kTrapBytes)
    return false;
  cheating_ = false;
  switches_to_wait_ = 32;
  Write(current_);
  return true;
}

}  // namespace plumbline::internal
