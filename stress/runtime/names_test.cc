#include <pthread.h>

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstdint>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <thread>
#include <vector>

#include "plumbline/stress/runtime/testing/fixture.h"

// NOLINTBEGIN(*-avoid-c-arrays,performance-no-int-to-ptr,clang-analyzer-*)
namespace plumbline::internal {
namespace {

class NamesTest : public UnmodifiedTest {
 protected:
  // The report of one call, which gives a wrong result.
  template <typename Object>
  std::string Report(void (*call)(Object&)) {
    Subject<Object> subject("counter");
    subject.Op("read", [call](Object& object) {
      call(object);
      return 1;
    });
    return Run(subject, 1);
  }

  // The same of two threads that each make the call.
  template <typename Object>
  std::string ReportOfTwo(void (*call)(Object&)) {
    Subject<Object> subject("counter");
    subject.Op("inc", [call](Object& object) { call(object); });
    return Run(subject, 2);
  }

  // The same of a body, which is made to fail at its end.
  std::string ReportOfBody(void (*body)()) {
    struct Runner {
      TestReport Run(const TestOptions& options) const {
        return RunSchedules(
            [this] {
              std::thread([] {}).join();  // Until then it takes no steps.
              body();
              throw std::runtime_error("the end");
            },
            options);
      }
      void (*body)();
    };
    return Run(Runner{body}, 1);
  }

  template <typename S>
  std::string Run(const S& subject, int threads) {
    const std::string text = Explored(
        subject, {.threads = threads, .round_operations = 1, .shrink = false});
    EXPECT_THAT(text, HasSubstr(": violation ("));
    EXPECT_THAT(text, Not(ContainsRegex("[^[:alnum:]-]0x|build with -g")));
    return text;
  }
};

// The table has each as a cell.
template <typename... Cells>
auto Shows(const Cells&... cells) {
  return AllOf(HasSubstr(Concat("| ", cells, " |"))...);
}

// Keeps the compiler from dropping what it points to.
const void* volatile escaped = nullptr;

struct Node {
  std::atomic<Node*> next = nullptr;
  int value = 0;
};

struct Slot {
  int item = 0;
  std::atomic<int> seq = 0;
};

struct Counted {
  std::atomic<int> count = 0;
};

enum class Phase : std::int8_t { kIdle, kBusy, kGone = -1 };

template <typename T>
struct MPMCRing : Counted {
  std::array<T, 4> slots;
  std::atomic<short> grid[2][3] = {};
  std::atomic<bool> open = false;
  std::atomic_flag busy;
  std::atomic<Phase> phase = Phase::kIdle;
  std::atomic<double> load = 0;
  std::optional<Counted> extra = std::optional<Counted>(std::in_place);
  unsigned plain = 0;
};

TEST_F(NamesTest, MembersHaveTheirPathsAndValuesTheirTypes) {
  EXPECT_THAT(
      Report<MPMCRing<Slot>>([](auto& ring) {
        ring.count -= 3;
        ring.slots[2].seq = 100'000;
        ring.grid[1][2] = -1;
        ring.open = true;
        ring.busy.test_and_set();
        ring.phase = Phase::kGone;
        ring.load = 0.5;
        ring.extra->count = 1;
        __atomic_store_n(&ring.plain, 7, __ATOMIC_SEQ_CST);
      }),
      Shows("update mpmc_ring.count: 0 to -3",
            "write mpmc_ring.slots[2].seq := 100000",
            "write mpmc_ring.grid[1][2] := -1", "write mpmc_ring.open := true",
            "update mpmc_ring.busy: false to true",
            "write mpmc_ring.phase := kGone", "write mpmc_ring.load := 0.5",
            "write mpmc_ring.extra.count := 1", "write mpmc_ring.plain := 7"));
}

TEST_F(NamesTest, LocksAndConditionsAreNamedInALocalClass) {
  struct Box {
    std::mutex mutex;
    std::condition_variable ready[2];
    pthread_mutex_t old = PTHREAD_MUTEX_INITIALIZER;
  };
  EXPECT_THAT(Report<Box>([](Box& box) {
                const std::lock_guard lock(box.mutex);
                box.ready[1].notify_one();
                pthread_mutex_lock(&box.old);
                pthread_mutex_unlock(&box.old);
              }),
              Shows("lock box.mutex", "notify box.ready[1]", "lock box.old"));
}

struct Queue {
  Node stub;
  std::atomic<Node*> tail = &stub;
  std::atomic<std::uintptr_t> marked = 0;
};

TEST_F(NamesTest, PointersShowAsTheirObjects) {
  EXPECT_THAT(
      Report<Queue>([](Queue& queue) {
        for (int i = 0; i < 2; ++i) {
          Node* node = new Node;
          node->next = nullptr;
          queue.tail.exchange(node)->next = node;
        }
        const auto bits = reinterpret_cast<std::uintptr_t>(queue.tail.load());
        queue.marked = bits | 1;
        queue.tail = reinterpret_cast<Node*>(bits | 2 | 5ULL << 48);
        queue.tail = reinterpret_cast<Node*>(1);
      }),
      Shows("write node#1.next := null",
            "update queue.tail: &queue.stub to node#1",
            "write queue.stub.next := node#1", "write node#1.next := node#2",
            "write queue.marked := node#2+1",
            "write queue.tail := node#2+2 tag 5",
            "write queue.tail := null+1"));
}

TEST_F(NamesTest, ABlockThatIsHandedOutAgainIsANewObject) {
  const std::string text = Report<Queue>([](Queue& queue) {
    for (int i = 0; i < 4; ++i) {
      queue.tail = new Node;
      delete queue.tail.load();  // It dangles from here on.
      auto* slots = new std::array<Slot, 2>;
      escaped = slots;
      (*slots)[1].seq = i;
      delete slots;
    }
  });
  EXPECT_THAT(text,
              Shows("write queue.tail := node#4", "write array#4[1].seq := 3"));
  EXPECT_THAT(text, Not(HasSubstr("node#5")));
}

TEST_F(NamesTest, ArraysOnTheHeapGoByTheirOwners) {
  struct Lasting : Counted {
    ~Lasting() { count = 0; }
  };
  struct Table {
    ~Table() {
      delete[] pool;
      std::free(raw);
    }
    std::vector<Slot> vector = std::vector<Slot>(3);
    std::unique_ptr<Lasting[]> unique = std::make_unique<Lasting[]>(3);
    std::vector<std::unique_ptr<Slot>> boxes;
    Slot* raw = static_cast<Slot*>(std::calloc(3, sizeof(Slot)));
    Node* pool = new Node[3];
    std::vector<Counted> grown = std::vector<Counted>(1);
    std::shared_ptr<Counted> shared = std::make_shared<Counted>();
    std::map<int, Counted> map;
  };
  const std::string text = Report<Table>([](Table& table) {
    table.vector[2].seq = 1;
    table.unique[1].count = 2;
    table.boxes.emplace_back(new Slot)->seq = 3;
    table.raw[2].seq = 4;
    table.pool[1].next = &table.pool[2];
    table.grown[0].count = 5;
    table.grown = std::vector<Counted>(2);
    table.grown[1].count = 6;
    table.shared->count = 7;
    table.map[1].count = 8;
  });
  EXPECT_THAT(
      text, Shows("write table.vector[2].seq := 1",
                  "write table.unique[1].count := 2", "write slot#1.seq := 3",
                  "write table.raw[2].seq := 4", "write grown#1[0].count := 5",
                  "write grown#2[1].count := 6", "write counted#1.count := 7",
                  "write pair#1.second.count := 8"));
  EXPECT_THAT(text, Shows("write table.pool[1].next := &table.pool[2]"));
}

TEST_F(NamesTest, WhatIsNotKnownIsNotGuessed) {
  struct Link {
    std::atomic<Link*> next;
  };
  struct Item : Link {
    std::atomic<long> hidden;
  };
  struct Bag {
    Link* first = new Item();
    void* unknown = std::calloc(1, 32);
    void* either = std::calloc(1, 16);
    Node* as_node = static_cast<Node*>(either);
    Item* as_item = static_cast<Item*>(either);
    std::atomic<const void*> pointer;
    std::atomic<long> large;
  };
  static const auto kBefore = std::make_unique<Counted>();
  EXPECT_THAT(Report<Bag>([](Bag& bag) {
                static_cast<Item*>(bag.first)->hidden = 1;
                static_cast<std::atomic<int>*>(bag.unknown)[4] = 2;
                bag.as_item->hidden = 3;
                std::atomic<int> local;
                bag.pointer = &local;
                bag.pointer = kBefore.get();
                kBefore->count = 4;
                bag.large = 4'500'000;  // It is also an address in the program.
              }),
              AllOf(Shows("write link#1+8 := 1", "write block#1+16 := 2",
                          "write block#2+8 := 3", "write bag.pointer := &local",
                          "write bag.pointer := address#1",
                          "write bag.large := 4500000"),
                    ContainsRegex(R"(write atomic\[[0-9]\] := 4)")));
}

std::atomic<int> hits;
Slot spare_slots[2];
Node sentinel;
Counted* volatile lazy = nullptr;
thread_local Slot record;

TEST_F(NamesTest, GlobalsStaticsAndThreadLocalsHaveTheirOwnNames) {
  EXPECT_THAT(
      Report<Queue>([](Queue& queue) {
        static Counted calls;
        ++hits;
        ++calls.count;
        escaped = spare_slots;
        spare_slots[1].seq = 2;
        queue.tail = &sentinel;
        lazy = new Counted;
        ++lazy->count;
        ++record.seq;
      }),
      Shows("update hits: 0 to 1", "update calls.count: 0 to 1",
            "write spare_slots[1].seq := 2", "write queue.tail := &sentinel",
            "update counted#1.count: 0 to 1", "update record@0.seq: 0 to 1"));
}

TEST_F(NamesTest, VariablesOfOneNameAreToldApart) {
  EXPECT_THAT(Report<Queue>([](Queue& queue) {
                queue.tail = new Node;
                {
                  static std::atomic<int> node;
                  ++node;
                }
                static std::atomic<int> node;
                node += 2;
              }),
              Shows("write queue.tail := node#1", "update node: 0 to 1",
                    "update node~2: 0 to 2"));
}

TEST_F(NamesTest, AWideAtomicShowsItsMembers) {
  struct alignas(16) Top {
    Node* node;
    long version;
  };
  struct Stack {
    std::atomic<Top> top = Top{nullptr, 0};
  };
  EXPECT_THAT(Report<Stack>([](Stack& stack) {
                Top seen = stack.top;
                stack.top.compare_exchange_strong(seen, {new Node, 1});
                stack.top.compare_exchange_strong(seen, {nullptr, 2});
              }),
              Shows("update stack.top: {null, 0} to {node#1, 1}",
                    "update stack.top fails, reads {node#1, 1}"));
}

TEST_F(NamesTest, TheObjectMayBeOfADerivedClass) {
  struct Base {
    virtual ~Base() = default;
    virtual int Read() = 0;
  };
  struct Real : Base {
    int Read() override { return ++reads; }
    std::atomic<int> reads = 0;
  };
  Subject<Base> subject("counter", [] { return std::make_shared<Real>(); });
  subject.Op("read", [](Base& base) { return base.Read(); });
  EXPECT_THAT(Run(subject, 1), Shows("update real.reads: 0 to 1"));
}

TEST_F(NamesTest, FaultsNameTheirPlace) {
  struct List {
    std::atomic<Node*> head = new Node;
    std::vector<int> log;
    std::mutex mutex;
  };
  EXPECT_THAT(ReportOfTwo<List>([](List& list) { ++list.head.load()->value; }),
              HasSubstr("before the other; the place is node#1.value"));
  EXPECT_THAT(ReportOfTwo<List>([](List& list) { list.log.push_back(1); }),
              HasSubstr("; the place is list.log"));
  EXPECT_THAT(
      Report<List>([](List& list) {
        delete list.head.load();
        list.head.load()->next = nullptr;
      }),
      ContainsRegex(R"(use after free: .*; the place is node#1\.next)"));
  EXPECT_THAT(ReportOfTwo<List>([](List& list) { list.mutex.lock(); }),
              HasSubstr("waits for ever on mutex list.mutex ("));
}

TEST_F(NamesTest, AnArrayIsNotNamedAfterAVectorThatHasGivenItAway) {
  struct Swapper {
    std::vector<std::atomic<int>> active = std::vector<std::atomic<int>>(2);
    std::vector<std::atomic<int>> retired;
    std::atomic<int> turn = 0;
  };
  EXPECT_THAT(Report<Swapper>([](Swapper& swapper) {
                swapper.turn = 1;
                swapper.retired = std::move(swapper.active);
                swapper.turn = 2;
                swapper.retired[0] = 5;
              }),
              Shows("write swapper.retired[0] := 5"));
}

TEST_F(NamesTest, LocalsHaveTheirNamesInEveryThread) {
  struct Pool {
    std::mutex mutex;
    Slot slots[2];
  };
  EXPECT_THAT(
      ReportOfBody([] {
        std::atomic<int> count = 0;
        Pool pool;
        std::thread other([&] {
          const std::lock_guard lock(pool.mutex);
          std::atomic<Phase> own = Phase::kIdle;
          own = Phase::kBusy;
          pool.slots[1].seq = --count;
        });
        other.join();
        count = 5;
      }),
      Shows("lock pool.mutex", "write own := kBusy", "update count: 0 to -1",
            "write pool.slots[1].seq := -1", "write count := 5"));
}

TEST_F(NamesTest, ALocalMayBeAlignedBeyondTheStack) {
  struct Padded {
    alignas(128) std::atomic<int> head = 0;
    alignas(128) std::atomic<int> tail = 0;
  };
  EXPECT_THAT(ReportOfBody([] {
                Padded ring;
                std::atomic<bool> done = false;
                ring.tail = 1;
                done = true;
              }),
              Shows("write ring.tail := 1", "write done := true"));
}

[[gnu::noinline]] void* Untyped(std::size_t size) {
  void* const block = std::calloc(1, size);
  escaped = block;
  return block;
}

TEST_F(NamesTest, LocalsLeadToTheTypesOfBlocks) {
  const std::string text = ReportOfBody([] {
    std::vector<Slot> slots(3);
    escaped = &slots;
    const std::unique_ptr<Counted, void (*)(void*)> owned(
        static_cast<Counted*>(Untyped(sizeof(Counted))), std::free);
    escaped = &owned;
    slots[2].seq = 1;
    owned->count = 2;
  });
  EXPECT_THAT(text,
              Shows("write slots[2].seq := 1", "write counted#1.count := 2"));
}

// GCC gives all of the argument one line.
TEST_F(NamesTest, ALocalInAMacroLeadsToTypesOnceAStepHasAccessedIt) {
  EXPECT_THAT(
      ReportOfBody([] {
        Queue queue;
        queue.tail = static_cast<Node*>(Untyped(sizeof(Node)));
        queue.tail.load()->next = &queue.stub;
        std::free(queue.tail);
      }),
      Shows("write queue.tail := node#1", "write node#1.next := &queue.stub"));
}

[[gnu::noinline]] void Set(Counted&& counted, int value) {
  counted.count = value;
}

[[gnu::always_inline]] inline void SetInlined(int value) {
  Counted inlined;
  inlined.count = value;
}

[[gnu::noinline]] void SetFirst(int value) {
  Counted first;
  first.count = value;
}

[[gnu::noinline]] void SetSecond(int value) {
  Counted second;
  second.count = -value;  // Or the compiler would fold the two.
}

TEST_F(NamesTest, ASlotThatIsUsedAgainHasTheNameOfItsTime) {
  const std::string text = ReportOfBody([] {
    {
      Counted early;
      early.count = 1;
    }
    Set(Counted(), 2);
    SetInlined(3);
    Counted late;
    late.count = 4;
    SetFirst(5);
    SetSecond(6);
    SetFirst(7);
  });
  EXPECT_THAT(text, Shows("write early.count := 1", "write local#1 := 2",
                          "write inlined.count := 3", "write late.count := 4",
                          "write first.count := 5", "write second.count := -6",
                          "write first.count := 7"));
}

TEST_F(NamesTest, ALocalInAMacroDoesNotLendItsNameToWhatCameBefore) {
  EXPECT_THAT(ReportOfBody([] {
                SetInlined(1);
                Set(Counted(), 2);
                Counted late;
                late.count = 3;
              }),
              AllOf(Shows("write late.count := 3"),
                    Not(ContainsRegex("late.count := [12]"))));
}

[[gnu::noinline]] void SetBySeventh(int a, int b, int c, int d, int e, int f,
                                    std::atomic<int>* cell, int g) {
  *cell = a + b + c + d + e + f + g;
}

TEST_F(NamesTest, ArgumentsOnTheStackDoNotShiftNames) {
  EXPECT_THAT(ReportOfBody([] {
                static auto* volatile set = &SetBySeventh;
                std::atomic<int> cells[16] = {};
                set(1, 0, 0, 0, 0, 0, &cells[8], 0);
              }),
              ContainsRegex(R"(write (cells\[8\]|local#1) := 1)"));
}

TEST_F(NamesTest, ALocalWhoseScopeHasEndedHasNoName) {
  EXPECT_THAT(ReportOfBody([] {
                std::atomic<const void*> last;
                {
                  Counted brief;
                  escaped = &brief;
                  brief.count = 1;
                }
                last = escaped;
              }),
              Shows("write brief.count := 1", "write last := &local#1"));
}

TEST_F(NamesTest, EachThreadHasItsOwnLocals) {
  EXPECT_THAT(ReportOfBody([] {
                std::thread(SetFirst, 1).join();
                SetFirst(2);
              }),
              Shows("write first.count := 1", "write first~2.count := 2"));
}

TEST_F(NamesTest, AnArrayIsNotNamedAfterALocalThatHasHandedItOn) {
  struct Grower {
    std::vector<Counted> cells;
  };
  EXPECT_THAT(Report<Grower>([](Grower& grower) {
                {
                  std::vector<Counted> bigger(2);
                  escaped = &bigger;
                  bigger[0].count = 1;
                  bigger[0].count = 2;
                  grower.cells = std::move(bigger);
                }
                grower.cells[1].count = 3;
              }),
              Shows("write grower.cells[1].count := 3"));
}

TEST_F(NamesTest, FaultsNameALocal) {
  EXPECT_THAT(ReportOfBody([] {
                Slot slot;
                std::thread other([&slot] { ++slot.item; });
                ++slot.item;
                other.join();
              }),
              HasSubstr("; the place is slot.item"));
  EXPECT_THAT(ReportOfBody([] {
                std::mutex gate;
                const std::lock_guard lock(gate);
                std::thread([&gate] { gate.lock(); }).join();
              }),
              HasSubstr("waits for ever on mutex gate ("));
}

}  // namespace
}  // namespace plumbline::internal
// NOLINTEND(*-avoid-c-arrays,performance-no-int-to-ptr,clang-analyzer-*)
