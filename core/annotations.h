// The notes in a history's header, which people see and no checker reads.

#ifndef PLUMBLINE_CORE_ANNOTATIONS_H_
#define PLUMBLINE_CORE_ANNOTATIONS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

struct Annotation {
  auto Fields() { return std::tie(process, start, end, text); }

  std::optional<std::int64_t> process;
  Stamp start;
  Stamp end;
  std::string text;
};

absl::StatusOr<std::vector<Annotation>> AnnotationsOf(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_ANNOTATIONS_H_
