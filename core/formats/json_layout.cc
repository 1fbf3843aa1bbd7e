#include "plumbline/core/formats/json_layout.h"

#include <algorithm>
#include <utility>

#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/json_fault.h"
#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

bool HasRole(const JsonObject& object, Role role) {
  return std::ranges::any_of(object.members, [role](const JsonMember& member) {
    const FieldMeaning meaning = MeaningOf(member.name, {});
    return meaning.role == role &&
           meaning.rank != FieldMeaning::Rank::kDoubtful;
  });
}

absl::StatusOr<JsonObject> ObjectOf(std::string_view text, std::uint32_t line) {
  if (!text.starts_with('{'))
    return Within(text, BadInput("expected an operation or an event, as a JSON "
                                 "object",
                                 NotThis(text)));
  absl::StatusOr<std::vector<JsonMember>> members = MembersOf(text, line);
  if (!members.ok()) return members.status();
  return JsonObject{*std::move(members), text, line};
}

bool IsRecord(const JsonObject& object) {
  return LooksLikeAnOperation(object) || LooksLikeAnEvent(object);
}

// A member of a header that may hold records.
struct RecordList {
  JsonMember member;  // Named by its path.
  bool is_certain;    // Whether it starts with what looks like one.
};

bool StartsWithARecord(std::string_view list) {
  JsonScanner items(list);
  while (items.Consume('[')) {
  }
  const absl::StatusOr<JsonObject> first =
      ObjectOf(items.TakeValue().value_or(""), 1);
  return first.ok() && IsRecord(*first);
}

void FindLists(JsonMember member, const ReadOptions& options,
               std::vector<RecordList>& lists) {
  constexpr int kDeepest = 4;
  if (IsGivenAs(options, "ignore", member.name) ||
      std::ranges::count(member.name, '.') > kDeepest)
    return;
  const bool are_given = !GivenFields(options, "operations").empty();
  if (IsGivenAs(options, "operations", member.name))
    return lists.push_back({std::move(member), true});
  if (!are_given && member.value.starts_with('"') &&
      member.value.find(R"({\")") != std::string_view::npos &&
      !IsKnownCollection(member.name))
    return lists.push_back({std::move(member), false});
  JsonScanner items(member.value);
  if (items.Consume('[')) {
    const bool certain = StartsWithARecord(member.value);
    const bool nested = items.Consume('{') || items.Consume('[');
    const bool known =
        IsKnownCollection(member.name.substr(0, member.name.find('.')));
    if (!are_given && (certain || (nested && !known)))
      lists.push_back({std::move(member), certain});
    return;
  }
  absl::StatusOr<JsonObject> inner = ObjectOf(member.value, member.line);
  if (!inner.ok() || member.name == "initial") return;
  if (IsRecord(*inner) && !are_given)
    return lists.push_back({std::move(member), true});
  for (JsonMember& part : inner->members) {
    part.name = Concat(member.name, ".", part.name);
    FindLists(std::move(part), options, lists);
  }
}

class LayoutWalker {
 public:
  LayoutWalker(Source& source, const JsonVisitor& visitor)
      : source_(source), visitor_(visitor), scanner_(source.text()) {}

  absl::Status Run() {
    const bool array = scanner_.Consume('[');
    for (bool first = true; array ? !scanner_.Consume(']') : !scanner_.AtEnd();
         first = false) {
      const std::string_view start = scanner_.rest();
      const std::uint32_t line = scanner_.line();
      if (!start.starts_with('{'))
        return Expected("an operation or an event, as a JSON object");
      const std::optional<std::string_view> text = scanner_.TakeValue();
      if (!text.has_value()) return EndEarly(FindJsonFault(start));
      const bool parted = scanner_.Consume(',');
      absl::Status status =
          first ? VisitFirst(*text, line) : Visit(*text, line);
      if (!status.ok()) return status;
      if (array && !parted && !scanner_.rest().starts_with(']'))
        return Expected("',' or ']'");
    }
    return scanner_.AtEnd() ? absl::OkStatus()
                            : Expected("the end of the history");
  }

 private:
  absl::Status EndEarly(const absl::Status& error) {
    // Else it is damaged, and not cut off.
    const bool at_end = OffsetIn(source_.text(), error).value_or(0) >=
                        Trim(source_.text()).rfind('\n') + 1;
    return visitor_.may_end_early && at_end ? source_.EndEarly(error) : error;
  }

  absl::Status Expected(std::string_view what) {
    const absl::Status error = Within(
        scanner_.rest(), BadInput("expected ", what, NotThis(scanner_.rest())));
    return scanner_.AtEnd() ? EndEarly(error) : error;
  }

  absl::Status Visit(std::string_view text, std::uint32_t line) const {
    if (text.size() > kMaxLineBytes) return Within(text, TooLong("event"));
    const absl::StatusOr<JsonObject> object = ObjectOf(text, line);
    if (!object.ok()) return object.status();
    if (object->Find("plumbline") != nullptr && object->Find("op") == nullptr)
      return Within(text,
                    BadInput("a second header; a file holds one history"));
    return Within(text, visitor_.record(*object));
  }

  absl::Status VisitFirst(std::string_view text, std::uint32_t line) const {
    absl::StatusOr<JsonObject> header = ObjectOf(text, line);
    if (!header.ok()) return header.status();
    const bool marked = header->Find("plumbline") != nullptr;
    if (IsRecord(*header)) {
      if (!marked) return Visit(text, line);
      if (HasRole(*header, Role::kOp))
        return Within(text, BadInput("the header must have a line to itself"));
    }
    const std::vector<RecordList> lists = ListsIn(*header);
    if (lists.empty() && !marked &&
        (header->Find("model") == nullptr || HasRole(*header, Role::kProcess)))
      return Visit(text, line);
    if (absl::Status one = CheckIsOneHistory(lists); !one.ok()) return one;
    std::erase_if(header->members, [&](const JsonMember& member) {
      return std::ranges::any_of(lists, [&](const RecordList& list) {
        return list.member.name == member.name ||
               list.member.name.starts_with(member.name + ".");
      });
    });
    absl::Status status = Within(text, visitor_.header(*header));
    for (const RecordList& list : lists) {
      if (status.ok()) status = VisitList(list.member);
    }
    return status;
  }

  bool MoreFollows() const { return scanner_.rest().starts_with('{'); }

  // With no operations elsewhere, any list of objects may be meant for them.
  std::vector<RecordList> ListsIn(const JsonObject& header) const {
    std::vector<RecordList> lists;
    for (const JsonMember& member : header.members)
      FindLists(member, source_.options(), lists);
    const bool by_plumbline = header.Find(kOperationsWritten) != nullptr;
    if (by_plumbline && MoreFollows()) return {};
    if (MoreFollows() || by_plumbline ||
        std::ranges::count(lists, true, &RecordList::is_certain) > 0)
      std::erase_if(lists, [](const auto& list) { return !list.is_certain; });
    return lists;
  }

  absl::Status CheckIsOneHistory(const std::vector<RecordList>& lists) const {
    const auto given = GivenFields(source_.options(), "operations");
    if (lists.size() < given.size())
      return BadInput(
          "the first object lacks a list that --field operations "
          "names");
    if (lists.size() + (MoreFollows() ? 1 : 0) <= 1 || !given.empty())
      return absl::OkStatus();
    std::string names;
    for (const RecordList& list : lists)
      names += Concat(names.empty() ? "" : ",", list.member.name);
    return Within(
        lists[0].member.source,
        BadInput(Quoted(lists[0].member.name),
                 " seems to hold operations, and there are others elsewhere; "
                 "if all are one history give --field operations=",
                 Abridged(Printable(names)), ", and else --field ignore=NAME"));
  }

  absl::Status VisitList(const JsonMember& list) const {
    if (list.value.starts_with('{')) return Visit(list.value, list.line);
    if (list.value.starts_with('"')) {
      return Within(list.source,
                    BadInput(Quoted(list.name),
                             " may hold operations as text; write them as a "
                             "list, or give --field ignore=",
                             Abridged(Printable(list.name))));
    }
    const absl::StatusOr<std::vector<JsonMember>> items =
        MembersOf(list.value, list.line);
    if (!items.ok()) return items.status();
    for (const JsonMember& item : *items) {
      if (absl::Status status = Visit(item.value, item.line); !status.ok())
        return status;
    }
    return absl::OkStatus();
  }

  Source& source_;
  const JsonVisitor& visitor_;
  JsonScanner scanner_;
};

}  // namespace

const JsonMember* JsonObject::Find(std::string_view name) const {
  const auto found = std::ranges::find(members, name, &JsonMember::name);
  return found == members.end() ? nullptr : &*found;
}

absl::StatusOr<Value::Object> ParseMembers(const JsonObject& object) {
  Value::Object members;
  for (const JsonMember& member : object.members) {
    absl::StatusOr<Value> value = ParseJson(member.value);
    if (!value.ok()) return value.status();
    if (!members.emplace(member.name, *std::move(value)).second)
      return Within(member.source,
                    BadInput("the key ", Quoted(member.name), " stands twice"));
  }
  return members;
}

absl::Status VisitJson(Source& source, const JsonVisitor& visitor) {
  return LayoutWalker(source, visitor).Run();
}

std::optional<JsonObject> FirstJsonRecord(std::string_view text) {
  const ReadOptions options;
  Source source(text, options);
  std::optional<JsonObject> first;
  VisitJson(source, {[](const JsonObject&) { return absl::OkStatus(); },
                     [&first](const JsonObject& record) {
                       first = record;
                       return absl::CancelledError();
                     }})
      .IgnoreError();
  return first;
}

bool LooksLikeAnOperation(const JsonObject& object) {
  return HasRole(object, Role::kCall) &&
         (HasRole(object, Role::kOp) || HasRole(object, Role::kArgs));
}

bool LooksLikeAnEvent(const JsonObject& object) {
  const auto type = std::ranges::find_if(
      object.members,
      [](const JsonMember& member) { return Squashed(member.name) == "type"; });
  if (type == object.members.end() || HasRole(object, Role::kCall))
    return false;
  const std::string_view word = type->value.substr(1, type->value.size() - 2);
  return object.Find("f") != nullptr ||
         IsAmong(Squashed(word), "invoke ok fail info");
}

bool IsKnownCollection(std::string_view name) {
  return IsAmong(name,
                 "initial spurious annotations schedule steps blocks waiting "
                 "weakened result_of");
}

}  // namespace plumbline::internal
