cmake_minimum_required(VERSION 3.25)
project(tutorial LANGUAGES CXX)

find_package(plumbline REQUIRED)

add_executable(check_stack check_stack.cc)
target_link_libraries(check_stack PRIVATE plumbline::plumbline)

enable_testing()
add_test(NAME fixed_stack_passes COMMAND check_stack fixed)
add_test(NAME buggy_stack_is_caught COMMAND check_stack buggy 120)
set_tests_properties(buggy_stack_is_caught PROPERTIES
  PASS_REGULAR_EXPRESSION "BuggyStack: violation")
