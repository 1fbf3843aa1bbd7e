// Decides a key of a `kv` whose puts and appends are of texts of which none
// starts with another, in O(n log n) time.
//
// An answer can then be cut into those texts in only one way, so the answers
// show *chains*: a put or the initial value, the appends that followed it, and
// the gets in between. A chain's calls must stand together. An update that no
// get saw is a chain by itself, since a put comes before the next get. What is
// left is a register with distinct writes, one for each chain: there is an
// order unless two chains must each go before the other (Gibbons and Korach).

#include <algorithm>
#include <string_view>
#include <tuple>
#include <vector>

#include "plumbline/checkers/tailored/tailored.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

class AppendChains : public Search {
 public:
  AppendChains(const BoundHistory& history, std::span<const OpIndex> operations)
      : history_(history), operations_(operations) {}

  std::optional<CheckResult> Run(std::uint64_t) override {
    if (!GatherPieces()) return CheckResult{};
    for (const OpIndex index : operations_) {
      const Call call = history_.call(index);
      if (call.name != "get" || call.result == nullptr) continue;
      if (auto violation = Explain(index, *call.result)) return violation;
    }
    return OrderChains();
  }

 private:
  static constexpr OpIndex kNone = ~OpIndex{0};

  struct Piece {
    std::string_view text;
    OpIndex op = kNone;  // None for the initial value.
    bool appended = false;
    Piece* before = nullptr;
    Piece* after = nullptr;
    OpIndex witness = kNone;  // A get that saw it.
    std::vector<OpIndex> readers;
  };

  struct Chain {
    std::vector<OpIndex> calls;
    // The call that returns first, and the one that starts last.
    OpIndex earliest = kNone;
    OpIndex latest = kNone;
  };

  // False if the conditions do not hold.
  bool GatherPieces() {
    const Value& initial = history_.initial_value();
    if (!initial.is_null() && !initial.AsString()) return false;
    initial_.text = initial.AsString().value_or("");
    for (const OpIndex index : operations_) {
      const Call call = history_.call(index);
      if (call.name == "get") continue;
      const bool appends = call.name == "append";
      if (!appends && call.name != "put") return false;
      const std::string_view text = call.args[1].AsString().value_or("");
      if (text.empty() ||
          (!initial_.text.empty() && (text.starts_with(initial_.text) ||
                                      initial_.text.starts_with(text))))
        return false;
      pieces_.push_back({text, index, appends});
    }
    std::ranges::sort(pieces_, {}, &Piece::text);
    return std::ranges::adjacent_find(pieces_,
                                      [](const Piece& a, const Piece& b) {
                                        return b.text.starts_with(a.text);
                                      }) == pieces_.end();
  }

  Piece* StartOf(std::string_view text) {
    const auto next = std::ranges::upper_bound(pieces_, text, {}, &Piece::text);
    return next != pieces_.begin() && text.starts_with((next - 1)->text)
               ? &*(next - 1)
               : nullptr;
  }

  CheckResult Violation(OpIndex op, const char* what,
                        OpIndex other = kNone) const {
    CheckResult result = {.verdict = Verdict::kViolation,
                          .reason = history_.Summary(op) + what,
                          .culprits = {op}};
    if (other == kNone || other == op) return result;
    result.reason += history_.Summary(other);
    result.culprits.push_back(other);
    return result;
  }

  std::optional<CheckResult> Explain(OpIndex get, const Value& answer) {
    const char* const alien = " gives what no puts and appends can make";
    Piece* piece = &initial_;
    std::string_view rest;
    if (answer != history_.initial_value()) {
      rest = answer.AsString().value_or("");
      Piece* const first = StartOf(rest);
      if (first != nullptr && !first->appended) piece = first;
      if (rest.empty() || !rest.starts_with(piece->text))
        return Violation(get, alien);
      rest.remove_prefix(piece->text.size());
    }
    for (piece->witness = get; !rest.empty(); piece = piece->after) {
      Piece* const next =
          piece->after != nullptr && rest.starts_with(piece->after->text)
              ? piece->after
              : StartOf(rest);
      if (next == nullptr || !next->appended) return Violation(get, alien);
      if (next != piece->after) {
        const Piece* const rival =
            next->before != nullptr ? next : piece->after;
        if (rival != nullptr && rival->witness == get)
          return Violation(get, " shows an append twice");
        if (rival != nullptr) {
          return Violation(get,
                           " shows other appends, or in another order, than ",
                           rival->witness);
        }
        piece->after = next;
        next->before = piece;
      }
      next->witness = get;
      rest.remove_prefix(next->text.size());
    }
    piece->readers.push_back(get);
    return std::nullopt;
  }

  std::optional<CheckResult> Follow(const Piece& head, Chain& chain) const {
    for (const Piece* piece = &head; piece != nullptr; piece = piece->after) {
      if (piece->op != kNone) chain.calls.push_back(piece->op);
      std::ranges::copy(piece->readers, std::back_inserter(chain.calls));
    }
    if (chain.calls.empty()) return std::nullopt;
    chain.earliest = chain.latest = chain.calls[0];
    for (const OpIndex index : chain.calls) {
      const Operation& op = history_[index];
      if (op.Precedes(history_[chain.latest]))
        return Violation(index, " is too early: the answers put it after ",
                         chain.latest);
      if (op.call > history_[chain.latest].call) chain.latest = index;
      if (op.ret < history_[chain.earliest].ret) chain.earliest = index;
    }
    return std::nullopt;
  }

  CheckResult OrderChains() const {
    std::vector<Chain> chains(1);
    if (auto violation = Follow(initial_, chains[0])) return *violation;
    for (const Piece& piece : pieces_) {
      if (piece.before != nullptr ||
          (piece.witness == kNone && history_[piece.op].pending))
        continue;
      if (auto violation = Follow(piece, chains.emplace_back()))
        return *violation;
    }
    std::ranges::sort(
        std::span(chains).subspan(1), {}, [&](const Chain& chain) {
          const Stamp ret = history_[chain.earliest].ret;
          const Stamp call = history_[chain.latest].call;
          return std::tuple(std::min(ret, call), ret < call, chain.latest);
        });
    CheckResult result = {.verdict = Verdict::kLinearizable};
    OpIndex latest = kNone;
    for (const Chain& chain : chains) {
      if (chain.calls.empty()) continue;
      if (latest != kNone &&
          history_[chain.earliest].Precedes(history_[latest]))
        return Violation(latest,
                         " rests on a value that was gone by the end of ",
                         chain.earliest);
      if (latest == kNone ||
          history_[chain.latest].call > history_[latest].call)
        latest = chain.latest;
      std::ranges::copy(chain.calls, std::back_inserter(result.order));
    }
    return result;
  }

  const BoundHistory& history_;
  const std::span<const OpIndex> operations_;
  Piece initial_;
  std::vector<Piece> pieces_;  // By text.
};

}  // namespace

std::unique_ptr<Search> MakeAppendSearch(const BoundHistory& history,
                                         std::span<const OpIndex> operations,
                                         Budget&) {
  return std::make_unique<AppendChains>(history, operations);
}

}  // namespace plumbline::internal
