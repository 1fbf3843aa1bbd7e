// Tests a stack without GoogleTest: check_stack buggy|fixed [SECONDS]

#include <cstdlib>
#include <iostream>
#include <string_view>

#include "plumbline/stress/subject.h"
#include "stacks.h"

template <typename Stack>
int Test(const plumbline::TestOptions& options) {
  plumbline::Subject<Stack> stack("stack");
  stack.Op("push", [](Stack& s, int item) { s.Push(item); });
  stack.Op("pop", [](Stack& s) { return s.Pop(); });
  stack.Drain("pop");
  const plumbline::TestReport report = stack.Run(options);
  std::cout << report.text;
  return report.passed() ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char** argv) {
  plumbline::TestOptions options;
  if (argc > 2) {
    options.duration =
        std::chrono::duration<double>(std::strtod(argv[2], nullptr));
  }
  const std::string_view which = argc > 1 ? argv[1] : "";
  if (which == "buggy") return Test<BuggyStack>(options);
  if (which == "fixed") return Test<FixedStack>(options);
  std::cerr << "usage: check_stack buggy|fixed [SECONDS]\n";
  return EXIT_FAILURE;
}
