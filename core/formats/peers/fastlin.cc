// fastlin's logs: `# TYPE`, then `METHOD VALUE START END` on each line.

#include <array>
#include <bit>
#include <charconv>
#include <cstring>

#include "plumbline/core/formats/blocks.h"
#include "plumbline/core/formats/events.h"
#include "plumbline/core/formats/peers/peer_logs.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

struct Method {
  enum class Shape : std::uint8_t { kPuts, kGives, kTrue, kFalse };

  std::string_view word;
  std::string_view name;
  Shape shape;
};

struct FastlinType {
  std::string_view word;
  std::string_view model;
  std::vector<Method> methods;
};

std::span<const FastlinType> FastlinTypes() {
  using enum Method::Shape;
  static const std::array<FastlinType, 4> kTypes = {{
      {"queue",
       "queue",
       {{"enq", "push", kPuts},
        {"deq", "pop", kGives},
        {"peek", "peek", kGives}}},
      {"stack",
       "stack",
       {{"push", "push", kPuts},
        {"pop", "pop", kGives},
        {"peek", "peek", kGives}}},
      {"priorityqueue",
       "priority-queue",
       {{"insert", "push", kPuts},
        {"poll", "pop", kGives},
        {"peek", "peek", kGives}}},
      {"set",
       "set",
       {{"insert", "insert", kTrue},
        {"remove", "erase", kTrue},
        {"contains_true", "contains", kTrue},
        {"contains_false", "contains", kFalse}}},
  }};
  return kTypes;
}

const FastlinType* FindType(std::string_view text) {
  const std::span<const FastlinType> types = FastlinTypes();
  Lines lines(text);
  lines.Next();
  std::string_view line = TrimFront(lines.line());
  if (!line.starts_with('#')) return nullptr;
  line.remove_prefix(1);
  const auto type =
      std::ranges::find(types, Squashed(TakeWord(line)), &FastlinType::word);
  return type != types.end() && TrimFront(line).empty() ? &*type : nullptr;
}

// Takes the digits that start `text`, eight at a time, if there are at most 15.
// It may read 16 bytes, which a Source's padding allows.
bool TakeShortNumber(std::string_view& text, std::int64_t& number) {
  constexpr std::uint64_t kOnes = 0x0101010101010101;
  static constexpr std::array<std::uint32_t, 9> kScales = {
      1, 10, 100, 1'000, 10'000, 100'000, 1'000'000, 10'000'000, 100'000'000};
  std::uint64_t sum = 0;
  std::size_t length = 0;
  for (int digits = 8; digits == 8; length += digits) {
    if (length == 16) return false;
    std::uint64_t word = 0;
    std::memcpy(&word, text.data() + length, sizeof(word));
    word ^= '0' * kOnes;
    // A byte above 9 gets its top bit set. Carries only reach later bytes.
    digits = std::countr_zero((word | (word + 118 * kOnes)) & 128 * kOnes) / 8;
    word = digits == 0 ? 0 : word << (64 - 8 * digits);
    word = (word * 10 + (word >> 8)) & 0x00ff00ff00ff00ff;
    word = (word * 100 + (word >> 16)) & 0x0000ffff0000ffff;
    sum = sum * kScales[digits] + ((word * 10'000 + (word >> 32)) & 0xffffffff);
  }
  if (length == 0 || length > text.size() ||
      (length < text.size() && !IsBlank(text[length])))
    return false;
  number = static_cast<std::int64_t>(sum);
  text.remove_prefix(length);
  return true;
}

// Leaves `line` at the word if that is no number.
bool TakeNumber(std::string_view& line, std::int64_t& number) {
  line = TrimFront(line);
  if (TakeShortNumber(line, number)) return true;
  const auto [stop, error] =
      std::from_chars(line.data(), line.data() + line.size(), number);
  const std::string_view rest = line.substr(stop - line.data());
  if (error != std::errc() || (!rest.empty() && !IsBlank(rest[0])))
    return false;
  line = rest;
  return true;
}

// For a word that is not fastlin's own.
auto FindSynonym(const FastlinType& type, const std::string& word) {
  std::string_view name = UsualName(type.model, word);
  if (name == "add") name = "insert";
  if (name == "remove") name = "erase";
  return std::ranges::find_if(type.methods, [&](const Method& method) {
    return Squashed(method.word) == Squashed(word) ||
           (method.name != "contains" &&
            (method.name == name || method.name == Squashed(word)));
  });
}

absl::Status AddFastlinLine(const FastlinType& type, const ReadOptions& options,
                            std::string_view line, std::uint32_t number,
                            History& history) {
  constexpr std::int64_t kEmpty = -1;
  const std::string_view whole = line;
  const std::string_view word = TakeWord(line);
  if (word.starts_with('#')) {
    return FindType(whole) == nullptr
               ? absl::OkStatus()
               : BadInput("a second header; a file holds one history");
  }
  // Words are short, and a call of memcmp would cost more.
  auto method = std::ranges::find_if(type.methods, [word](const Method& each) {
    return std::ranges::equal(each.word, word,
                              [](char a, char b) { return a == b; });
  });
  if (method == type.methods.end() || !options.operation_names.empty())
    method = FindSynonym(type, Renamed(options, word));
  if (method == type.methods.end()) {
    std::string known;
    for (const Method& each : type.methods) AppendToList(known, each.word);
    return BadInput("unknown method ", Quoted(word), "; a ", type.word, " has ",
                    known, ", and --op NAME=OP renames others");
  }
  std::int64_t item = 0;
  Stamp start = 0;
  Stamp end = 0;
  if (!TakeNumber(line, item) || !TakeNumber(line, start) ||
      !TakeNumber(line, end) || !TrimFront(line).empty()) {
    return Within(line, BadInput("expected a value, a start and an end, as "
                                 "64-bit integers, and no more"));
  }
  if (end <= start) return BadInput("a call must end after it starts");
  const bool gives = method->shape == Method::Shape::kGives;
  const bool puts = method->shape == Method::Shape::kPuts;
  if (puts && item == kEmpty)
    return BadInput("-1 means empty, so it cannot be put in");
  const Value value = gives && item == kEmpty ? Value() : item;
  Operation& op =
      history.Add(0, method->name, std::span(&value, gives ? 0 : 1), start);
  op.line = number;
  // There, a call that ends at t precedes one that starts at t.
  op.Complete(end - 1, gives  ? value
                       : puts ? Value()
                              : method->shape == Method::Shape::kTrue);
  return absl::OkStatus();
}

}  // namespace

bool LooksLikeFastlin(std::string_view text) {
  return FindType(text) != nullptr;
}

absl::StatusOr<History> ReadFastlin(Source& source) {
  Lines header(source.text());
  header.Next();
  const FastlinType* type = FindType(source.text());
  if (type == nullptr) {
    return Within(
        header.line(),
        BadInput("expected # and queue, stack, priorityqueue or set"));
  }
  History history(type->model);
  const auto parse = [type,
                      &options = source.options()](std::string_view text) {
    constexpr std::size_t kUsualLineBytes = 24;
    Block block;
    block.operations.Reserve(text.size() / kUsualLineBytes);
    Lines lines(text);
    while (block.error.ok() && lines.Next()) {
      block.error = AddFastlinLine(*type, options, lines.line(), lines.number(),
                                   block.operations);
    }
    block.error = Within(lines.line(), block.error);
    block.lines = lines.number();
    return block;
  };
  if (absl::Status read = ReadBlocks(header, parse, history); !read.ok())
    return read;
  for (Operation& op : history) op.process = op.line;
  return history;
}

absl::StatusOr<std::string> WriteFastlin(const History& history) {
  const Value* model = FromHeader(history, "model");
  const std::span<const FastlinType> types = FastlinTypes();
  const auto type =
      std::ranges::find_if(types, [model](const FastlinType& each) {
        return model != nullptr && *model == each.model;
      });
  if (type == types.end())
    return BadInput("it needs the model queue, stack, priority-queue or set");
  std::string out = Concat("# ", type->word, "\n");
  for (const Operation& op : history) {
    const auto method =
        std::ranges::find_if(type->methods, [&](const Method& each) {
          return each.name == history.name(op) &&
                 (each.shape == Method::Shape::kFalse) == (op.result == false);
        });
    const Value& item =
        history.args(op).empty() ? op.result : history.args(op)[0];
    if (method == type->methods.end() ||
        op.ret == std::numeric_limits<Stamp>::max() ||
        !(item.is_null() || item.AsInt()))
      return NoFormFor(history, op);
    out += Concat(method->word, " ", item.AsInt().value_or(-1), " ", op.call,
                  " ", op.ret + 1, "\n");
  }
  return out;
}

}  // namespace plumbline::internal
