# For find_package(plumbline): defines plumbline::plumbline, plumbline::gtest and
# plumbline_instrument.

include(CMakeFindDependencyMacro)
find_dependency(Threads)
if(NOT TARGET absl::status)
  find_dependency(absl)
endif()
find_dependency(Boost CONFIG COMPONENTS context)
find_dependency(simdjson)
find_dependency(ZLIB)
if(NOT TARGET zstd::libzstd_shared)
  find_dependency(zstd CONFIG)
endif()
# Only those who link with plumbline::gtest need it.
if(NOT TARGET GTest::gmock)
  find_package(GTest CONFIG QUIET)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/plumbline-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/instrument.cmake")
