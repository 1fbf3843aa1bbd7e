#include "plumbline/stress/runtime/atomic_calls.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/runtime/call_scanner.h"
#include "plumbline/stress/runtime/debug_file.h"
#include "plumbline/stress/runtime/entry.h"

namespace plumbline::internal {
namespace {

// What a call of one of atomic.cc's entries may do.
Deeds DeedsOfEntry(std::string_view name) {
  if (name.starts_with("atomic_flag_clear")) return kStored;
  if (!name.starts_with("__tsan_atomic") && !name.starts_with("__atomic_") &&
      !name.starts_with("atomic_"))
    return 0;
  if (name.ends_with("_fence"))
    return name.ends_with("_thread_fence") ? kFenced : 0;
  if (name.ends_with("_load")) return kLoaded;
  if (name.ends_with("_store")) return kStored;
  return name.find("_compare_exchange") != std::string_view::npos
             ? kSwapped | kMismatched
             : kUpdated;
}

// GCC moves what it takes to be rare out of a function.
bool IsAColdPart(const DebugFile::Symbol& function) {
  return function.name != nullptr &&
         std::string_view(function.name).find(".cold") !=
             std::string_view::npos;
}

class CallWalk {
 public:
  CallWalk(const Modules& modules, Symbols& symbols)
      : modules_(modules), symbols_(symbols) {}

  std::vector<AtomicCall> From(const Coverage& coverage) && {
    for (const Coverage::Call& call : coverage.calls)
      Visit(FunctionAt(call.return_address - 1));
    return std::move(found_);
  }

 private:
  DebugFile::Symbol FunctionAt(std::uintptr_t code) {
    const Module* module = modules_.Of(code);
    return module != nullptr && module->instrumented()
               ? symbols_.FileOf(code)->SymbolAt(code)
               : DebugFile::Symbol();
  }

  // Returns what it may do.
  // NOLINTNEXTLINE(misc-no-recursion)
  Deeds Visit(const DebugFile::Symbol& function) {
    if (function.name == nullptr) return 0;
    if (IsInAnEntry(function.start)) return DeedsOfEntry(function.name);
    const auto [known, is_new] = visited_.try_emplace(function.start, 0);
    if (!is_new) return known->second;
    const std::vector<CallScanner::Call> calls =
        scanner_.CallsIn(function.start, function.end);
    if (!IsAColdPart(function) &&
        std::ranges::count(calls, AddressOfFunctionEntry(),
                           &CallScanner::Call::target) == 0)
      return 0;
    Deeds all = 0;
    for (const CallScanner::Call& call : calls) {
      const DebugFile::Symbol callee = FunctionAt(call.target);
      // Instrumented code makes no tail calls.
      if (call.is_jump && !IsAColdPart(callee)) continue;
      const Deeds possible = Visit(callee);
      if (possible == 0) continue;
      found_.push_back({function.start, callee.start,
                        call.is_jump ? 0 : call.return_address, possible});
      all |= possible;
    }
    return visited_[function.start] = all;
  }

  const Modules& modules_;
  Symbols& symbols_;
  const CallScanner scanner_;
  absl::flat_hash_map<std::uintptr_t, Deeds> visited_;  // See Visit.
  std::vector<AtomicCall> found_;
};

}  // namespace

std::vector<AtomicCall> FindAtomicCalls(const Coverage& coverage,
                                        const Modules& modules,
                                        Symbols& symbols) {
  return CallWalk(modules, symbols).From(coverage);
}

}  // namespace plumbline::internal
