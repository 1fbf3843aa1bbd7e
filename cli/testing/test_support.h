// For tests: runs the real binary, in a folder of its own.

#ifndef PLUMBLINE_CLI_TESTING_TEST_SUPPORT_H_
#define PLUMBLINE_CLI_TESTING_TEST_SUPPORT_H_

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {

class CliTest : public ::testing::Test {
 protected:
  CliTest() {
    const std::string won = R"({"plumbline":1,"model":"tas"}
{"process":0,"op":"test_and_set","call":10,"return":25,"result":"won"}
{"process":1,"op":"test_and_set","call":5,"return":12,"result":)";
    folder_.Write("good", won + "\"lost\"}\n");
    folder_.Write("bad", won + "\"won\"}\n");
    folder_.Write("cut", won);
    folder_.Write("jepsen", "0 :invoke :read nil\n0 :ok :read 3\n");
  }

  // `launcher` is what runs the binary, if the shell does not.
  int Run(const std::string& arguments, const std::string& launcher = "") {
    const std::string command =
        Concat("cd '", folder_.path(), "' && ", launcher, " '",
               PLUMBLINE_BINARY, "' >stdout 2>stderr ", arguments);
    // NOLINTNEXTLINE(concurrency-mt-unsafe): the test has one thread.
    const int status = std::system(command.c_str());
    out_ = ContentOf(folder_.Path("stdout"));
    err_ = ContentOf(folder_.Path("stderr"));
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  std::vector<Value::Object> JsonLines() const {
    std::vector<Value::Object> lines;
    for (const auto line : absl::StrSplit(out_, '\n', absl::SkipEmpty())) {
      lines.push_back(*Must(ParseJson(std::string(line))).AsObject());
    }
    return lines;
  }

  static std::string Sample(const std::string& name) {
    return Concat(PLUMBLINE_SAMPLES, "/", name);
  }

  ScratchFolder folder_;
  std::string out_;
  std::string err_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CLI_TESTING_TEST_SUPPORT_H_
