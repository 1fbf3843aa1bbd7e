#include "plumbline/stress/threads/waiting_room.h"

#include <algorithm>
#include <chrono>

#include "plumbline/checkers/models/models.h"
#include "plumbline/checkers/stuck.h"
#include "plumbline/core/log_reader.h"
#include "plumbline/core/waiting.h"
#include "plumbline/stress/threads/give_way.h"

namespace plumbline::internal {
namespace {

constexpr int kOffersInAVisit = 200;
constexpr int kFirstOffers = 20;
// For one set of waiters. After the first few, another worker gets its chance.
constexpr int kQuickVisits = 8;
constexpr int kMostVisits = 1000;

// Makes it a call that still waits at the end.
void AddWaiter(int process, std::string_view name, std::span<const Value> args,
               History& history) {
  Stamp end = 0;
  for (const Operation& op : history)
    end = std::max(end, op.pending ? op.call : op.ret + 1);
  history.Add(process, name, args, end);
  Value& list = history.header()[kWaiting];
  Value::Array processes =
      list.AsArray() != nullptr ? *list.AsArray() : Value::Array();
  processes.emplace_back(process);
  list = std::move(processes);
}

}  // namespace

WaitingRoom::WaitingRoom(int workers, Value::Object header,
                         const CheckOptions& check)
    : header_(std::move(header)), check_(check), seats_(workers) {}

void WaitingRoom::BeginRound() {
  for (Seat& seat : seats_) {
    seat.latest.store(nullptr, std::memory_order_relaxed);
    seat.notes.clear();
    seat.waiters.clear();
    seat.offers_left = seat.visits = 0;
  }
  present_.store(static_cast<int>(seats_.size()), std::memory_order_relaxed);
}

void WaitingRoom::Publish(int worker, Note note) {
  Seat& seat = seats_[worker];
  note.earlier = seat.latest.load(std::memory_order_relaxed);
  seat.latest.store(&seat.notes.emplace_back(std::move(note)),
                    std::memory_order_release);
}

bool WaitingRoom::IsAt(int worker, Note::Kind kind) const {
  const std::deque<Note>& notes = seats_[worker].notes;
  return !notes.empty() && notes.back().kind == kind;
}

void WaitingRoom::NoteCall(int worker, std::string_view name,
                           std::span<const Value> args) {
  Publish(worker, {.kind = Note::Kind::kCall,
                   .may_wait = MayWait(header_, name),
                   .name = std::string(name),
                   .args = {args.begin(), args.end()}});
}

void WaitingRoom::NoteReturn(int worker, const ThreadLog& log) {
  if (!IsAt(worker, Note::Kind::kCall)) return;
  if (const std::optional<LoggedReturn> last = LogReader(log).LastReturn())
    Publish(worker, {.kind = Note::Kind::kReturn,
                     .call = last->call,
                     .ret = last->ret,
                     .result = *last->result});
}

void WaitingRoom::Leave(int worker, bool has_role) {
  if (IsAt(worker, Note::Kind::kLeft)) return;
  Publish(worker, {.kind = Note::Kind::kLeft, .has_role = has_role});
  if (present_.fetch_sub(1, std::memory_order_relaxed) > 1) return;
  const std::lock_guard lock(mutex_);
  emptied_.notify_all();
}

bool WaitingRoom::AwaitNeed(int worker, bool has_role,
                            absl::FunctionRef<bool()> stop) {
  constexpr int kQuickLooks = 100;
  Seat& seat = seats_[worker];
  if (IsAt(worker, Note::Kind::kBack)) {
    if (--seat.offers_left > 0) return true;
    seat.visits = kMostVisits;  // It has nothing that would not wait.
  }
  Leave(worker, has_role);
  const bool keen = has_role || worker + 1 == std::ssize(seats_);
  const auto is_empty = [this] {
    return present_.load(std::memory_order_relaxed) == 0;
  };
  Sight seen;
  Sight judged;
  for (std::int64_t looks = seat.visits > kQuickVisits ? kQuickLooks : 0;
       !is_empty() && !stop(); ++looks) {
    if (keen && looks < kQuickLooks) {
      GiveWay();
    } else {
      std::unique_lock lock(mutex_);
      emptied_.wait_for(lock, std::chrono::microseconds(keen ? 100 : 5000),
                        is_empty);
    }
    // What two looks agree on held all at once.
    const Sight sight = Look();
    if (std::exchange(seen, sight) != sight || sight.empty() ||
        std::exchange(judged, sight) == sight)
      continue;
    if (!ComeBack(worker, sight)) continue;
    seat.has_a_stand_in =
        !has_role && std::ranges::count_if(sight, [](const Note* note) {
                       return note->kind == Note::Kind::kLeft &&
                              !note->has_role;
                     }) > 1;
    return true;
  }
  return false;
}

WaitingRoom::Sight WaitingRoom::Look() const {
  Sight sight;
  for (const Seat& seat : seats_) {
    const Note* note = seat.latest.load(std::memory_order_acquire);
    if (note == nullptr || (note->kind != Note::Kind::kLeft && !note->may_wait))
      return {};
    sight.push_back(note);
  }
  return sight;
}

History WaitingRoom::HistoryAt(const Sight& sight) const {
  History history;
  history.header() = header_;
  for (int worker = 0; worker < std::ssize(sight); ++worker) {
    for (const Note* note = sight[worker]; note != nullptr;
         note = note->earlier) {
      if (note->kind != Note::Kind::kReturn) continue;
      history.Add(worker, note->earlier->name, note->earlier->args, note->call)
          .Complete(note->ret, note->result);
    }
  }
  for (int worker = 0; worker < std::ssize(sight); ++worker) {
    if (const Note& note = *sight[worker]; note.may_wait)
      AddWaiter(worker, note.name, note.args, history);
  }
  return history;
}

Verdict WaitingRoom::Ask(const History& stuck) {
  checks_.fetch_add(1, std::memory_order_relaxed);
  const Verdict verdict = MayAllWait(stuck, check_);
  checks_.fetch_sub(1, std::memory_order_relaxed);
  return verdict;
}

bool WaitingRoom::ComeBack(int worker, const Sight& sight) {
  Seat& seat = seats_[worker];
  Sight waiters = sight;
  std::erase_if(waiters, [](const Note* note) { return !note->may_wait; });
  if (std::exchange(seat.waiters, waiters) != waiters) seat.visits = 0;
  if (waiters.empty() || seat.visits >= kMostVisits) return false;
  seat.stuck = HistoryAt(sight);
  if (Ask(seat.stuck) != Verdict::kLinearizable) return false;

  const std::lock_guard lock(mutex_);
  if (Look() != sight) return false;
  // Once the room is empty, nobody would be left to release this worker.
  int present = present_.load(std::memory_order_relaxed);
  do {
    if (present == 0) return false;
  } while (!present_.compare_exchange_weak(present, present + 1,
                                           std::memory_order_relaxed));
  Publish(worker, {Note::Kind::kBack});
  ++seat.visits;
  seat.offers_left = kOffersInAVisit;
  seat.refused.clear();
  for (const Note* note : waiters)
    seat.refused.emplace_back(PlainName(note->name), note->args);
  return true;
}

bool WaitingRoom::Admits(int worker, std::string_view name,
                         std::span<const Value> args) {
  if (!IsAt(worker, Note::Kind::kBack)) return true;
  Seat& seat = seats_[worker];
  const std::string_view plain = PlainName(name);
  const bool is_like_a_waiter = std::ranges::any_of(
      seat.waiters,
      [plain](const Note* note) { return PlainName(note->name) == plain; });
  // With other arguments it may help, but all else is tried first.
  if (is_like_a_waiter && seat.offers_left > kOffersInAVisit - kFirstOffers)
    return false;
  std::pair offer(std::string(plain), std::vector(args.begin(), args.end()));
  if (std::ranges::count(seat.refused, offer) > 0) return false;
  if (!MayWait(header_, name) || (seat.has_a_stand_in && !is_like_a_waiter))
    return true;
  History with_it = seat.stuck;
  AddWaiter(worker, name, args, with_it);
  if (Ask(with_it) == Verdict::kViolation) return true;
  seat.refused.push_back(std::move(offer));
  return false;
}

}  // namespace plumbline::internal
