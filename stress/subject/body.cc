#include "plumbline/stress/subject/body.h"

#include <exception>
#include <iostream>
#include <utility>

#include "plumbline/core/base/text.h"
#include "plumbline/core/base/type_name.h"
#include "plumbline/stress/explore/host.h"
#include "plumbline/stress/schedules.h"
#include "plumbline/stress/subject/framework.h"

namespace plumbline::internal {

Target TargetOfBody(Plan plan) {
  if (host_instrumented_code == nullptr)
    Misuse(
        "RunSchedules needs plumbline_instrument(TARGET) in CMake, for the "
        "test and for each library that holds the code under test");
  if (IsUnwatched(Framework::kGoogleTest))
    Misuse(
        "include plumbline/stress/gtest.h, or a failed EXPECT would go unseen");
  const auto run = [body = std::move(plan.body)](int /*threads*/) -> Workload {
    constexpr const char* kVerb = "ends in an exception";
    try {
      body();
    } catch (const std::exception& exception) {
      fail_under_test(kVerb, nullptr, 0, exception.what());
    } catch (...) {
      fail_under_test(kVerb, nullptr, 0, CaughtTypeName().c_str());
    }
    return [](Worker& /*worker*/) {};
  };
  return {.name = std::move(plan.name),
          .model = "register",
          .fresh = run,
          .max_operations = 1,
          .traits = {.is_of_a_subject = true, .ignores_call_order = true}};
}

TestReport RunBody(std::string name, std::function<void()> body,
                   const TestOptions& options) {
  Plan plan;
  plan.name = std::move(name);
  plan.body = std::move(body);
  TestOptions alone = options;
  alone.threads = 1;
  TestReport report = RunPlan(plan, alone);
  // Not an error, since their assertions that throw are seen.
  for (const auto& [framework, header] :
       {std::pair(Framework::kCatch2, "catch2.h"),
        std::pair(Framework::kDoctest, "doctest.h")}) {
    if (report.passed() && IsUnwatched(framework))
      report.text += Concat("Without plumbline/stress/", header,
                            ", a failed CHECK goes unseen.\n");
  }
  return report;
}

TestReport RunBodyOfTest(const std::function<void()>& body,
                         const TestOptions& options) {
  std::string name = FindRunningTest().name;
  return RunBody(name.empty() ? "body" : std::move(name), body, options);
}

void FailAnAssertion(const char* file, int line, const char* message) {
  fail_under_test("fails an assertion", file, line, message);
  // It is the model's, and so no schedule's.
  std::cerr << (file != nullptr ? file : "") << ':' << line << ": " << message
            << '\n';
}

}  // namespace plumbline::internal
