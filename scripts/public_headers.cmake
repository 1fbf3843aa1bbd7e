# The headers that users may include. Only they, and what they include, are installed.

set(public_headers
  checkers/check.h checkers/model_of.h checkers/spec.h checkers/verdict.h
  core/access.h core/clock.h core/codec.h core/formats/formats.h core/history.h
  core/recorder.h core/registers.h core/value.h
  objects/consensus/aspnes_herlihy.h objects/consensus/counter.h
  objects/consensus/multivalued.h objects/consensus/tas_consensus.h
  objects/consensus/universal.h objects/consensus/weak_coin.h
  objects/tas/hardware_tas.h objects/tas/hoepman.h objects/tas/ratrace.h objects/tas/sift.h
  objects/tas/sift_multi.h objects/tas/tas.h objects/tas/tournament.h
  objects/tas/tromp_vitanyi.h
  stress/catch2.h stress/doctest.h stress/expect.h
  stress/explore/explore.h stress/gtest.h stress/schedules.h stress/shard.h stress/stress.h
  stress/subject.h stress/subject/caller.h stress/subject/generators.h stress/subject/run.h
  stress/target.h stress/worker.h)

function(plumbline_headers_needed_by out)
  set(needed "")
  set(waiting ${ARGN})
  while(waiting)
    list(POP_FRONT waiting header)
    if(NOT header IN_LIST needed)
      list(APPEND needed ${header})
      file(STRINGS "${PROJECT_SOURCE_DIR}/${header}" includes REGEX "^#include \"plumbline/")
      list(TRANSFORM includes REPLACE "^#include \"plumbline/([^\"]*)\".*" "\\1")
      list(APPEND waiting ${includes})
    endif()
  endwhile()
  set(${out} ${needed} PARENT_SCOPE)
endfunction()
