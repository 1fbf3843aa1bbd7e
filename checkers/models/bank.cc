// Jepsen's bank: transfers between accounts, and reads of all the balances.
//
// A Jepsen history does not say how the accounts started. With no initial
// value, any start will do, and so the first read in an order fixes the state.

#include <algorithm>
#include <map>

#include "absl/hash/hash.h"
#include "plumbline/checkers/bound_history.h"
#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/models/sums.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

enum BankOp : std::uint8_t { kTransfer, kReadBalances };

// An account with nothing in it is left out. Sums wrap at 64 bits.
using Balances = std::map<std::string, std::uint64_t>;

// The keys of a JSON object are strings, so 1 and "1" are one account.
std::string AccountOf(const Value& name) {
  return name.AsString() ? std::string(*name.AsString()) : name.ToJson();
}

// From an object, or an array by account number. Nothing unless all are
// integers.
std::optional<Balances> BalancesIn(const Value& listed) {
  Balances balances;
  bool whole = listed.AsObject() != nullptr || listed.AsArray() != nullptr;
  const auto add = [&](const std::string& account, const Value& amount) {
    whole &= amount.AsInt().has_value();
    if (amount != 0) balances[account] = amount.AsInt().value_or(0);
  };
  if (const Value::Object* accounts = listed.AsObject()) {
    for (const auto& [account, amount] : *accounts) add(account, amount);
  } else if (const Value::Array* amounts = listed.AsArray()) {
    for (std::size_t i = 0; i < amounts->size(); ++i)
      add(Concat(i), (*amounts)[i]);
  }
  return whole ? std::optional(balances) : std::nullopt;
}

bool IsOverdrawn(const Balances& balances) {
  return std::ranges::any_of(balances, [](const auto& account) {
    return static_cast<std::int64_t>(account.second) < 0;
  });
}

std::int64_t TotalOf(const Balances& balances) {
  std::uint64_t total = 0;
  for (const auto& [account, amount] : balances) total += amount;
  return static_cast<std::int64_t>(total);
}

bool IsRefusedTransfer(const Call& call) {
  return call.kind == kTransfer && call.result != nullptr &&
         *call.result == false;
}

struct BankState {
  bool Step(const Call& call) {
    if (call.kind == kTransfer) {
      if (!balances.has_value() || IsRefusedTransfer(call)) return true;
      const std::uint64_t amount = call.args[2].AsInt().value_or(0);
      Credit(call.args[0], -amount);
      Credit(call.args[1], amount);
      return true;
    }
    if (call.result == nullptr) return true;
    const std::optional<Balances> seen = BalancesIn(*call.result);
    if (!seen.has_value() || (!allows_overdrafts && IsOverdrawn(*seen)))
      return false;
    if (!balances.has_value()) balances = seen;
    return balances == seen;
  }

  void Credit(const Value& name, std::uint64_t amount) {
    const auto account = balances->try_emplace(AccountOf(name)).first;
    account->second += amount;
    if (account->second == 0) balances->erase(account);
  }

  bool operator==(const BankState&) const = default;
  std::size_t Hash() const { return balances ? absl::HashOf(*balances) : 0; }
  std::size_t HeapBytes() const {
    constexpr std::size_t kNodeBytes = 80;
    return balances ? balances->size() * kNodeBytes : 0;
  }
  std::string Describe() const {
    if (!balances.has_value()) return "no read has shown the balances";
    Value::Object shown;
    for (const auto& [account, amount] : *balances)
      shown[account] = static_cast<std::int64_t>(amount);
    return Concat("the accounts that are not at 0 hold ",
                  Abridged(Value(shown).ToJson()));
  }

  bool allows_overdrafts;
  std::optional<Balances> balances;
};

absl::StatusOr<std::unique_ptr<State>> StartBank(bool allows_overdrafts,
                                                 const Value* initial) {
  BankState state = {allows_overdrafts};
  if (initial == nullptr || initial->is_null()) return MakeState(state);
  state.balances = BalancesIn(*initial);
  if (state.balances.has_value()) return MakeState(state);
  return BadInput("a bank's initial value must give each account's balance, ",
                  R"(like {"0":100,"1":0})");
}

// A null balance is an account that was lost; text or a list is another layout.
bool ListsBalances(const Value& listed) {
  const auto is_amount = [](const Value& amount) {
    return amount.is_null() || amount.AsInt().has_value();
  };
  if (const Value::Array* amounts = listed.AsArray())
    return std::ranges::all_of(*amounts, is_amount);
  return listed.AsObject() != nullptr &&
         std::ranges::all_of(*listed.AsObject(), [&](const auto& account) {
           return is_amount(account.second);
         });
}

absl::Status CheckBankCalls(const BoundHistory& history) {
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    if (call.kind == kTransfer && !call.args[2].AsInt())
      return history.Reject(index, "an amount must be an integer: ");
    if (call.kind == kReadBalances && call.result != nullptr &&
        !ListsBalances(*call.result))
      return history.Reject(
          index, "a read must return all the balances, as integers: ");
  }
  return absl::OkStatus();
}

// What needs no search: a read that no transfers can lead to.
std::optional<CheckResult> AuditReads(bool allows_overdrafts,
                                      const BoundHistory& history) {
  std::optional<std::int64_t> total;
  if (const auto initial = BalancesIn(history.initial_value()))
    total = TotalOf(*initial);
  CheckResult result = {.verdict = Verdict::kViolation};
  for (const OpIndex index : history.by_call()) {
    const Call call = history.call(index);
    if (call.kind != kReadBalances || call.result == nullptr) continue;
    const std::optional<Balances> seen = BalancesIn(*call.result);
    if (!seen.has_value()) {
      result.reason = " has a balance that is no integer";
    } else if (!allows_overdrafts && IsOverdrawn(*seen)) {
      result.reason =
          " has a balance below 0, which only bank-overdraft allows";
    } else if (!total.has_value()) {
      total = TotalOf(*seen);
      result.culprits = {index};
    } else if (*total != TotalOf(*seen)) {
      result.reason =
          Concat(" has a total of ", TotalOf(*seen), ", not ", *total);
    }
    if (result.reason.empty()) continue;
    result.reason.insert(0, history.Summary(index));
    result.culprits.push_back(index);
    return result;
  }
  return std::nullopt;
}

// All reads are of integers.
Sums BankAsSums(const BoundHistory& history) {
  std::map<std::string, std::size_t> numbers;
  const auto number_of = [&numbers](const std::string& account) {
    return numbers.try_emplace(account, numbers.size()).first->second;
  };
  const auto amounts_of = [&](const Balances& balances) {
    Sums::Amounts amounts;
    for (const auto& [account, amount] : balances)
      amounts.emplace_back(number_of(account), amount);
    return amounts;
  };
  Sums sums;
  if (const auto initial = BalancesIn(history.initial_value()))
    sums.start = amounts_of(*initial);
  for (OpIndex index = 0; index < history.size(); ++index) {
    const Call call = history.call(index);
    Sums::Entry& entry = sums.entries.emplace_back();
    entry.reads = call.kind == kReadBalances;
    if (entry.reads && call.result != nullptr)
      entry.amounts = amounts_of(*BalancesIn(*call.result));
    if (entry.reads || IsRefusedTransfer(call)) continue;
    const std::uint64_t amount = *call.args[2].AsInt();
    entry.amounts.emplace_back(number_of(AccountOf(call.args[0])), -amount);
    entry.amounts.emplace_back(number_of(AccountOf(call.args[1])), amount);
  }
  sums.numbers = numbers.size();
  return sums;
}

std::optional<CheckResult> MonitorBank(bool allows_overdrafts,
                                       const BoundHistory& history) {
  const std::optional<CheckResult> violation =
      AuditReads(allows_overdrafts, history);
  return violation.has_value() ? violation
                               : MonitorSums(history, BankAsSums(history));
}

Model BankModelWith(bool allows_overdrafts, bool start_is_known) {
  return {
      .name = allows_overdrafts ? "bank-overdraft" : "bank",
      .signatures = {{"transfer", 3, {nullptr, true, false}}, {"read", 0}},
      .start = std::bind_front(StartBank, allows_overdrafts),
      .read_only =
          [start_is_known](const Call& call) {
            return call.kind == kTransfer
                       ? IsRefusedTransfer(call)
                       : start_is_known || call.result == nullptr;
          },
      .state_before = [](const Call& call) -> std::optional<Value> {
        if (call.kind == kTransfer || !BalancesIn(*call.result))
          return std::nullopt;
        return *call.result;
      },
      .check_usage = CheckBankCalls,
      .yields_to = allows_overdrafts ? "bank" : "",
      .refine = [allows_overdrafts](const History&, const Value* initial)
          -> std::optional<Model> {
        if (initial == nullptr || initial->is_null()) return std::nullopt;
        return BankModelWith(allows_overdrafts, /*start_is_known=*/true);
      },
      .monitor = std::bind_front(MonitorBank, allows_overdrafts),
  };
}

}  // namespace

Model BankModel() { return BankModelWith(false, false); }
Model OverdraftBankModel() { return BankModelWith(true, false); }

}  // namespace plumbline::internal
