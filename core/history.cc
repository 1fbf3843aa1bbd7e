#include "plumbline/core/history.h"

#include <algorithm>
#include <numeric>
#include <ostream>
#include <stdexcept>
#include <tuple>

#include "plumbline/core/base/huge_pages.h"
#include "plumbline/core/base/radix_sort.h"
#include "plumbline/core/base/text.h"

namespace plumbline {
namespace {

// The checkers count a few points past the last operation.
void CheckSizes(std::size_t operations, std::size_t arguments) {
  constexpr std::size_t kLimit = 4'000'000'000;
  if (operations > kLimit || arguments > kLimit) {
    throw std::length_error("more than 4,000,000,000 operations or arguments");
  }
}

}  // namespace

Operation& History::Add(std::int64_t process, std::string_view name,
                        std::span<const Value> args, Stamp call) {
  CheckSizes(size() + 1, args_.size() + args.size());
  const std::uint16_t name_index = Intern(name);
  const std::size_t first_arg = args_.size();
  // Growing would free `args` if they are those of another of our operations.
  if (args_.capacity() - first_arg < args.size()) {
    const std::vector<Value> copy(args.begin(), args.end());
    args_.insert(args_.end(), copy.begin(), copy.end());
  } else {
    for (const Value& arg : args) args_.push_back(arg);
  }
  Operation& op = operations_.emplace_back();
  op.process = process;
  op.call = call;
  op.name_index_ = name_index;
  op.first_arg_ = static_cast<std::uint32_t>(first_arg);
  op.arg_count_ = static_cast<std::uint32_t>(args.size());
  return op;
}

Operation& History::AddCopy(const History& from, const Operation& op) {
  Operation& copy = Add(op.process, from.name(op), from.args(op), op.call);
  copy.line = op.line;
  if (!op.pending) copy.Complete(op.ret, op.result);
  return copy;
}

void History::Append(History&& part, std::uint32_t lines) {
  CheckSizes(size() + part.size(), args_.size() + part.args_.size());
  std::vector<std::uint16_t> name_index;
  name_index.reserve(part.names_.size());
  for (const std::string& name : part.names_)
    name_index.push_back(Intern(name));
  for (Operation& op : part.operations_) {
    op.line += lines;
    op.name_index_ = name_index[op.name_index_];
    op.first_arg_ += static_cast<std::uint32_t>(args_.size());
    operations_.push_back(std::move(op));
  }
  std::ranges::move(part.args_, std::back_inserter(args_));
}

void History::Reserve(std::size_t operations) {
  if (operations <= operations_.capacity()) return;
  operations_.reserve(operations);
  args_.reserve(operations);
  internal::PreferHugePages(operations_.data(), operations * sizeof(Operation));
}

History History::EmptyCopy() const {
  History copy;
  copy.header_ = header_;
  copy.stamps_shifted_ = stamps_shifted_;
  return copy;
}

Value History::Original(Stamp stamp) const {
  if (!stamps_shifted_) return stamp;
  return static_cast<std::uint64_t>(stamp) + (std::uint64_t{1} << 63);
}

std::optional<Stamp> History::FromOriginal(const Value& stamp) const {
  if (!stamps_shifted_) return stamp.AsInt();
  const long double number = stamp.AsNumber().value_or(-1);
  if (number < 0 || number >= 0x1p64L) return std::nullopt;
  return static_cast<Stamp>(number - 0x1p63L);
}

std::ostream& operator<<(std::ostream& out, const History& history) {
  return out << "a history of "
             << internal::Counted(history.size(), "operation");
}

std::uint16_t History::Intern(std::string_view name) {
  std::size_t index = 0;
  // Names are short, and a call of memcmp would cost more.
  const auto same = [](char a, char b) { return a == b; };
  while (index < names_.size() &&
         !std::ranges::equal(names_[index], name, same))
    ++index;
  if (index == kMaxNames) {
    throw std::length_error(internal::Concat("more than ", kMaxNames,
                                             " different operation names"));
  }
  if (index == names_.size()) names_.emplace_back(name);
  return static_cast<std::uint16_t>(index);
}

namespace internal {
namespace {

// Logs are written in nearly the order of time, which an insertion sort mends
// in one pass. Gives up, returning false, once it has moved too much.
template <typename Less>
bool SortIfNearlySorted(std::vector<OpIndex>& order, Less less) {
  constexpr std::size_t kMovesPerItem = 16;
  std::size_t moves = 0;
  for (std::size_t i = 1; i < order.size(); ++i) {
    const OpIndex item = order[i];
    std::size_t hole = i;
    for (; hole > 0 && less(item, order[hole - 1]); --hole) {
      order[hole] = order[hole - 1];
    }
    order[hole] = item;
    moves += i - hole;
    if (moves > kMovesPerItem * i + 1024) return false;
  }
  return true;
}

bool IsOfThreads(const History& history) {
  const Value* clock = FromHeader(history, "clock");
  if (clock == nullptr) return false;
  const std::string_view name = clock->AsString().value_or("");
  return name == "tsc" || name == "steady" || name == "steps";
}

}  // namespace

const Value* FromHeader(const History& history, std::string_view key) {
  const auto found = history.header().find(key);
  return found == history.header().end() ? nullptr : &found->second;
}

bool HasIndependentKeys(const History& history) {
  const Value* independent = FromHeader(history, kIndependent);
  return independent != nullptr && *independent == true;
}

std::string_view CallerNoun(const History& history) {
  return IsOfThreads(history) ? "thread" : "process";
}

std::string_view CallersNoun(const History& history) {
  return IsOfThreads(history) ? "threads" : "processes";
}

std::string CallerName(const History& history, std::int64_t process) {
  return Concat(CallerNoun(history), " ", process);
}

void InheritCallerNoun(const History& whole, History& part) {
  if (IsOfThreads(whole)) part.header()["clock"] = whole.header().at("clock");
}

std::vector<OpIndex> OrderByCall(const History& history) {
  const auto less = [&history](OpIndex a, OpIndex b) {
    const Operation& x = history[a];
    const Operation& y = history[b];
    if (x.call != y.call) return x.call < y.call;
    return std::tie(x.ret, x.pending, a) < std::tie(y.ret, y.pending, b);
  };
  std::vector<OpIndex> order(history.size());
  std::iota(order.begin(), order.end(), 0);
  if (SortIfNearlySorted(order, less)) return order;

  std::vector<Stamp> calls;
  calls.reserve(history.size());
  for (const Operation& op : history) calls.push_back(op.call);
  order = OrderByKey(calls);
  for (auto first = order.begin(); first != order.end();) {
    const auto end = std::find_if(first, order.end(), [&](OpIndex i) {
      return calls[i] != calls[*first];
    });
    std::sort(first, end, less);
    first = end;
  }
  return order;
}

std::size_t CountOverlapping(const History& history) {
  const std::vector<OpIndex> order = OrderByCall(history);
  std::size_t count = 0;
  Stamp latest_return = std::numeric_limits<Stamp>::min();
  for (std::size_t i = 0; i < order.size(); ++i) {
    const Operation& op = history[order[i]];
    const bool meets_earlier = i > 0 && op.call <= latest_return;
    const bool meets_later =
        i + 1 < order.size() && !op.Precedes(history[order[i + 1]]);
    if (meets_earlier || meets_later) ++count;
    latest_return = std::max(latest_return, op.ret);
  }
  return count;
}

History CutAt(const History& history, Stamp time) {
  History cut = history.EmptyCopy();
  for (const OpIndex index : OrderByCall(history)) {
    const Operation& op = history[index];
    if (op.call > time) break;
    Operation& copy =
        cut.Add(op.process, history.name(op), history.args(op), op.call);
    copy.line = op.line;
    if (!op.pending && op.ret <= time) copy.Complete(op.ret, op.result);
  }
  return cut;
}

std::string CallText(const History& history, const Operation& op) {
  std::string args;
  for (const Value& arg : history.args(op)) AppendToList(args, arg.ToJson());
  return Concat(Abridged(Printable(history.name(op))), "(", Abridged(args),
                ")");
}

std::string ResultText(const Operation& op) {
  return op.pending ? "" : Concat(" -> ", Abridged(op.result.ToJson()));
}

std::string Describe(const History& history, const Operation& op) {
  return Describe(
      history, op,
      CallText(history, op) + (op.result.is_null() ? "" : ResultText(op)));
}

std::string Describe(const History& history, const Operation& op,
                     std::string_view label) {
  std::string text = Concat(CallerName(history, op.process), ": ", label);
  text +=
      Concat(" [", history.Original(op.call).ToJson(), ", ",
             op.pending ? "pending" : history.Original(op.ret).ToJson(), "]");
  if (op.line != 0) text += Concat(" (line ", op.line, ")");
  return text;
}

}  // namespace internal
}  // namespace plumbline
