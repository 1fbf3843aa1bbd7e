if(PLUMBLINE_INSTALL)
  plumbline_require_libdw()
endif()

plumbline_library(unmodified
  SOURCES
    a64.cc
    allocator.cc
    annotations.cc
    assembly_survey.cc
    assertions.cc
    atlas.cc
    atomic.cc
    atomic_calls.cc
    atomic_instruction.cc
    atomic_step.cc
    barrier.cc
    bytes.cc
    call_scanner.cc
    cell.cc
    census.cc
    clock.cc
    condition.cc
    containers.cc
    coverage_text.cc
    debug_file.cc
    debug_types.cc
    entry.cc
    exceptions.cc
    futex.cc
    future.cc
    heap.cc
    hidden_atomics.cc
    instruction.cc
    layout.cc
    leg_watch.cc
    locals.cc
    lock.cc
    modules.cc
    mutex.cc
    names.cc
    once.cc
    plain.cc
    plain_assembly.cc
    pool.cc
    randomness.cc
    refusals.cc
    reordering.cc
    rwlock.cc
    semaphore.cc
    sites.cc
    snapshot.cc
    spawn.cc
    stepper.cc
    storage.cc
    suppressions.cc
    symbols.cc
    system_call.cc
    thread.cc
    thread_exit.cc
    thread_life.cc
    trail.cc
    unseen.cc
    waiters.cc
    world.cc
  PUBLIC plumbline::stress
  PRIVATE absl::node_hash_map atomic dw)

# Every access of the code under test comes through here, so it is optimised in any
# build. It defines functions of the C library, and calls libatomic on purpose.
target_compile_options(plumbline_unmodified PRIVATE -O2
  -fno-lto -U_FORTIFY_SOURCE -fno-builtin-malloc -fno-builtin-calloc $<$<CXX_COMPILER_ID:Clang>:-Wno-atomic-alignment>)
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  target_compile_options(plumbline_unmodified PRIVATE -mno-tls-direct-seg-refs)
endif()
set_source_files_properties(future.cc PROPERTIES
  COMPILE_OPTIONS "-fsanitize=thread;-U__SANITIZE_THREAD__")

# An Abseil that is built with the project can be instrumented instead.
get_target_property(abseil_type absl::synchronization TYPE)
find_file(PLUMBLINE_ABSEIL_OPTIONS absl/base/options.h
  HINTS "${absl_DIR}/../../../include")
if(abseil_type STREQUAL "SHARED_LIBRARY" AND absl_VERSION VERSION_EQUAL 20220623)
  file(STRINGS "${PLUMBLINE_ABSEIL_OPTIONS}" line REGEX "^#define ABSL_OPTION_INLINE_NAMESPACE_NAME")
  string(REGEX REPLACE ".* " "" namespace "${line}")
  string(LENGTH "${namespace}" length)
  target_sources(plumbline_unmodified PRIVATE abseil.cc)
  target_compile_definitions(plumbline_unmodified PRIVATE
    PLUMBLINE_ABSEIL_NAMESPACE=4absl${length}${namespace})
  target_link_libraries(plumbline_unmodified PRIVATE absl::synchronization absl::time)
endif()

if(PLUMBLINE_BUILD_TESTS)
  add_subdirectory(testing)

  foreach(benchmark proof_benchmark unmodified_benchmark)
    add_executable(${benchmark} ${benchmark}.cc)
    target_link_libraries(${benchmark} PRIVATE plumbline::stress)
    plumbline_compile_options(${benchmark})
    plumbline_instrument(${benchmark})
  endforeach()
endif()
