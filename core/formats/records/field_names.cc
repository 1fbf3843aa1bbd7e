#include "plumbline/core/formats/records/field_names.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "plumbline/core/formats/source.h"
#include "plumbline/core/formats/stray_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

using Rank = FieldMeaning::Rank;

struct Aliases {
  Role role;
  Rank rank;
  std::string_view words;  // Squashed, and without what Stem takes off.
};

constexpr std::string_view kReturnOrResult = "ret response resp returned";

constexpr auto kAliases = std::to_array<Aliases>({
    {Role::kProcess, Rank::kUsual, "thread"},
    {Role::kProcess, Rank::kOther,
     "process proc tid client worker goroutine gid"},
    {Role::kProcess, Rank::kDoubtful, "pid actor session task"},
    {Role::kOp, Rank::kUsual, "operation method"},
    {Role::kOp, Rank::kOther,
     "opname optype opcode operationname operationtype methodname f fn func "
     "function action command cmd"},
    {Role::kOp, Rank::kDoubtful, "name type kind"},
    {Role::kArgs, Rank::kUsual, "arg argument"},
    {Role::kArgs, Rank::kOther,
     "arguments input inputs in param params parameter parameters"},
    {Role::kKey, Rank::kOther, "k"},
    {Role::kValue, Rank::kOther, "val v item element"},
    {Role::kCall, Rank::kUsual, "start"},
    {Role::kCall, Rank::kOther,
     "call called started begin began invoke invoked invocation inv t0"},
    {Role::kCall, Rank::kDoubtful, "time timestamp ts"},
    {Role::kReturn, Rank::kUsual, "end"},
    {Role::kReturn, Rank::kOther,
     "return ended finish finished stop stopped complete completed completion "
     "done t1"},
    {Role::kReturn, Rank::kDoubtful, kReturnOrResult},
    {Role::kDuration, Rank::kOther, "dur latency elapsed took"},
    {Role::kResult, Rank::kOther,
     "results res output out retval returnvalue returnval returnedvalue rv "
     "reply answer"},
    {Role::kResult, Rank::kDoubtful,
     "outcome observed got returns old oldvalue newvalue prev previous"},
});

constexpr std::string_view kTrueIfDone = "ok success succeeded successful";
constexpr std::string_view kTrueIfEnded = "done complete completed finished";
constexpr std::string_view kTrueIfUnknown =
    "unknown pending timeout timedout crashed indeterminate";
constexpr std::string_view kSetIfFailed = "error err exception failed fail";
constexpr std::string_view kHoldsAWord = "status state type outcome";

std::string_view LastPart(std::string_view name) {
  return name.substr(name.rfind('.') + 1);
}

std::optional<int> UnitNamed(std::string_view word) {
  constexpr std::array<std::string_view, 4> kUnits = {
      "s sec secs seconds", "ms millis msec", "us \u00b5s micros usec",
      "ns nanos nano nsec"};
  for (int i = 0; i < std::ssize(kUnits); ++i) {
    if (IsAmong(word, kUnits[i])) return -3 * i;
  }
  return std::nullopt;
}

// "start" for "t_start", "startTime" and "Start (ns)".
std::string Stem(std::string_view name, std::optional<int>& unit) {
  std::string words = SnakeCase(name);
  std::ranges::replace_if(
      words,
      [](char letter) {
        return std::string_view("_()[]").find(letter) != std::string_view::npos;
      },
      ' ');
  std::string stem;
  for (std::string_view rest = Trim(words); !rest.empty();) {
    const std::string_view word = TakeWord(rest);
    if (const std::optional<int> named = UnitNamed(word)) {
      unit = named;
    } else if (!IsAmong(word,
                        "t ts time timestamp stamp at tick ticks tsc "
                        "unix utc epoch")) {
      stem += word;
    }
  }
  if (stem.empty()) return Squashed(name);
  for (const std::string_view ending : {"timestamp", "time"}) {
    if (stem.ends_with(ending)) stem.resize(stem.size() - ending.size());
  }
  return stem;
}

const Aliases* FindAlias(std::string_view word) {
  const auto* found = std::ranges::find_if(
      kAliases,
      [word](const Aliases& row) { return IsAmong(word, row.words); });
  return found == kAliases.end() ? nullptr : found;
}

bool IsProcessName(std::string_view word) {
  return std::ranges::any_of(
      std::array<std::string_view, 5>{"id", "name", "index", "no", "num"},
      [word](std::string_view ending) {
        const Aliases* alias =
            word.ends_with(ending)
                ? FindAlias(word.substr(0, word.size() - ending.size()))
                : nullptr;
        return alias != nullptr && alias->role == Role::kProcess &&
               alias->rank != Rank::kDoubtful;
      });
}

FieldMeaning MeaningOfWord(std::string_view name) {
  const std::string word = Squashed(name);
  if (const auto* native = std::ranges::find(kRoleNames, word);
      native != kRoleNames.end())
    return {static_cast<Role>(native - kRoleNames.begin()), Rank::kNative};
  if (const Aliases* alias = FindAlias(word)) {
    return {.role = alias->role,
            .rank = alias->rank,
            .may_be_result = IsAmong(word, kReturnOrResult)};
  }
  if (IsProcessName(word)) return {Role::kProcess, Rank::kOther};
  if (IsAmong(word, "arg0 arg1 arg2 arg3"))
    return {.role = Role::kArgs, .rank = Rank::kOther, .is_numbered = true};
  FieldMeaning meaning = {.rank = Rank::kOther};
  const std::string stem = Stem(name, meaning.unit);
  const Aliases* alias = FindAlias(stem == "duration" ? "dur" : stem);
  if (alias != nullptr && alias->role >= Role::kCall &&
      alias->role <= Role::kDuration) {
    meaning.role = alias->role;
    return meaning;
  }
  for (const Role role : {Role::kArgs, Role::kReturn, Role::kResult}) {
    if (IsNearly(name, NameOf(role))) meaning.nearly = role;
  }
  return meaning;
}

// Of Porcupine's Input and Output, only some members are what they say.
FieldMeaning MeaningOfMember(std::string_view name) {
  FieldMeaning meaning = MeaningOfWord(LastPart(name));
  const Role parent = MeaningOfWord(name.substr(0, name.find('.'))).role;
  // R writes start.time, and return. for return.
  if (parent != Role::kArgs && parent != Role::kResult) {
    std::string joined(name);
    std::ranges::replace(joined, '.', '_');
    return MeaningOfWord(joined);
  }
  const Role own = std::exchange(meaning.role, Role::kNone);
  if (parent == Role::kArgs && own >= Role::kOp && own <= Role::kValue)
    meaning.role = own;
  if (parent == Role::kResult && (own == Role::kValue || own == Role::kResult))
    meaning.role = Role::kResult;
  return meaning;
}

bool SaysTimeout(std::string_view word) {
  return word.find("timeout") != std::string_view::npos ||
         IsAmong(word, kTrueIfUnknown) || word == "info";
}

}  // namespace

FieldMeaning MeaningOf(std::string_view name, const ReadOptions& options) {
  FieldMeaning meaning = Trim(name).find('.') == std::string_view::npos
                             ? MeaningOfWord(name)
                             : MeaningOfMember(name);
  const std::string word = Squashed(LastPart(name));
  meaning.tells_outcome = std::ranges::any_of(
      std::array{kTrueIfDone, kTrueIfEnded, kTrueIfUnknown, kSetIfFailed,
                 kHoldsAWord},
      [&word](std::string_view list) { return IsAmong(word, list); });
  if (meaning.role != Role::kNone &&
      !GivenFields(options, NameOf(meaning.role)).empty())
    meaning.role = Role::kNone;
  for (const auto& [role, names] : options.fields) {
    if (!IsGivenAs(options, role, name)) continue;
    const auto given = static_cast<Role>(std::ranges::find(kRoleNames, role) -
                                         kRoleNames.begin());
    if (given == Role::kNone && meaning.rank == Rank::kGiven &&
        meaning.role != Role::kNone)
      continue;
    meaning = {.role = given,
               .rank = Rank::kGiven,
               .is_settled = true,
               .unit = meaning.unit};
  }
  return meaning;
}

std::span<const std::string> GivenFields(const ReadOptions& options,
                                         std::string_view role) {
  if (options.fields.empty()) return {};
  const auto found = options.fields.find(std::string(role));
  if (found == options.fields.end()) return {};
  return found->second;
}

bool IsGivenAs(const ReadOptions& options, std::string_view role,
               std::string_view name) {
  return std::ranges::any_of(
      GivenFields(options, role), [name](const std::string& given) {
        return absl::EqualsIgnoreCase(given, ForAbseil(name));
      });
}

absl::Status CheckRoles(const ReadOptions& options) {
  for (const auto& [role, names] : options.fields) {
    if (std::ranges::count(kRoleNames, role) > 0 ||
        IsAmong(role, "ignore operations") || role.ends_with(".args") ||
        role.ends_with(".result"))
      continue;
    return BadInput(
        "unknown role ", Quoted(role),
        " for a field; the roles are process, op, args, key, value, "
        "call, return, duration, result, OP.args, OP.result, "
        "operations and ignore");
  }
  return absl::OkStatus();
}

Outcome OutcomeOf(std::string_view name, const Value& value) {
  const std::string field = Squashed(LastPart(name));
  const std::string word = Squashed(value.AsString().value_or(""));
  const bool yes = value == true || value == 1 || TruthOf(word) == true;
  const bool no = value == false || value == 0 || TruthOf(word) == false;
  if (IsAmong(field, kTrueIfEnded))
    return value == false ? Outcome::kUnknown : Outcome::kDone;
  if (IsAmong(field, kTrueIfUnknown))
    return value == true ? Outcome::kUnknown : Outcome::kDone;
  if (SaysTimeout(word)) return Outcome::kUnknown;
  bool failed = no;
  if (IsAmong(field, kSetIfFailed)) {
    failed = !IsUnset(value) && word != "ok";
  } else if (IsAmong(field, kHoldsAWord)) {
    failed = !yes && (value == false ||
                      IsAmong(word,
                              "fail failed failure error err exception "
                              "aborted cancelled canceled rejected"));
  }
  return failed ? Outcome::kFailed : Outcome::kDone;
}

bool IsUnset(const Value& value) {
  const std::optional<std::string_view> word = value.AsString();
  return value.is_null() || value == 0 || value == false ||
         (word.has_value() && (word->empty() || IsNoValueWord(*word)));
}

}  // namespace plumbline::internal
