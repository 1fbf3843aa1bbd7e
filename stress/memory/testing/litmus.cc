#include "plumbline/stress/memory/testing/litmus.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal::litmus {
namespace {

// By the value of the enumerator. No field is empty, so consume has no name.
constexpr std::array<std::string_view, 6> kOrderNames = {"rlx", "",   "acq",
                                                         "rel", "ar", "sc"};
constexpr std::array<std::string_view, 7> kKindNames = {"R", "W",  "X", "A",
                                                        "C", "Cw", "F"};
constexpr std::array<std::string_view, kLocations> kLocationNames = {"x", "y",
                                                                     "z"};

std::vector<std::string> Split(std::string_view text, char separator) {
  return absl::StrSplit(ForAbseil(text), separator, absl::SkipEmpty());
}

// The parts of one instruction, taken from left to right.
class Fields {
 public:
  explicit Fields(std::string_view word) : fields_(Split(word, '.')) {}

  template <typename T, std::size_t kSize>
  T TakeOneOf(const std::array<std::string_view, kSize>& names) {
    const std::string field = Take();
    const auto found = std::ranges::find(names, field);
    good_ &= found != names.end();
    return static_cast<T>(good_ ? found - names.begin() : 0);
  }

  int TakeValue() {
    int value = 0;
    good_ &= absl::SimpleAtoi(Take(), &value);
    good_ &= value >= 0 && value <= kMaxValue;
    return value;
  }

  bool AllWereGood() const { return good_ && next_ == fields_.size(); }

 private:
  std::string Take() {
    good_ &= next_ < fields_.size();
    return good_ ? fields_[next_++] : "";
  }

  std::vector<std::string> fields_;
  std::size_t next_ = 0;
  bool good_ = true;
};

std::optional<Instruction> ParseInstruction(std::string_view word) {
  Fields fields(word);
  Instruction op = {.kind = fields.TakeOneOf<Kind>(kKindNames)};
  if (op.kind != Kind::kFence)
    op.location = fields.TakeOneOf<int>(kLocationNames);
  if (op.IsCas()) op.expected = fields.TakeValue();
  if (op.MayWrite()) op.operand = fields.TakeValue();
  op.order = fields.TakeOneOf<std::memory_order>(kOrderNames);
  if (op.IsCas())
    op.failure_order = fields.TakeOneOf<std::memory_order>(kOrderNames);
  if (!fields.AllWereGood() || !Suits(op.kind, op.order) ||
      !Suits(Kind::kLoad, op.failure_order))
    return std::nullopt;
  return op;
}

absl::Status CheckLimits(const Program& program) {
  int count = 0;
  std::array<int, kLocations> stored{};
  std::array<int, kLocations> added{};
  for (const std::vector<Instruction>& thread : program.threads) {
    if (thread.empty()) return BadInput("a thread has no instruction");
    for (const Instruction& op : thread) {
      ++count;
      if (op.kind == Kind::kFetchAdd) {
        added[op.location] += op.operand;
      } else {
        stored[op.location] = std::max(stored[op.location], op.operand);
      }
      if (stored[op.location] + added[op.location] > kMaxValue)
        return BadInput("a value may exceed ", kMaxValue);
    }
  }
  if (count == 0 || count > kMaxInstructions)
    return BadInput("a program has 1 to ", kMaxInstructions, " instructions");
  return absl::OkStatus();
}

std::string WordOf(const Instruction& op) {
  std::string word(kKindNames[static_cast<int>(op.kind)]);
  if (op.kind != Kind::kFence) word += Concat(".", kLocationNames[op.location]);
  if (op.IsCas()) word += Concat(".", op.expected);
  if (op.MayWrite()) word += Concat(".", op.operand);
  word += Concat(".", kOrderNames[static_cast<int>(op.order)]);
  if (op.IsCas())
    word += Concat(".", kOrderNames[static_cast<int>(op.failure_order)]);
  return word;
}

}  // namespace

bool Suits(Kind kind, std::memory_order order) {
  switch (order) {
    case std::memory_order_relaxed:
      return kind != Kind::kFence;
    case std::memory_order_acquire:
      return kind != Kind::kStore;
    case std::memory_order_release:
      return kind != Kind::kLoad;
    case std::memory_order_acq_rel:
      return kind != Kind::kLoad && kind != Kind::kStore;
    default:
      return order == std::memory_order_seq_cst;
  }
}

absl::StatusOr<Program> Parse(std::string_view text) {
  Program program;
  program.threads.emplace_back();
  for (const std::string& word : Split(text, ' ')) {
    if (word == "|") {
      program.threads.emplace_back();
    } else if (const std::optional<Instruction> op = ParseInstruction(word)) {
      program.threads.back().push_back(*op);
    } else {
      return BadInput(Quoted(word), " is not an instruction");
    }
  }
  if (absl::Status fits = CheckLimits(program); !fits.ok()) return fits;
  return program;
}

std::string ToString(const Program& program) {
  std::vector<std::string> words;
  for (const std::vector<Instruction>& thread : program.threads) {
    if (!words.empty()) words.emplace_back("|");
    for (const Instruction& op : thread) words.push_back(WordOf(op));
  }
  return absl::StrJoin(words, " ");
}

absl::StatusOr<std::vector<Row>> ParseTable(std::string_view text) {
  const std::vector<std::string> lines = Split(text, '\n');
  std::vector<Row> rows;
  for (std::size_t i = 1; i < lines.size(); ++i) {
    const std::vector<std::string> cells = Split(lines[i], '\t');
    if (cells.size() != 3) return BadInput("row ", i, " must have three cells");
    absl::StatusOr<Program> program = Parse(cells[0]);
    if (!program.ok()) return At(Concat("row ", i), program.status());
    Row row = {.program = *std::move(program)};
    for (const std::string& outcome : Split(cells[1], ' '))
      row.sequential.insert(outcome);
    row.allowed = row.sequential;
    for (const std::string& outcome : Split(cells[2], ' ')) {
      if (outcome != "-") row.allowed.insert(outcome);
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

}  // namespace plumbline::internal::litmus
