// A libFuzzer target for stored schedules: their reader, and their replay.

#include <cstdint>
#include <cstdlib>

#include "plumbline/core/formats/formats.h"
#include "plumbline/stress/catalog/catalog.h"
#include "plumbline/stress/explore/replay.h"

namespace plumbline::internal {
namespace {

void ReplayStored(std::string_view text) {
  static const CatalogEntry kEntry =
      *FindObject("broken-naive-tournament", kDefaultK);
  const absl::StatusOr<History> history =
      ParseHistory(text, {.format = "native"});
  const Value* stored =
      history.ok() ? FromHeader(*history, "schedule") : nullptr;
  if (stored == nullptr) return;
  const absl::StatusOr<Schedule> schedule = Schedule::FromValue(*stored);
  if (!schedule.ok()) return;
  if (Schedule::FromValue(schedule->ToValue()).value_or(Schedule()) !=
      *schedule)
    std::abort();
  if (schedule->threads.size() <= 8)
    Replay(kEntry.target, *schedule, &*history).IgnoreError();
}

}  // namespace
}  // namespace plumbline::internal

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data,
                                      std::size_t size) {
  plumbline::internal::ReplayStored(
      {reinterpret_cast<const char*>(data), size});
  return 0;
}
