# The pkg-config files. Their paths start from where they lie, so that an
# installed folder can be moved.

set(pc_dir "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
cmake_path(ABSOLUTE_PATH pc_dir BASE_DIRECTORY "${CMAKE_INSTALL_PREFIX}" OUTPUT_VARIABLE pc_full)
file(RELATIVE_PATH pc_includes "${pc_full}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")

function(plumbline_pkg_config name description requires cflags libs)
  foreach(words requires cflags libs)
    list(JOIN ${words} " " ${words})
  endforeach()
  file(CONFIGURE OUTPUT "${PROJECT_BINARY_DIR}/${name}.pc" @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@pc_includes@

Name: @name@
Description: @description@
Version: @PROJECT_VERSION@
Requires: @requires@
Cflags: @cflags@
Libs: @libs@
]])
  install(FILES "${PROJECT_BINARY_DIR}/${name}.pc" DESTINATION "${pc_dir}")
endfunction()

set(libs [[-L${libdir}]] -lplumbline_stress -lplumbline_objects -lplumbline_checkers
  -lplumbline_core -lboost_context -ldl -pthread)
plumbline_pkg_config(plumbline "${PROJECT_DESCRIPTION}"
  "absl_statusor;absl_hash;absl_flat_hash_map;absl_flat_hash_set;simdjson;zlib;libzstd"
  [[-I${includedir} -pthread]] "${libs}")

if(TARGET plumbline_unmodified)
  set(helpers [[${libdir}/cmake/plumbline]])
  plumbline_instrumenting_flags("${helpers}")
  # These tools often compile and link in one command, where -fsanitize=thread would
  # bring in the sanitizer's own runtime.
  list(REMOVE_ITEM common -fsanitize=thread)
  list(APPEND gcc "-specs=${helpers}/sanitize.specs")
  list(APPEND clang -fsanitize=thread -fno-sanitize-link-runtime)

  list(TRANSFORM program REPLACE "^LINKER:" "-Wl,")
  set(libs [[-Wl,--whole-archive,${libdir}/libplumbline_unmodified.a,--no-whole-archive]]
    ${program} -Wl,-z,now -latomic -ldw)
  set(requires plumbline absl_synchronization absl_time)
  plumbline_pkg_config(plumbline-instrument "Lets Plumbline explore code that GCC compiles"
    "${requires}" "${common};${gcc}" "${libs}")
  plumbline_pkg_config(plumbline-instrument-clang "Lets Plumbline explore code that Clang compiles"
    "${requires}" "${common};${clang}" "${libs}")
endif()
