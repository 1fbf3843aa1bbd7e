#include "plumbline/stress/runtime/symbols.h"

#include <algorithm>

#include "plumbline/core/base/text.h"
#include "plumbline/stress/runtime/debug_file.h"
#include "plumbline/stress/runtime/debug_types.h"
#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

bool HasAny(std::string_view text,
            std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [text](std::string_view part) {
    return text.find(part) != std::string_view::npos;
  });
}

// They have lines only if Plumbline itself was built with -g.
bool IsOneOfOurSources(std::string_view path) {
  constexpr std::string_view kThisFile = __FILE__;
  constexpr std::string_view kFolder =
      kThisFile.substr(0, kThisFile.rfind("runtime/"));
  return path.starts_with(kFolder) &&
         !HasAny(path.substr(kFolder.size()),
                 {"_test.", "_benchmark.", "testing/"});
}

// What plumbline_instrument puts before each file. Its #line gives this name.
bool IsOurPrelude(std::string_view path) {
  return path.ends_with("plumbline_instrument.h");
}

// Or Catch2's, or doctest's.
bool IsGoogleTestFile(std::string_view path) {
  return HasAny(path, {"/include/gtest/", "/include/gmock/", "/googletest/src/",
                       "/googlemock/src/", "/catch2/catch_",
                       "/catch2/internal/", "/catch2/matchers/",
                       "catch_amalgamated.", "/catch.hpp", "/doctest.h"});
}

}  // namespace

Symbols::Symbols(const Modules& modules, std::atomic<bool>& is_under_test)
    : modules_(modules), under_test_(is_under_test) {}
Symbols::~Symbols() = default;

DebugTypes& Symbols::types() {
  if (types_ == nullptr) types_ = std::make_unique<DebugTypes>(*this);
  return *types_;
}

DebugFile* Symbols::FileOf(std::uintptr_t address) {
  const Module* module = modules_.Of(address);
  if (module == nullptr) return nullptr;
  std::unique_ptr<DebugFile>& file = files_[module];
  if (file == nullptr) {
    const bool was_under_test = under_test_.exchange(false);
    file = std::make_unique<DebugFile>(*module);
    under_test_ = was_under_test;
  }
  return file.get();
}

const std::vector<SourceFrame>& Symbols::FramesAt(
    std::uintptr_t return_address) {
  std::vector<SourceFrame>& frames = frames_[return_address];
  const std::uintptr_t call = return_address - 1;
  DebugFile* file = frames.empty() ? FileOf(call) : nullptr;
  if (file == nullptr) return frames;
  const bool was_under_test = under_test_.exchange(false);
  DebugUnit* unit = file->UnitAt(call);
  frames = unit != nullptr ? unit->FramesAt(call - file->bias)
                           : std::vector<SourceFrame>(1);
  under_test_ = was_under_test;
  if (frames.back().signature.empty())
    frames.back().signature = Demangled(file->SymbolAt(call).name);
  for (SourceFrame& frame : frames) frame.module = modules_.Of(call)->path;
  return frames;
}

bool IsLibraryFile(std::string_view path) {
  return IsOneOfOurSources(path) || IsGoogleTestFile(path) ||
         IsOurPrelude(path) ||
         HasAny(path,
                {"/c++/", "/lib/gcc/", "/lib/clang/", "-linux-gnu/bits/",
                 "/include/bits/", "/libgcc/", "/boost/atomic/",
                 "/absl/synchronization/", "/absl/functional/",
                 "/include/plumbline/", "/plumbline/stress/subject",
                 "/plumbline/stress/worker.h", "/plumbline/stress/target.h",
                 "/plumbline/core/", "/plumbline/checkers/"});
}

bool IsAtomicHeader(std::string_view path) {
  return path.ends_with("/atomic") || path.ends_with("/atomic_base.h") ||
         path.ends_with("/stdatomic.h") || IsOurPrelude(path) ||
         HasAny(path, {"/boost/atomic/"});
}

bool WrapsAnAtomic(const SourceFrame& frame) {
  const std::string_view name = frame.function;
  return (name.ends_with("::load") || name.ends_with("::store") ||
          name.ends_with("::exchange") ||
          HasAny(name, {"::compare_exchange_", "::fetch_"})) &&
         HasAny(frame.signature, {"memory_order)", "memory_order,"});
}

const SourceFrame* Symbols::UsersFrame(std::span<const std::uintptr_t> stack) {
  for (const std::uintptr_t address : stack) {
    if (IsInAnEntry(address)) continue;
    for (const SourceFrame& frame : FramesAt(address)) {
      if (frame.line > 0 && !IsLibraryFile(frame.file) && !WrapsAnAtomic(frame))
        return &frame;
    }
  }
  return nullptr;
}

bool Symbols::IsInGoogleTest(std::span<const std::uintptr_t> stack) {
  for (const std::uintptr_t address : stack) {
    if (IsInAnEntry(address)) continue;
    for (const SourceFrame& frame : FramesAt(address)) {
      if (frame.line == 0) return frame.signature.starts_with("testing::");
      if (IsGoogleTestFile(frame.file)) return true;
      if (!IsLibraryFile(frame.file)) return false;
    }
  }
  return false;
}

std::string Symbols::UsersLine(std::span<const std::uintptr_t> stack) {
  const SourceFrame* frame = UsersFrame(stack);
  if (frame == nullptr) return "";
  return Concat(frame->file.substr(frame->file.rfind('/') + 1), ":",
                frame->line);
}

std::string Symbols::VariableAt(std::uintptr_t address) {
  const DebugFile* file = FileOf(address);
  return file != nullptr ? Demangled(file->SymbolAt(address).name) : "";
}

std::optional<std::string> Symbols::UnseenCodeAt(std::uintptr_t code) {
  const Module* module = modules_.Of(code);
  if (module == nullptr) return std::nullopt;
  if (module->name.starts_with("libCatch2")) return std::nullopt;
  if (module->kind == Module::Kind::kPrecompiled) return module->name;
  if (module->kind != Module::Kind::kProgram || IsInAnEntry(code))
    return std::nullopt;
  // A static library's, or the program's own.
  DebugFile& file = *FileOf(code);
  const DebugFile::Symbol symbol = file.SymbolAt(code);
  if (symbol.name == nullptr || IsOfTheHarness(code)) return std::nullopt;
  const auto [known, added] = file.instrumented.try_emplace(symbol.start);
  if (added) {
    // A function that touches no memory has no call, but its neighbours do.
    DebugUnit* unit = CallsTheSanitizer(symbol.start, symbol.end)
                          ? nullptr
                          : file.UnitAt(code);
    known->second = unit != nullptr
                        ? unit->IsInstrumented(file.bias)
                        : CallsTheSanitizer(symbol.start, symbol.end);
  }
  return known->second ? std::nullopt : std::optional(Demangled(symbol.name));
}

bool Symbols::IsOfTheHarness(std::uintptr_t code) {
  const DebugFile* file = FileOf(code);
  const char* symbol = file != nullptr ? file->SymbolAt(code).name : nullptr;
  if (symbol == nullptr || IsInAnEntry(code)) return true;
  // By the outermost namespace in its mangled name.
  std::string_view name = symbol;
  if (!name.starts_with("_Z"))
    return name.ends_with("_fcontext") || name.starts_with("__");
  name.remove_prefix(name.find_first_not_of("_ZNKLRO"));
  if (name.starts_with("Th"))
    name.remove_prefix(std::min(name.find('N') + 1, name.size()));
  const bool allocates =
      name.starts_with('n') || name.starts_with('d');  // Operators.
  return allocates || name.starts_with('S') || name.starts_with("9plumbline") ||
         name.starts_with("9__gnu_cxx") || name.starts_with("7testing") ||
         name.starts_with("5Catch") || name.starts_with("7doctest") ||
         HasAny(name, {"19functional_internal"});
}

}  // namespace plumbline::internal
