# What `cmake --install` copies, and the .deb that `cpack` makes of it.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(layers core checkers objects stress)
set(config_dir "${CMAKE_INSTALL_LIBDIR}/cmake/plumbline")

list(TRANSFORM layers PREPEND plumbline_ OUTPUT_VARIABLE libraries)
if(TARGET plumbline_unmodified)
  list(APPEND libraries plumbline_unmodified)
  # Whoever has built the command can install everything, though it needs no runtime.
  install(CODE "execute_process(COMMAND_ERROR_IS_FATAL ANY COMMAND \"${CMAKE_COMMAND}\"
    --build \"${CMAKE_BINARY_DIR}\" --config \"$<CONFIG>\" --target plumbline_unmodified)")
endif()
install(TARGETS ${libraries} plumbline_plumbline plumbline_gtest
  EXPORT plumbline-targets
  INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT plumbline-targets NAMESPACE plumbline:: DESTINATION "${config_dir}")

include(scripts/public_headers.cmake)
plumbline_headers_needed_by(headers ${public_headers})
foreach(header ${headers})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}/plumbline/${folder}")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${headers})

include(scripts/pkg_config.cmake)

# Every release keeps what earlier ones offered.
write_basic_package_version_file(plumbline-config-version.cmake
  COMPATIBILITY AnyNewerVersion)
install(FILES scripts/plumbline-config.cmake scripts/dependencies.cmake scripts/instrument.cmake
  scripts/instrument.exports scripts/instrument.h scripts/instrument.specs scripts/sanitize.specs
  "${PROJECT_BINARY_DIR}/plumbline-config-version.cmake"
  DESTINATION "${config_dir}")

install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC)
if(PLUMBLINE_BUILD_COMMAND)
  install(TARGETS plumbline)
endif()

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The Plumbline project")
  set(CPACK_PACKAGE_DESCRIPTION
    "Runs an object on real threads or under controlled schedules, and checks\nevery history. Holds the plumbline command, the headers and the libraries.")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
  # dpkg-shlibdeps adds what the command loads; these are for users' builds.
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "libabsl-dev, libboost-context-dev, libdw-dev, libsimdjson-dev, libzstd-dev, zlib1g-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, libgmock-dev, libgtest-dev, pkgconf")
  include(CPack)
endif()
