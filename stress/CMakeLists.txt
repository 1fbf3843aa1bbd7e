# One library, made of parts that each see only the parts below them.

plumbline_part(workload SOURCES shard_input.cc target.cc
  HEADERS shard.h shard_input.h target.h worker.h
  USES plumbline::checkers)
add_subdirectory(memory)
add_subdirectory(threads)
add_subdirectory(explore)
add_subdirectory(subject)

plumbline_library(stress
  PUBLIC plumbline::checkers plumbline::core absl::flat_hash_map
    absl::flat_hash_set absl::hash
  PRIVATE absl::cleanup absl::function_ref absl::inlined_vector Boost::context
    ${CMAKE_DL_LIBS})
plumbline_add_parts(stress workload memory threads explore subject)
plumbline_expose_folder(plumbline_stress)

# It takes the place of a sanitizer's runtime.
if(NOT PLUMBLINE_SANITIZE)
  add_subdirectory(runtime)
endif()

if(PLUMBLINE_BUILD_COMMAND)
  add_subdirectory(catalog)
endif()
