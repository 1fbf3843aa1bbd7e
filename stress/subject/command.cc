#include "plumbline/stress/subject/command.h"

#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "plumbline/core/base/text.h"
#include "plumbline/stress/subject/framework.h"

namespace plumbline::internal {
namespace {

std::string WithBackslashes(std::string_view text, std::string_view special) {
  std::string escaped;
  for (const char letter : text) {
    if (special.find(letter) != std::string_view::npos) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

std::vector<std::string> OwnArguments() {
  std::ifstream file("/proc/self/cmdline");
  std::vector<std::string> words;
  for (std::string word; std::getline(file, word, '\0');) words.push_back(word);
  if (!words.empty()) words.erase(words.begin());
  return words;
}

std::vector<std::string> ArgumentsThatSelectTheTest() {
  Framework framework = Framework::kGoogleTest;
  const RunningTest test = FindRunningTest(&framework);
  if (test.name.empty()) return OwnArguments();
  if (framework == Framework::kCatch2) {
    // It would take a first '-' for an option's, and '~' for "not".
    const bool is_odd = test.name[0] == '-' || test.name[0] == '~';
    return {(is_odd ? "\\" : "") + WithBackslashes(test.name, "\\,[]\"")};
  }
  if (framework == Framework::kDoctest) {
    std::vector<std::string> words = {
        "--test-case=" + WithBackslashes(test.name, "\\,"), "--case-sensitive",
        "--no-skip"};
    if (!test.suite.empty())
      words.push_back("--test-suite=" + WithBackslashes(test.suite, "\\,"));
    return words;
  }
  // Its filter has no escapes, but '?' stands for any character.
  const std::string name = absl::StrReplaceAll(
      Concat(test.suite, ".", test.name), {{"-", "?"}, {":", "?"}});
  std::vector<std::string> words = {"--gtest_filter=" + name};
  if (name.find("DISABLED_") != std::string::npos)
    words.emplace_back("--gtest_also_run_disabled_tests");
  return words;
}

// But for those that choose a run.
std::string InheritedSettings() {
  std::string settings;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view setting = *entry;
    const std::string_view name = setting.substr(0, setting.find('='));
    if (name.starts_with("PLUMBLINE_") && name.size() < setting.size() &&
        name == ShellWord(name) && name != "PLUMBLINE_SEED" &&
        name != "PLUMBLINE_REPLAY" && name != "PLUMBLINE_NTH_RUN")
      settings +=
          Concat(name, "=", ShellWord(setting.substr(name.size() + 1)), " ");
  }
  return settings;
}

}  // namespace

std::uint64_t CountRun() {
  static constinit std::mutex mutex;
  static auto* const kLatestTest = new std::string;
  static constinit std::uint64_t runs = 0;
  const RunningTest test = FindRunningTest();
  const std::string key = Concat(test.start, " ", test.suite, "\n", test.name);
  const std::lock_guard lock(mutex);
  if (std::exchange(*kLatestTest, key) != key) runs = 0;
  return ++runs;
}

std::string CommandForTest(const std::string& settings) {
  std::error_code ignored;
  std::string command = Concat(
      "cd ", ShellWord(std::filesystem::current_path(ignored).string()), " && ",
      InheritedSettings(), settings, " ",
      ShellWord(
          std::filesystem::read_symlink("/proc/self/exe", ignored).string()));
  for (const std::string& word : ArgumentsThatSelectTheTest())
    command += " " + ShellWord(word);
  return command;
}

std::string ShellWord(std::string_view text) {
  const auto is_plain = [](char letter) {
    return absl::ascii_isalnum(letter) ||
           std::string_view("_-+=./,:@%").find(letter) !=
               std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain))
    return std::string(text);
  if (Printable(text) == text)
    return Concat("'", absl::StrReplaceAll(ForAbseil(text), {{"'", "'\\''"}}),
                  "'");
  std::string word = "$'";
  for (const char letter : text) {
    word += is_plain(letter)
                ? std::string(1, letter)
                : Concat("\\x", absl::Hex(static_cast<unsigned char>(letter),
                                          absl::kZeroPad2));
  }
  return word + "'";
}

}  // namespace plumbline::internal
