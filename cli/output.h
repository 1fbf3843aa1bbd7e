// What the subcommands print, and their exit status.

#ifndef PLUMBLINE_CLI_OUTPUT_H_
#define PLUMBLINE_CLI_OUTPUT_H_

#include <chrono>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "plumbline/checkers/verdict.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

enum class ExitStatus : std::uint8_t {
  kOk = 0,
  kViolation = 1,
  kError = 2,
  kUndecided = 3
};

// Why the self-check fails on an object whose verdict is a pass.
inline constexpr const char* kNotCaught = "it is broken, but was not caught";

ExitStatus StatusOf(Verdict verdict);

// An error outranks a violation, and a violation outranks undecided.
ExitStatus Worse(ExitStatus a, ExitStatus b);

// Each writes one line, with any control character in it escaped. The first is
// for standard output and the others for standard error.
void PrintLine(std::string_view text);
void PrintWarning(std::string_view place, std::string_view text);
ExitStatus PrintError(const absl::Status& error);

// `status`, unless anything for standard output was lost.
ExitStatus FlushOutput(ExitStatus status);

// "12 ms", "1.50 s".
std::string FormatDuration(std::chrono::duration<double> duration);

// A JSON object on one line, with its members in the order added.
class JsonLine {
 public:
  JsonLine& Add(std::string_view key, const Value& value);
  JsonLine& AddSeconds(std::chrono::duration<double> elapsed,
                       std::string_view key = "seconds");
  // Each as its line of a native file, with its "line" if it has one.
  JsonLine& AddOperations(std::string_view key, const History& history,
                          std::span<const OpIndex> operations);
  // The verdict, engine, model, and any weaker condition, reason and culprits.
  JsonLine& AddResult(const History& history, const CheckResult& result,
                      Consistency consistency);
  // The same first members for something that could not be checked.
  JsonLine& AddError(const absl::Status& error);

  std::string Text() const { return '{' + members_ + '}'; }
  // In one write, so that a killed run leaves whole lines.
  void Print() const;

 private:
  void AddKey(std::string_view key);

  std::string members_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_OUTPUT_H_
