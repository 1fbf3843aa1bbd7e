// Makes a history of records, one for each operation: the rows of a CSV file or
// the objects of a JSON one. Unknown fields are allowed, but not one that may
// be the very stamp, argument or result that a record lacks.

#ifndef PLUMBLINE_CORE_FORMATS_RECORDS_RECORDS_H_
#define PLUMBLINE_CORE_FORMATS_RECORDS_RECORDS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/status/statusor.h"
#include "plumbline/core/formats/process_names.h"
#include "plumbline/core/formats/records/intervals.h"
#include "plumbline/core/formats/records/record.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/history.h"

namespace plumbline::internal {

class RecordReader {
 public:
  using ValueOfText = absl::StatusOr<Value> (*)(std::string_view text);

  // `delimiter` is a CSV file's, or 0.
  RecordReader(Source& source, ValueOfText value_of, char delimiter)
      : source_(source),
        options_(source.options()),
        value_of_(value_of),
        has_cells_(delimiter != 0),
        record_(options_),
        interval_reader_(delimiter) {}

  Value::Object& header() { return history_.header(); }

  // Fails unless records of such fields can be operations.
  absl::Status CheckColumns(std::vector<RecordField> fields);

  absl::Status Add(std::vector<RecordField> fields, std::uint32_t line);

  absl::StatusOr<History> Finish() &&;

 private:
  struct Call {
    Value process;  // Null if the record names none.
    std::string name;
    std::optional<Value> key;
    Value::Array args;
    Value result;
    std::uint32_t line = 0;
  };

  // Null for no field.
  absl::StatusOr<Value> ValueOf(const RecordField* field) const;
  absl::Status Missing(Role role) const;
  std::string_view ModelName() const;
  bool Asks(const std::string& name);

  absl::Status ReadProcess(Call& call);
  absl::Status ReadName(Call& call) const;
  absl::Status ReadArgs(Call& call) const;
  absl::Status ReadResult(Call& call) const;
  absl::Status PlaceValue(Call& call);
  // Nothing if the call is to be dropped.
  absl::StatusOr<std::optional<Outcome>> ReadOutcome(Call& call) const;
  absl::Status CheckStrayField(const RecordField& field) const;
  void NoteStrayField(const RecordField& field, const Call& call,
                      const Interval& interval);
  absl::Status CheckNothingWasLeftOut() const;

  Source& source_;
  const ReadOptions& options_;
  const ValueOfText value_of_;
  const bool has_cells_;  // If so, a null among the arguments is one.
  Record record_;
  IntervalReader interval_reader_;
  ProcessNames processes_;
  History history_;
  std::vector<Call> calls_;
  std::vector<Interval> intervals_;
  absl::flat_hash_map<std::string, bool> asks_;

  // Errors about unknown fields. These stand if no record has the known one.
  absl::Status may_be_return_;
  absl::Status may_be_result_;
  bool has_returns_ = false;
  bool has_results_ = false;
  // These, of calls with a result and no return, if no other call has the
  // field.
  std::map<std::string, absl::Status> may_end_an_answer_;
  absl::flat_hash_set<std::string> beside_a_return_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECORDS_RECORDS_H_
