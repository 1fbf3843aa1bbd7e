# Finds the libraries that Plumbline needs, and names all that are missing at once.

# plumbline_find(<target> <Debian package> <find_package arguments>...)
# Unless the project has that target already.
macro(plumbline_find target package name)
  if(NOT TARGET ${target})
    find_package(${name} ${ARGN} QUIET)
  endif()
  if(NOT TARGET ${target})
    list(APPEND plumbline_missing_names ${name})
    list(APPEND plumbline_missing_packages ${package})
  endif()
endmacro()

# Those of every program that links with it.
macro(plumbline_find_dependencies)
  set(plumbline_missing_names "")
  set(plumbline_missing_packages "")
  plumbline_find(Threads::Threads libc6-dev Threads)
  plumbline_find(absl::status libabsl-dev absl)
  plumbline_find(Boost::context libboost-context-dev Boost CONFIG COMPONENTS context)
  plumbline_find(simdjson::simdjson libsimdjson-dev simdjson)
  plumbline_find(ZLIB::ZLIB zlib1g-dev ZLIB)
  plumbline_find(zstd::libzstd_shared libzstd-dev zstd CONFIG)
  # Only those who link with plumbline::gtest need it.
  if(NOT TARGET GTest::gmock)
    find_package(GTest CONFIG QUIET)
  endif()
endmacro()

function(plumbline_describe_missing out user names packages)
  list(JOIN names ", " names)
  list(JOIN packages " " packages)
  set(${out} "${user} needs ${names}, which CMake did not find. On Debian or Ubuntu, as root:
  apt-get install ${packages}\n" PARENT_SCOPE)
endfunction()

# Every target that is built under `directory`.
function(plumbline_list_targets out directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(child IN LISTS children)
    plumbline_list_targets(more "${child}")
    list(APPEND targets ${more})
  endforeach()
  set(${out} "${targets}" PARENT_SCOPE)
endfunction()

function(plumbline_warn_without_gtest)
  if(TARGET GTest::gmock)
    return()
  endif()
  plumbline_list_targets(targets "${CMAKE_SOURCE_DIR}")
  foreach(target IN LISTS targets)
    get_target_property(libraries ${target} LINK_LIBRARIES)
    if("plumbline::gtest" IN_LIST libraries)
      plumbline_describe_missing(text plumbline::gtest "GoogleTest;GoogleMock"
        "libgtest-dev;libgmock-dev")
      message(WARNING "${text}")
      return()
    endif()
  endforeach()
endfunction()

# The project may still add a GoogleTest of its own, so this looks at the end. It
# is a warning, since that one may be visible in a subfolder alone.
function(plumbline_watch_for_gtest)
  if(NOT TARGET GTest::gmock)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL plumbline_warn_without_gtest)
  endif()
endfunction()
