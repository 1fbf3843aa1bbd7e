// The stamps of a file's calls, which can be judged only all together.

#ifndef PLUMBLINE_CORE_FORMATS_RECORDS_INTERVALS_H_
#define PLUMBLINE_CORE_FORMATS_RECORDS_INTERVALS_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "plumbline/core/formats/records/moments.h"
#include "plumbline/core/formats/records/record.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {

struct Interval {
  Moment call;
  std::optional<Moment> ret;
};

class IntervalReader {
 public:
  // `delimiter` is a CSV file's, or 0.
  explicit IntervalReader(char delimiter) : delimiter_(delimiter) {}

  // `record` has a call stamp. A return of "inf", "never" or no value is none.
  absl::StatusOr<Interval> Read(const Record& record);

  // After the last Read: fails if the order of the stamps is in doubt.
  absl::Status CheckAll() const;

 private:
  absl::StatusOr<Moment> ReadMoment(const RecordField& field, int shift);
  absl::StatusOr<Moment> ReadReturn(const Record& record, const Moment& call);
  void NoteGrouping(const RecordField& field, std::string_view text,
                    const Moment& moment);

  const char delimiter_;
  std::optional<Moment> first_;
  std::string name_of_return_;
  // For telling 1.002 from a thousand and two.
  bool has_plain_decimals_ = false;
  Moment largest_undotted_;
  std::optional<Moment> least_dotted_;
  std::string_view source_of_dotted_;
};

// For a cell such as 1.23457E+15, whose other digits are lost.
absl::Status CheckIsNotRounded(std::string_view cell);

// Gives the operations of `history` their `intervals`. One whose return is a
// stand-in for "never" becomes pending, unless the stamps are `exact`. One
// with no return at all is pending too, but keeps its result.
void SetStamps(std::vector<Interval> intervals, bool exact, Source& source,
               History& history);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECORDS_INTERVALS_H_
