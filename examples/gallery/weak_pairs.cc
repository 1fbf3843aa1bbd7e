// scripts/benchmarks/relacy_weak_pairs.cc has the same scenarios for Relacy.

#include "weak_pairs.h"

#include <optional>
#include <vector>

#include "dekker_tickets.h"
#include "doorbell.h"
#include "job_ring.h"
#include "mailbox.h"
#include "seqlock.h"
#include "stealing_deque.h"

namespace {

using plumbline::Caller;
using plumbline::Subject;

template <bool kFixed>
auto SeqlockSubject() {
  constexpr int kTorn = -1;
  Subject<Seqlock<kFixed>> seqlock("register");
  seqlock.Initial(0);
  seqlock.Op("write", [](auto& s, int value) { s.Write({value, value}); });
  seqlock.Op("read", [](auto& s) {
    const auto [x, y] = s.Read();
    return x == y ? x : kTorn;
  });
  seqlock.Scenario({[](Caller& me) { me.Call("write", 1); },
                    [](Caller& me) { me.Call("read"); }});
  return seqlock;
}

struct PlainDeque {
  void Push(int item) { items.push_back(item); }
  std::optional<int> Take() { return Remove(std::ssize(items) - 1); }
  std::optional<int> Steal() { return Remove(0); }
  std::optional<int> Remove(std::ptrdiff_t index) {
    if (items.empty()) return std::nullopt;
    const int item = items[index];
    items.erase(items.begin() + index);
    return item;
  }
  bool operator==(const PlainDeque&) const = default;

  std::vector<int> items;
};

// It starts with its first ring full.
template <DequeFault kFault>
auto DequeSubject() {
  Subject<StealingDeque<kFault>, PlainDeque> deque;
  deque.Op("push", [](auto& d, int item) { d.Push(item); });
  deque.Op("take", [](auto& d) { return d.Take(); });
  deque.Op("steal", [](auto& d) { return d.Steal(); });
  deque.Before([](Caller& me) {
    me.Call("push", 1);
    me.Call("push", 2);
  });
  return deque;
}

template <DequeFault kFault>
auto EmptiedDequeSubject() {
  auto deque = DequeSubject<kFault>();
  deque.Scenario({[](Caller& me) { me.Call("take"); },
                  [](Caller& me) {
                    me.Call("steal");
                    me.Call("steal");
                  }});
  return deque;
}

template <DequeFault kFault>
auto GrownDequeSubject() {
  auto deque = DequeSubject<kFault>();
  deque.Scenario({[](Caller& me) { me.Call("push", 3); },
                  [](Caller& me) { me.Call("steal"); }});
  return deque;
}

template <bool kFixed>
auto JobRingSubject() {
  Subject<JobRing<kFixed>> ring("queue");
  ring.Capacity(JobRing<kFixed>::kCapacity);
  ring.Op("push", [](auto& r, int job) { return r.Push(job); });
  ring.Op("pop", [](auto& r) { return r.Pop(); });
  ring.Scenario({[](Caller& me) { me.Call("push", 1); },
                 [](Caller& me) { me.Call("pop"); },
                 [](Caller& me) { me.Call("pop"); }});
  return ring;
}

struct DoorbellModel {
  plumbline::Outcomes<DoorbellModel> Step(
      const plumbline::Invocation& call) const {
    if (call.name == "wait" && !rung) return {};
    return {{nullptr, {true}}};
  }
  bool rung = false;
};

template <bool kFixed>
auto DoorbellSubject() {
  Subject<Doorbell<kFixed>> bell(plumbline::ModelOf(DoorbellModel{}));
  bell.Op("ring", [](auto& b) { b.Ring(); });
  bell.Op("wait", [](auto& b) { b.Wait(); });
  bell.Scenario({[](Caller& me) { me.Call("ring"); },
                 [](Caller& me) { me.Call("wait"); }});
  return bell;
}

template <bool kFixed>
auto MailboxSubject() {
  Subject<Mailbox<kFixed>> mailbox("register");
  mailbox.Op("write", [](auto& m, int letter) { m.Post(letter); });
  mailbox.Op("read", [](auto& m) { return m.Peek(); });
  mailbox.Scenario({[](Caller& me) { me.Call("write", 1); },
                    [](Caller& me) { me.Call("read"); }});
  return mailbox;
}

template <bool kFixed>
auto TicketsSubject() {
  Subject<DekkerTickets<kFixed>, int> tickets;
  tickets
      .Op(
          "take", [](auto& t, int side) { return t.TryTake(side); },
          [](int& next, int /*side*/) { return std::optional(next++); })
      .MayFailSpuriously();
  tickets.Scenario({[](Caller& me) { me.Call("take", 0); },
                    [](Caller& me) { me.Call("take", 1); }});
  return tickets;
}

template <auto kMakeSubject>
plumbline::TestReport Run(const plumbline::TestOptions& options) {
  return kMakeSubject().Run(options);
}

}  // namespace

std::vector<WeakPair> WeakPairs() {
  using enum DequeFault;
  return {
      {"seqlock", Run<SeqlockSubject<false>>, Run<SeqlockSubject<true>>,
       "seqlock.h:"},
      {"deque_fence", Run<EmptiedDequeSubject<kNoFence>>,
       Run<EmptiedDequeSubject<kNone>>, "stealing_deque.h:"},
      {"deque_growth", Run<GrownDequeSubject<kRelaxedGrowth>>,
       Run<GrownDequeSubject<kNone>>, "stealing_deque.h:"},
      {"stale_index", Run<JobRingSubject<false>>, Run<JobRingSubject<true>>,
       "job_ring.h:"},
      {"skipped_wake_up", Run<DoorbellSubject<false>>,
       Run<DoorbellSubject<true>>, "deadlock"},
      {"mailbox", Run<MailboxSubject<false>>, Run<MailboxSubject<true>>,
       "mailbox.h:"},
      {"dekker", Run<TicketsSubject<false>>, Run<TicketsSubject<true>>,
       "data race"},
  };
}
