#include "plumbline/stress/runtime/modules.h"

#include <link.h>
#include <unwind.h>

#include <algorithm>
#include <filesystem>
#include <string_view>

#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

bool IsOfTheSystem(std::string_view name) {
  return std::ranges::any_of(
      std::initializer_list<std::string_view>{
          "libc.so", "libm.so", "libmvec.so", "libstdc++.so", "libgcc_s.so",
          "libatomic.so", "libpthread.so", "ld-linux", "linux-vdso",
          "libboost_context.so"},
      [name](std::string_view start) { return name.starts_with(start); });
}

void ReadDynamicSection(const ElfW(Dyn) * entry, Module& module) {
  std::uintptr_t strings = 0;
  std::size_t strings_size = 0;
  std::uintptr_t bindings = 0;
  std::size_t relocations_size = 0;
  // The loader relocates these in place, unless the section is read-only.
  const auto relocated = [&](std::uintptr_t address) {
    return address < module.start ? address + module.bias : address;
  };
  for (; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_STRTAB) strings = relocated(entry->d_un.d_ptr);
    if (entry->d_tag == DT_STRSZ) strings_size = entry->d_un.d_val;
    if (entry->d_tag == DT_PLTGOT) bindings = relocated(entry->d_un.d_ptr);
    if (entry->d_tag == DT_PLTRELSZ) relocations_size = entry->d_un.d_val;
  }
  constexpr std::size_t kReservedEntries = 3;
  if (bindings != 0 && relocations_size > 0)
    module.lazy_bindings = {
        PointerTo(bindings),
        (kReservedEntries + relocations_size / sizeof(ElfW(Rela))) *
            sizeof(void*)};
  if (module.kind == Module::Kind::kPrecompiled &&
      std::string_view(PointerTo(strings), strings_size).find("__tsan_init") !=
          std::string_view::npos)
    module.kind = Module::Kind::kInstrumented;
}

int AddModule(dl_phdr_info* info, std::size_t /*size*/, void* out) {
  auto& modules = *static_cast<std::vector<Module>*>(out);
  Module module = {
      .path = info->dlpi_name, .bias = info->dlpi_addr, .start = UINTPTR_MAX};
  std::filesystem::path file = module.path;
  if (modules.empty()) {
    module.kind = Module::Kind::kProgram;
    module.path = "/proc/self/exe";
    std::error_code ignored;
    file = std::filesystem::read_symlink(module.path, ignored);
  }
  module.name = file.filename();
  if (IsOfTheSystem(module.name)) module.kind = Module::Kind::kSystem;
  const std::span segments(info->dlpi_phdr, info->dlpi_phnum);
  for (const ElfW(Phdr) & segment : segments) {
    if (segment.p_type != PT_LOAD) continue;
    module.start = std::min(module.start, module.bias + segment.p_vaddr);
    module.end =
        std::max(module.end, module.bias + segment.p_vaddr + segment.p_memsz);
  }
  for (const ElfW(Phdr) & segment : segments) {
    if (segment.p_type == PT_DYNAMIC)
      ReadDynamicSection(PointerTo<ElfW(Dyn)>(module.bias + segment.p_vaddr),
                         module);
  }
  modules.push_back(std::move(module));
  return 0;
}

}  // namespace

Modules::Modules() {
  dl_iterate_phdr(AddModule, &modules_);
  c_library_ = Of(AddressOf(FindOriginal("fprintf")));
}

const Module* Modules::Of(std::uintptr_t address) const {
  for (const Module& module : modules_) {
    if (address >= module.start && address < module.end) return &module;
  }
  return nullptr;
}

std::uintptr_t Modules::FirstInstrumentedCaller(std::uintptr_t from) const {
  struct Walk {
    const Modules* modules;
    std::uintptr_t from;
    std::uintptr_t found;
    bool passed = false;
    int frames_left = 64;
  } walk = {this, from, from};
  const auto visit = [](_Unwind_Context* context, void* argument) {
    Walk& state = *static_cast<Walk*>(argument);
    const std::uintptr_t address = _Unwind_GetIP(context);
    const Module* module = state.modules->Of(address);
    if (module == nullptr || --state.frames_left == 0) return _URC_END_OF_STACK;
    if (state.passed && module->instrumented() && !IsInAnEntry(address)) {
      state.found = address;
      return _URC_END_OF_STACK;
    }
    state.passed |=
        state.from != 0 ? address == state.from : !module->instrumented();
    return _URC_NO_REASON;
  };
  _Unwind_Backtrace(visit, &walk);
  return walk.found;
}

std::uintptr_t Modules::LineOfSignal(const ucontext_t& context) const {
  const std::uintptr_t code = InstructionOf(context);
  if (const Module* module = Of(code))
    return module->instrumented() && !IsInAnEntry(code)
               ? code + 1
               : FirstInstrumentedCaller(code);
  // It has just called a bad address.
#if defined(__x86_64__)
  return *PointerTo<std::uintptr_t>(context.uc_mcontext.gregs[REG_RSP]);
#else
  return context.uc_mcontext.regs[30];
#endif
}

std::uintptr_t InstructionOf(const ucontext_t& context) {
#if defined(__x86_64__)
  return context.uc_mcontext.gregs[REG_RIP];
#else
  return context.uc_mcontext.pc;
#endif
}

}  // namespace plumbline::internal
