#include "plumbline/objects/broken/hoepman_no_recheck.h"
#include "plumbline/objects/broken/naive_tournament.h"
#include "plumbline/objects/broken/read_then_write.h"
#include "plumbline/objects/broken/sift_no_resolved.h"
#include "plumbline/objects/broken/wash_keeps_door.h"
#include "plumbline/objects/tas/hardware_tas.h"
#include "plumbline/objects/tas/hoepman.h"
#include "plumbline/objects/tas/ratrace.h"
#include "plumbline/objects/tas/sift.h"
#include "plumbline/objects/tas/sift_multi.h"
#include "plumbline/objects/tas/tournament.h"
#include "plumbline/objects/tas/tromp_vitanyi.h"
#include "plumbline/stress/catalog/entries.h"
#include "plumbline/stress/catalog/subjects.h"

namespace plumbline::internal {
namespace {

template <TasObject Object>
Target TasTarget(const char* name) {
  auto tas = SubjectOf<Object>(name, "tas");
  tas.Op("test_and_set", [](Object& object, Caller& me) {
    return Value(object.TestAndSet(me.index()) == TasResult::kWon ? "won"
                                                                  : "lost");
  });
  if constexpr (LongLivedTas<Object>) {
    tas.Op("reset",
           [](Object& object, Caller& me) { object.Reset(me.index()); });
  }
  return tas.AsTarget().value();
}

}  // namespace

std::vector<CatalogEntry> TasEntries() {
  return {
      {.target = TasTarget<HardwareTas>("hardware-tas"),
       .summary = "std::atomic's exchange, as a baseline"},
      {.target = TasTarget<TrompVitanyi>("tromp-vitanyi"),
       .summary = "two threads, two registers",
       .max_threads = TrompVitanyi::kMaxProcesses},
      {.target = TasTarget<Tournament>("tournament"),
       .summary = "one-shot: a door and a tree of matches"},
      {.target = TasTarget<Hoepman<Tournament>>("hoepman"),
       .summary = "long-lived, from n + 1 tournaments"},
      {.target = TasTarget<RatRace>("ratrace"),
       .summary = "one-shot and adaptive"},
      {.target = TasTarget<Sift>("sift"),
       .summary = "one-shot in O(log log n) steps"},
      {.target = TasTarget<SiftMulti>("sift-multi"),
       .summary = "long-lived, from reclaimed Sifts"},

      {.target = TasTarget<ReadThenWrite>("broken-read-then-write"),
       .summary = "tests, then sets",
       .threads_to_fail = 2},
      {.target = TasTarget<NaiveTournament>("broken-naive-tournament"),
       .summary = "a tournament with no door",
       .threads_to_fail = 3},
      {.target = TasTarget<WashKeepsDoor>("broken-wash-keeps-door"),
       .summary = "hoepman, never reopening a door",
       .threads_to_fail = 1},
      {.target = TasTarget<HoepmanNoRecheck>("broken-hoepman-no-recheck"),
       .summary = "hoepman without its second read",
       .threads_to_fail = 2},
      {.target = TasTarget<SiftNoResolved>("broken-sift-no-resolved"),
       .summary = "sift without its Resolved flag",
       .threads_to_fail = 2},
  };
}

}  // namespace plumbline::internal
