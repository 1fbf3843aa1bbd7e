#include "plumbline/stress/runtime/assembly_survey.h"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "plumbline/stress/runtime/a64.h"
#include "plumbline/stress/runtime/call_scanner.h"
#include "plumbline/stress/runtime/debug_file.h"
#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/instruction.h"

namespace plumbline::internal {
namespace {

// A function, with whatever follows it that has no entry for the unwinder.
struct CodeRange {
  std::uintptr_t start;
  std::uintptr_t end;
  // What comes after it may be constants, which some linkers put with the code.
  std::uintptr_t function_end = 0;
};

// From the unwinder's index, which a stripped program has too. Its form is that
// of ".eh_frame_hdr" in the Linux Standard Base, as all linkers write it.
std::vector<CodeRange> FunctionsIn(std::uintptr_t index) {
  struct Header {
    std::array<std::uint8_t, 4> version_and_encodings;
    std::int32_t frames;
    std::uint32_t count;
  };
  struct Entry {
    std::int32_t start;
    std::int32_t frame;
  };
  struct Frame {
    std::uint32_t length;
    std::uint32_t common_part;
    std::int32_t start;
    std::uint32_t size;
  };
  constexpr std::array<std::uint8_t, 4> kUsual = {1, 0x1b, 0x03, 0x3b};
  const Header& header = *PointerTo<const Header>(index);
  std::vector<CodeRange> functions;
  if (header.version_and_encodings != kUsual) return functions;
  for (const Entry& entry : std::span(
           PointerTo<const Entry>(index + sizeof(header)), header.count)) {
    const Frame& frame = *PointerTo<const Frame>(index + entry.frame);
    const std::uintptr_t start = index + entry.start;
    const bool is_usual = AddressOf(&frame.start) + frame.start == start;
    functions.push_back({start, is_usual ? start + frame.size : start});
  }
  return functions;
}

std::vector<CodeRange> CodeRangesOf(const Module& module) {
  struct Search {
    std::uintptr_t bias;
    std::span<const ElfW(Phdr)> segments{};
  } search = {module.bias};
  dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* argument) {
        Search& state = *static_cast<Search*>(argument);
        if (info->dlpi_addr != state.bias) return 0;
        state.segments = {info->dlpi_phdr, info->dlpi_phnum};
        return 1;
      },
      &search);
  std::vector<CodeRange> functions;
  for (const ElfW(Phdr) & segment : search.segments) {
    if (segment.p_type == PT_GNU_EH_FRAME)
      functions = FunctionsIn(module.bias + segment.p_vaddr);
  }
  std::vector<CodeRange> ranges;
  for (const ElfW(Phdr) & segment : search.segments) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
    std::uintptr_t from = module.bias + segment.p_vaddr;
    const std::uintptr_t end = from + segment.p_filesz;
    std::uintptr_t function_end = from;
    for (const CodeRange& function : functions) {
      if (function.start < from || function.start >= end) continue;
      ranges.push_back({from, function.start, function_end});
      from = function.start;
      function_end = function.end;
    }
    ranges.push_back({from, end, function_end});
  }
  return ranges;
}

std::vector<HiddenInstruction> AtomicInstructionsIn(
    const CodeRange& range, [[maybe_unused]] const CallScanner& scanner) {
  std::vector<HiddenInstruction> found;
  for (std::uintptr_t at = range.start; at < range.end;) {
#if defined(__x86_64__)
    const std::span code(PointerTo<const std::uint8_t>(at), range.end - at);
    const std::optional<Instruction> instruction = DecodeInstruction(code);
    if (!instruction.has_value()) break;
    const std::size_t size = instruction->size;
    const Atomicity atomicity = AtomicityOnX86(code.first(size));
    const bool loads = atomicity == Atomicity::kAccess && CanLoadOnX86(code);
#else
    const std::size_t size = sizeof(std::uint32_t);
    const a64::Word word = *PointerTo<const a64::Word>(at);
    const std::optional<std::uintptr_t> callee = a64::TargetOfBranch(word, at);
    const Atomicity atomicity =
        callee.has_value() && scanner.IsAnOutlineAtomic(*callee)
            ? Atomicity::kAccess
            : AtomicityOnAArch64(word);
    const bool loads = CanLoadOnAArch64(word);
#endif
    if (atomicity != Atomicity::kNone) found.push_back({at, atomicity, loads});
    at += size;
  }
  return found;
}

// A function that touches no memory makes no call, but its unit shows it.
bool IsInAnInstrumentedUnit(std::uintptr_t code, DebugFile& file) {
  DebugUnit* const unit = file.UnitAt(code);
  return unit != nullptr && unit->IsInstrumented(file.bias);
}

bool EntersTheRuntime(const CodeRange& range, const CallScanner& scanner) {
  return std::ranges::count(scanner.CallsIn(range.start, range.end),
                            AddressOfFunctionEntry(),
                            &CallScanner::Call::target) > 0;
}

bool IsAnEntryForLoads(std::uintptr_t function) {
  return std::ranges::any_of(
      std::array{"__tsan_atomic8_load", "__tsan_atomic16_load",
                 "__tsan_atomic32_load", "__tsan_atomic64_load",
                 "__tsan_atomic128_load"},
      [function](const char* name) {
        return AddressOf(dlsym(RTLD_DEFAULT, name)) == function;
      });
}

// Whether a call for an atomic load is the last before `code`, and comes after
// `earlier`.
bool FollowsALoad(std::uintptr_t code, std::uintptr_t earlier,
                  const CodeRange& range, const CallScanner& scanner) {
  std::optional<CallScanner::Call> last;
  for (const CallScanner::Call& call :
       scanner.CallsIn(range.start, range.end)) {
    if (call.return_address <= code) last = call;
  }
  return last.has_value() && last->return_address > earlier &&
         IsAnEntryForLoads(last->target);
}

struct Survey {
  std::vector<std::pair<std::uintptr_t, std::string>> modules;
  std::vector<HiddenInstruction> found;
  // A run on another thread may still read it.
  const Survey* earlier = nullptr;
};

constinit std::atomic<const Survey*> latest_survey = nullptr;

}  // namespace

bool IsInInstrumentedCode(std::uintptr_t code, const Module& module,
                          Symbols& symbols) {
  if (!module.instrumented() || IsInAnEntry(code)) return false;
  DebugFile& file = *symbols.FileOf(code);
  const DebugFile::Symbol function = file.SymbolAt(code);
  if (function.name == nullptr) return false;
  const auto [known, added] = file.instrumented.try_emplace(function.start);
  if (added)
    known->second =
        IsInAnInstrumentedUnit(code, file) ||
        EntersTheRuntime({function.start, function.end}, CallScanner());
  return known->second;
}

void SurveyAssembly() {
  static constinit std::mutex mutex;
  const std::lock_guard lock(mutex);
  const Modules modules;
  Survey survey = {.modules = {}, .found = {}, .earlier = latest_survey};
  for (const Module& module : modules.all()) {
    if (module.instrumented())
      survey.modules.emplace_back(module.start, module.path);
  }
  if (survey.earlier != nullptr && survey.earlier->modules == survey.modules)
    return;

  std::atomic<bool> is_under_test = false;
  Symbols symbols(modules, is_under_test);
  const CallScanner scanner;
  for (const Module& module : modules.all()) {
    if (!module.instrumented()) continue;
    for (const CodeRange& range : CodeRangesOf(module)) {
      const std::vector<HiddenInstruction> found =
          AtomicInstructionsIn(range, scanner);
      const bool enters = !found.empty() && EntersTheRuntime(range, scanner);
      std::uintptr_t earlier = 0;
      for (HiddenInstruction each : found) {
        each.may_be_left_over =
            each.may_be_left_over &&
            FollowsALoad(each.address, earlier, range, scanner);
        earlier = each.address;
        if ((enters && each.address < range.function_end) ||
            IsInAnInstrumentedUnit(each.address, *symbols.FileOf(each.address)))
          survey.found.push_back(each);
      }
    }
  }
  std::ranges::sort(survey.found, {}, &HiddenInstruction::address);
  latest_survey = new Survey(std::move(survey));
}

std::span<const HiddenInstruction> SurveyedAssembly() {
  const Survey* const survey = latest_survey;
  if (survey == nullptr) return {};
  return survey->found;
}

}  // namespace plumbline::internal
