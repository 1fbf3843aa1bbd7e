# For find_package(plumbline): defines plumbline::plumbline, plumbline::gtest and
# plumbline_instrument.

cmake_policy(VERSION 3.19...3.25)

include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
plumbline_find_dependencies()
if(plumbline_missing_names)
  plumbline_describe_missing(plumbline_NOT_FOUND_MESSAGE Plumbline
    "${plumbline_missing_names}" "${plumbline_missing_packages}")
  set(plumbline_FOUND FALSE)
  return()
endif()
plumbline_watch_for_gtest()

include("${CMAKE_CURRENT_LIST_DIR}/plumbline-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/instrument.cmake")
