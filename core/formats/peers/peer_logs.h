// The logs of two other checkers. docs/history-format.md describes them.
// Neither names processes, so each call is a process of its own.

#ifndef PLUMBLINE_CORE_FORMATS_PEERS_PEER_LOGS_H_
#define PLUMBLINE_CORE_FORMATS_PEERS_PEER_LOGS_H_

#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

bool LooksLikeFastlin(std::string_view text);
absl::StatusOr<History> ReadFastlin(Source& source);
absl::StatusOr<std::string> WriteFastlin(const History& history);

bool LooksLikeViolin(std::string_view text);
absl::StatusOr<History> ReadViolin(Source& source);
absl::StatusOr<std::string> WriteViolin(const History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_PEERS_PEER_LOGS_H_
