# Each mistake in misuse_test.cc must give its own message, and no other error.

if(CMAKE_SCRIPT_MODE_FILE)
  list(TRANSFORM includes PREPEND -I)
  execute_process(
    COMMAND ${compiler} -std=c++20 -fsyntax-only ${includes} -DMISTAKE=${mistake}
            ${CMAKE_CURRENT_LIST_DIR}/misuse_test.cc
    ERROR_VARIABLE output)
  string(REGEX MATCHALL "error: " errors "${output}")
  string(REGEX MATCHALL "\n" lines "${output}")
  list(LENGTH errors error_count)
  list(LENGTH lines line_count)
  if(NOT output MATCHES "Plumbline: [^\n]*${words}" OR NOT error_count EQUAL 1
     OR line_count GREATER 30)
    message(FATAL_ERROR "expected one short error with '${words}':\n${output}")
  endif()
  return()
endif()

set(mistake 0)
foreach(words "by reference" "cannot be recorded" "needs a generator"
              "one generator for each" "second lambda" "a factory" "a Step"
              "of your own, include")
  math(EXPR mistake "${mistake} + 1")
  string(MAKE_C_IDENTIFIER "${words}" name)
  add_test(NAME MisuseTest.GivesOneShortError/${name}
    COMMAND ${CMAKE_COMMAND} -Dcompiler=${CMAKE_CXX_COMPILER}
      "-Dincludes=$<TARGET_PROPERTY:plumbline_stress,INCLUDE_DIRECTORIES>"
      -Dmistake=${mistake} "-Dwords=${words}" -P ${CMAKE_CURRENT_LIST_FILE})
endforeach()
