# How a folder declares its library, tests and benchmarks.

# Applies the project's language level, warnings and sanitizers to `target`.
function(plumbline_compile_options target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion
    -Wno-missing-field-initializers)
  # libstdc++ 12 uses its own deprecated functions in std::stable_sort.
  target_compile_options(${target} PRIVATE
    $<$<CXX_COMPILER_ID:Clang>:-Wno-deprecated-declarations>)
  if(PLUMBLINE_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -Werror)
  endif()
  if(PLUMBLINE_SANITIZE)
    target_compile_options(${target} PUBLIC -fsanitize=${PLUMBLINE_SANITIZE}
      -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_ASSERTIONS)
    target_link_options(${target} PUBLIC -fsanitize=${PLUMBLINE_SANITIZE})
  endif()
endfunction()

# How one of the product's own targets is optimised: lightly if it is `cold`,
# or in a subproject.
function(plumbline_optimise target cold)
  # Without GCC's dearest passes, -O1 compiles as soon as -O0 does.
  set(light -O1)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    list(APPEND light -fno-tree-pta -fno-tree-dominator-opts -fno-thread-jumps -fno-ipa-modref
      -fno-dse -fno-tree-dse -fno-inline-functions-called-once)
  endif()
  if(NOT PROJECT_IS_TOP_LEVEL)
    # The project's warning flags were not written for our code.
    set(flags -DNDEBUG -w $<$<CONFIG:Debug,RelWithDebInfo>:-g1>)
    if(PLUMBLINE_SUBPROJECT_FLAGS)
      list(APPEND flags ${PLUMBLINE_SUBPROJECT_FLAGS})
    elseif(NOT target STREQUAL "plumbline_unmodified")
      list(APPEND flags ${light})
    endif()
  elseif(cold)
    set(flags "$<$<CONFIG:Release>:${light}>")
  else()
    set(flags $<$<CONFIG:Release>:-O2>)
  endif()
  target_compile_options(${target} PRIVATE "${flags}")
  if(PLUMBLINE_WHOLE_LIBRARIES)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
endfunction()

# Lets `target` and its users include this folder as "plumbline/<folder>/".
# Each layer has an include root of its own, so an include of a layer that a
# target does not depend on fails to compile.
function(plumbline_expose_folder target)
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME folder)
  set(root "${PROJECT_BINARY_DIR}/include/${folder}")
  file(MAKE_DIRECTORY "${root}/plumbline")
  file(CREATE_LINK "${CMAKE_CURRENT_SOURCE_DIR}" "${root}/plumbline/${folder}"
       SYMBOLIC)
  target_include_directories(${target} PUBLIC "$<BUILD_INTERFACE:${root}>")
endfunction()

# plumbline_library(<name> [COLD] SOURCES ... [PUBLIC libs...] [PRIVATE libs...])
# Defines plumbline_<name>, also known as plumbline::<name>. Little time is spent
# in a COLD one.
function(plumbline_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg COLD "" "SOURCES;PUBLIC;PRIVATE")
  add_library(plumbline_${name} STATIC ${arg_SOURCES})
  add_library(plumbline::${name} ALIAS plumbline_${name})
  target_link_libraries(plumbline_${name}
    PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  plumbline_compile_options(plumbline_${name})
  plumbline_optimise(plumbline_${name} ${arg_COLD})
  set_target_properties(plumbline_${name} PROPERTIES EXPORT_NAME ${name})
  # This keeps a parent project's warning flags out of our headers.
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(plumbline_${name} PROPERTIES SYSTEM ON)
  endif()
  # Otherwise it is built only for those who link with it.
  if(NOT PLUMBLINE_INSTALL)
    set_target_properties(plumbline_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

# plumbline_part(<name> SOURCES ... HEADERS paths... USES targets...)
# Defines plumbline_<name>, some of a library's objects. It can include only its
# own HEADERS, which are files or folders, and those of what it USES.
function(plumbline_part name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;HEADERS;USES")
  add_library(plumbline_${name} OBJECT ${arg_SOURCES})
  target_link_libraries(plumbline_${name} PUBLIC ${arg_USES})
  plumbline_compile_options(plumbline_${name})
  plumbline_optimise(plumbline_${name} FALSE)
  set_target_properties(plumbline_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  set(root "${PROJECT_BINARY_DIR}/parts/${name}")
  foreach(header ${arg_HEADERS})
    file(REAL_PATH "${header}" real)
    file(REAL_PATH "${PROJECT_SOURCE_DIR}" top)
    file(RELATIVE_PATH path "${top}" "${real}")
    cmake_path(GET path PARENT_PATH folder)
    file(MAKE_DIRECTORY "${root}/plumbline/${folder}")
    file(CREATE_LINK "${real}" "${root}/plumbline/${path}" SYMBOLIC)
  endforeach()
  target_include_directories(plumbline_${name} PUBLIC "${root}")
endfunction()

# plumbline_add_parts(<library> <parts>...) puts their code in that library.
function(plumbline_add_parts library)
  list(TRANSFORM ARGN PREPEND plumbline_ OUTPUT_VARIABLE parts)
  foreach(part ${parts})
    if(PLUMBLINE_WHOLE_LIBRARIES)
      get_target_property(folder ${part} SOURCE_DIR)
      get_target_property(sources ${part} SOURCES)
      list(TRANSFORM sources PREPEND "${folder}/")
    else()
      set(sources $<TARGET_OBJECTS:${part}>)
    endif()
    target_sources(plumbline_${library} PRIVATE ${sources})
  endforeach()
endfunction()

# plumbline_interface(<name> <libs>...) defines plumbline::<name> as those.
function(plumbline_interface name)
  add_library(plumbline_${name} INTERFACE)
  add_library(plumbline::${name} ALIAS plumbline_${name})
  target_link_libraries(plumbline_${name} INTERFACE ${ARGN})
  set_target_properties(plumbline_${name} PROPERTIES EXPORT_NAME ${name})
endfunction()

# plumbline_prefer_archives(<program> OURS libs... THEIRS imported...)
# Links the static archives that lie beside those shared libraries, where there
# are any. Loading some forty shared ones would take longer than a small check.
function(plumbline_prefer_archives program)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "OURS;THEIRS")
  set(archives "")
  foreach(library ${arg_THEIRS})
    get_target_property(shared ${library} LOCATION)
    string(REGEX REPLACE "\\.so[.0-9]*$" ".a" archive "${shared}")
    string(REPLACE "libabsl_base." "libabsl_*." archive "${archive}")
    file(GLOB found "${archive}")
    list(FILTER found INCLUDE REGEX "\\.a$")
    list(APPEND archives ${found})
  endforeach()
  if(archives AND CMAKE_LINK_GROUP_USING_RESCAN_SUPPORTED)
    list(JOIN archives "," theirs)
    list(JOIN arg_OURS "," ours)
    target_link_libraries(${program} PRIVATE "$<LINK_GROUP:RESCAN,${ours},${theirs}>")
    target_link_options(${program} PRIVATE LINKER:--as-needed)
  endif()
endfunction()

# plumbline_tests(<name> [OVER <library>] <sources>...) defines <name>_test over
# that library, or else the one of its name.
function(plumbline_tests name)
  if(NOT PLUMBLINE_BUILD_TESTS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" OVER "")
  if(NOT arg_OVER)
    set(arg_OVER ${name})
  endif()
  add_executable(${name}_test ${arg_UNPARSED_ARGUMENTS})
  target_link_libraries(${name}_test PRIVATE
    plumbline::${arg_OVER} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name}_test PRIVATE
    PLUMBLINE_SHARED_DIR="${PLUMBLINE_SHARED_DIR}")
  plumbline_compile_options(${name}_test)
  target_compile_options(${name}_test PRIVATE $<$<CONFIG:Release>:-O1>)
  gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST
    DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
endfunction()

# plumbline_benchmarks(<name> <sources>...) defines <name>_benchmark. Timings
# under a sanitizer mean nothing, so those builds leave it out.
function(plumbline_benchmarks name)
  if(NOT PLUMBLINE_BUILD_TESTS OR PLUMBLINE_SANITIZE)
    return()
  endif()
  add_executable(${name}_benchmark ${ARGN})
  target_link_libraries(${name}_benchmark PRIVATE
    plumbline::${name} benchmark::benchmark_main)
  plumbline_compile_options(${name}_benchmark)
endfunction()

# plumbline_fuzzer(<name> <library> <source>) defines fuzz-<name>, a libFuzzer
# target. Other builds with tests only compile it, which keeps it up to date.
function(plumbline_fuzzer name library source)
  if(PLUMBLINE_SANITIZE MATCHES "fuzzer")
    add_executable(fuzz-${name} ${source})
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz-${name} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
  elseif(PLUMBLINE_BUILD_TESTS AND NOT PLUMBLINE_SANITIZE)
    add_library(fuzz-${name} OBJECT ${source})
  else()
    return()
  endif()
  target_link_libraries(fuzz-${name} PRIVATE plumbline::${library})
  target_compile_definitions(fuzz-${name} PRIVATE PLUMBLINE_FUZZ_FORMAT="${name}")
  plumbline_compile_options(fuzz-${name})
endfunction()
