# cmake -DRUN=COMMAND -DEXPECT=REGEXES -P expect_fault.cmake
#
# Passes if the command fails with all of that in its output, the files that it
# names are there, and the command that it prints replays the failure.

function(run_and_fail)
  execute_process(COMMAND ${ARGN} RESULT_VARIABLE status
    OUTPUT_VARIABLE output ERROR_VARIABLE output ECHO_OUTPUT_VARIABLE)
  # Catch2 gives the number of failures, or 42.
  if(NOT status MATCHES "^(1|2|42)$")
    message(FATAL_ERROR "The exit status is ${status}")
  endif()
  set(output "${output}" PARENT_SCOPE)
endfunction()

function(expect pattern)
  if(NOT output MATCHES "${pattern}")
    message(FATAL_ERROR "The output lacks ${pattern}")
  endif()
  set(found "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()

function(expect_file pattern)
  expect("${pattern}")
  get_filename_component(path "${found}" ABSOLUTE)
  if(NOT EXISTS "${path}")
    message(FATAL_ERROR "There is no ${path}")
  endif()
endfunction()

run_and_fail(${RUN})
foreach(pattern IN LISTS EXPECT)
  expect("${pattern}")
endforeach()
if(output MATCHES "it went on")
  message(FATAL_ERROR "A fatal assertion did not end its case")
endif()
expect_file("Its page is saved as[ \n]+([^ \n]+)")
if(output MATCHES ": error: ")
  expect_file("\n([^\n:]+):[0-9]+: error: ")
endif()

if(output MATCHES "The schedule is saved")
  expect("To replay it: ([^\n]+)")
  run_and_fail(sh -c "${found}")
  expect("violation \\(replayed exactly\\)")
  if(output MATCHES "test cases: *([0-9]+)" AND NOT CMAKE_MATCH_1 EQUAL 1)
    message(FATAL_ERROR "The command ran ${CMAKE_MATCH_1} cases")
  endif()
endif()
