cmake_minimum_required(VERSION 3.25)
project(tutorial LANGUAGES CXX)

find_package(plumbline REQUIRED)

add_executable(check_stack check_stack.cc)
target_link_libraries(check_stack PRIVATE plumbline::plumbline)

add_executable(check_forecast check_forecast.cc)
target_link_libraries(check_forecast PRIVATE plumbline::plumbline)
plumbline_instrument(check_forecast)

enable_testing()
add_test(NAME fixed_stack_passes COMMAND check_stack fixed)
add_test(NAME buggy_stack_is_caught COMMAND check_stack buggy 120)
set_tests_properties(buggy_stack_is_caught PROPERTIES
  PASS_REGULAR_EXPRESSION "BuggyStack: violation")
add_test(NAME fixed_forecast_passes COMMAND check_forecast fixed)
add_test(NAME buggy_forecast_gets_its_fix COMMAND check_forecast buggy)
set_tests_properties(buggy_forecast_gets_its_fix PROPERTIES PASS_REGULAR_EXPRESSION
  "the store at check_forecast.cc:16 is release and the load at check_forecast.cc:20 is acquire")
