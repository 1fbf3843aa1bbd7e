// From the bytes of a file to UTF-8 text whose lines end in LF or CRLF. It
// undoes gzip, zstd, UTF-16, UTF-32, a byte-order mark, lone CRs and Markdown's
// code fence.

#ifndef PLUMBLINE_CORE_FORMATS_DECODE_H_
#define PLUMBLINE_CORE_FORMATS_DECODE_H_

#include "absl/status/statusor.h"
#include "plumbline/core/formats/padded_text.h"

namespace plumbline::internal {

struct Decoded {
  PaddedText text;
  // Whether the bytes ended within a compressed stream or a character.
  bool cut_off = false;
};

absl::StatusOr<Decoded> Decode(PaddedText bytes, SizeLimit limit);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_DECODE_H_
