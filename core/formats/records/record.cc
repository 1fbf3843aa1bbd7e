#include "plumbline/core/formats/records/record.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "plumbline/core/formats/json_scanner.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {

absl::Status Record::Assign(std::vector<RecordField> fields) {
  fields_ = std::move(fields);
  for (RecordField& field : fields_) field.meaning = MeaningOfName(field.name);
  absl::Status status = OpenMembers();
  for (std::size_t role = 0; role < holders_.size(); ++role)
    status.Update(Choose(static_cast<Role>(role)));
  TellResultFromReturn();
  return status;
}

const RecordField* Record::Named(std::string_view name) const {
  const auto found =
      std::ranges::find_if(fields_, [name](const RecordField& field) {
        return absl::EqualsIgnoreCase(field.name, ForAbseil(name));
      });
  return found == fields_.end() ? nullptr : &*found;
}

bool Record::HasARole(const RecordField& field) const {
  return field.meaning->is_settled || field.meaning->is_numbered ||
         std::ranges::count(holders_, &field) > 0;
}

absl::Status Record::CheckGivenFieldsWereSeen() const {
  for (const auto& [role, names] : options_.fields) {
    if (role == "ignore" || role == "operations" || meanings_.empty()) continue;
    for (const std::string& name : names) {
      const auto is_it = [&name](const auto& seen) {
        return absl::EqualsIgnoreCase(seen.first, name);
      };
      if (std::ranges::none_of(meanings_, is_it))
        return BadInput("no operation has the field ", Quoted(name),
                        " that --field names");
    }
  }
  return absl::OkStatus();
}

const FieldMeaning* Record::MeaningOfName(const std::string& name) {
  const auto [place, added] = meanings_.try_emplace(name);
  if (added) place->second = MeaningOf(name, options_);
  return &place->second;
}

// Porcupine's operations have their name within their input.
bool Record::ShouldOpen(const RecordField& field, bool has_op) const {
  if (!field.text.starts_with('{') && !field.text.starts_with('['))
    return false;
  for (const auto& [role, names] : options_.fields) {
    for (const std::string& name : names) {
      if (absl::StartsWithIgnoreCase(name, field.name + ".")) return true;
    }
  }
  return !has_op && field.text.starts_with('{') && !field.meaning->is_settled &&
         field.name.find('.') == std::string::npos &&
         (field.meaning->role == Role::kArgs ||
          field.meaning->role == Role::kResult);
}

absl::Status Record::OpenMembers() {
  static const FieldMeaning kOpened = {.is_settled = true};
  const bool has_op = std::ranges::any_of(fields_, [](const RecordField& f) {
    return f.meaning->role == Role::kOp;
  });
  // It grows meanwhile.
  // NOLINTNEXTLINE(modernize-loop-convert)
  for (std::size_t i = 0; i < fields_.size(); ++i) {
    if (!ShouldOpen(fields_[i], has_op)) continue;
    if (!fields_[i].meaning->is_settled) fields_[i].meaning = &kOpened;
    const RecordField parent = fields_[i];
    const auto members = MembersOf(parent.text);
    if (!members.ok()) return Within(parent.source, members.status());
    for (const JsonMember& member : *members) {
      const std::string name = Concat(parent.name, ".", member.name);
      fields_.push_back(
          {name, member.value, parent.source, MeaningOfName(name)});
    }
  }
  return absl::OkStatus();
}

absl::Status Record::Choose(Role role) {
  const RecordField*& holder = Holder(role) = nullptr;
  const RecordField* rival = nullptr;
  for (const RecordField& field : fields_) {
    if (field.meaning->role != role || field.meaning->is_numbered) continue;
    if (holder == nullptr || field.meaning->rank < holder->meaning->rank) {
      holder = &field;
      rival = nullptr;
    } else if (field.meaning->rank == holder->meaning->rank) {
      rival = &field;
    }
  }
  if (rival == nullptr) return absl::OkStatus();
  if (rival->name == holder->name)
    return Within(rival->source,
                  BadInput(Quoted(rival->name), " stands twice"));
  if (role == Role::kArgs && rival->meaning->is_settled)
    return absl::OkStatus();
  return Within(rival->source,
                BadInput(Quoted(holder->name), " and ", Quoted(rival->name),
                         " may both stand for ", Quoted(NameOf(role)),
                         "; choose with --field ", NameOf(role), "=NAME"));
}

// Beside "start" and "end", even "return" is what the call returned.
void Record::TellResultFromReturn() {
  const RecordField* call = Holder(Role::kCall);
  if (Holder(Role::kResult) != nullptr || call == nullptr) return;
  const auto is_native = [](const RecordField* field) {
    return field->meaning->rank == FieldMeaning::Rank::kNative;
  };
  for (const RecordField& field : fields_) {
    const RecordField*& stamp = Holder(Role::kReturn);
    if (field.meaning->role != Role::kReturn || &field == stamp) continue;
    if (field.meaning->may_be_result) {
      Holder(Role::kResult) = &field;
    } else if (is_native(stamp) && !is_native(call)) {
      Holder(Role::kResult) = std::exchange(stamp, &field);
    }
  }
}

}  // namespace plumbline::internal
