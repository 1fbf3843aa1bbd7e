// One row or JSON object, with each of its fields given a role.

#ifndef PLUMBLINE_CORE_FORMATS_RECORDS_RECORD_H_
#define PLUMBLINE_CORE_FORMATS_RECORDS_RECORD_H_

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/node_hash_map.h"
#include "absl/status/status.h"
#include "plumbline/core/formats/records/field_names.h"

namespace plumbline::internal {

struct RecordField {
  std::string name;
  std::string_view text;    // JSON, or a cell's content.
  std::string_view source;  // For the place of an error.
  const FieldMeaning* meaning = nullptr;
};

class Record {
 public:
  explicit Record(const ReadOptions& options) : options_(options) {}

  // Starts on another record. It fails if two fields have equal claim to a
  // role. Members that matter, such as Input.Key, become fields of their own.
  absl::Status Assign(std::vector<RecordField> fields);

  const std::vector<RecordField>& fields() const { return fields_; }

  // Null if it has none.
  const RecordField* operator[](Role role) const {
    return holders_[static_cast<std::size_t>(role)];
  }
  const RecordField* Named(std::string_view name) const;
  bool HasARole(const RecordField& field) const;

  // Fails if --field names one that no record had.
  absl::Status CheckGivenFieldsWereSeen() const;

 private:
  const RecordField*& Holder(Role role) {
    return holders_[static_cast<std::size_t>(role)];
  }
  const FieldMeaning* MeaningOfName(const std::string& name);
  bool ShouldOpen(const RecordField& field, bool has_op) const;
  absl::Status OpenMembers();
  absl::Status Choose(Role role);
  void TellResultFromReturn();

  const ReadOptions& options_;
  absl::node_hash_map<std::string, FieldMeaning> meanings_;
  std::vector<RecordField> fields_;
  std::array<const RecordField*, kRoleNames.size()> holders_{};
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_CORE_FORMATS_RECORDS_RECORD_H_
