// The shell command that runs a failed test again.

#ifndef PLUMBLINE_STRESS_SUBJECT_COMMAND_H_
#define PLUMBLINE_STRESS_SUBJECT_COMMAND_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace plumbline::internal {

// Counts one more run, and gives its number in the running test, from 1. With
// no framework, the program is the test.
std::uint64_t CountRun();

// For the running test, in this folder, with Plumbline's present variables and
// `settings`, which are like "PLUMBLINE_SEED=1".
std::string CommandForTest(const std::string& settings);

// One word of a shell, which is also safe to print.
std::string ShellWord(std::string_view text);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_SUBJECT_COMMAND_H_
