// Every access to memory must be seen, however it is made.

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <list>
#include <memory>
#include <string>
#include <thread>

#include "plumbline/stress/runtime/testing/fixture.h"
#include "plumbline/stress/runtime/testing/test_support.h"

namespace plumbline::internal {
namespace {

using AccessesTest = UnmodifiedTest;

struct Note {
  std::array<char, 40> text = {"some words"};
  std::array<char, 40> draft = {"other words"};
  std::string string = std::string(30, 'x');
  std::list<int> list = {1, 2};
  std::atomic<int> seen = 0;
};

TEST_F(AccessesTest, TheCLibraryAndTheCompilersOwnCopiesRace) {
  const std::vector<void (*)(Note&)> kinds = {
      [](Note& n) { n.text.fill('x'); },
      [](Note& n) {
        std::copy(n.draft.begin(), n.draft.end() - 1, n.text.begin());
      },
      [](Note& n) {
        std::strcpy(n.text.data(), "a literal");
      },  // NOLINT(*insecureAPI*)
      [](Note& n) { std::strncat(n.text.data(), n.draft.data(), 3); },
      [](Note& n) { std::snprintf(n.text.data(), 20, "%s", "ab"); },
      [](Note& n) {
        n.seen = std::memcmp(n.text.data(), n.draft.data(), 16) == 0 ? 1 : 0;
      },
      [](Note& n) { n.seen = n.text == n.draft ? 1 : 0; },
      [](Note& n) { n.seen = std::strcmp(n.text.data(), "so") == 0 ? 1 : 0; },
      [](Note& n) { n.seen = static_cast<int>(std::strlen(n.text.data())); },
      [](Note& n) { CopyFortified(n.text, n.draft); },
      [](Note& n) { n.list.reverse(); },
      [](Note& n) { n.string.replace(0, 5, n.draft.data(), 5); }};
  const auto other = [](Note& n) {
    n.seen = n.list.front(), n.text[1] = n.string[1] = 'o';
  };
  for (const auto& kind : kinds)
    EXPECT_THAT(Explored(Pair<Note>(kind, other), Everything()),
                Found("data race"))
        << &kind - kinds.data();
  EXPECT_THAT(Explored(Pair<Note>(
                           [](Note& n) {
                             n.seen =
                                 static_cast<int>(std::strlen(n.text.data()));
                           },
                           [](Note& n) { n.text[11] = 'x'; }),
                       Everything()),
              Proved());
}

TEST_F(AccessesTest, AtomicsOfDifferentSizesMeetWhereTheyOverlap) {
  struct Halves {
    alignas(8) std::array<std::uint32_t, 2> words{};
    int item = 0;
  };
  const auto whole = [](Halves& h) {
    return __atomic_load_n(reinterpret_cast<std::uint64_t*>(&h.words),
                           __ATOMIC_ACQUIRE);
  };
  const auto publish = [](Halves& h) {
    h.item = 1, __atomic_store_n(&h.words[1], 1, __ATOMIC_RELEASE);
  };
  EXPECT_THAT(Explored(Pair<Halves>(publish,
                                    [=](Halves& h) {
                                      if (whole(h) != 0) ++h.item;
                                    }),
                       Everything()),
              AllOf(Passed(), HasSubstr("bounded by mixed sizes)")));
  // Only the store between the two loads shows it.
  const auto twice = [=](Halves& h) {
    if (const std::uint64_t first = whole(h); whole(h) != first) std::abort();
  };
  const auto later = [=](Halves& h) {
    __atomic_load_n(h.words.data(), __ATOMIC_RELAXED), publish(h),
        __atomic_load_n(h.words.data(), __ATOMIC_RELAXED);
  };
  EXPECT_THAT(Explored(Pair<Halves>(later, twice), Everything()),
              Found("SIGABRT"));
}

TEST_F(AccessesTest, AFreedBlockMayGoToAnyThreadOrToNone) {
  struct Slot {
    Slot() = default;
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot() { delete item.load(); }
    std::atomic<int*> item = new int(1);
    std::atomic<int> changes = 0;
  };
  const auto aba = Each<Slot>({[](Slot& s) {
                                 const int* const seen = s.item;
                                 const int changes = s.changes;
                                 if (seen != nullptr && changes == 0 &&
                                     s.changes == 1 && s.item == seen)
                                   std::abort();
                               },
                               [](Slot& s) {
                                 int* const old = s.item.exchange(nullptr);
                                 s.changes += old != nullptr ? 1 : 0;
                                 delete old;
                               },
                               [](Slot& s) {
                                 if (s.item == nullptr) s.item = new int(2);
                               }});
  EXPECT_THAT(Explored(aba, {.schedules = 100'000}), Found("SIGABRT"));
  EXPECT_THAT(Explored(aba, {.shrink = false,
                             .strategy = "exhaustive",
                             .schedules = 1'000'000}),
              Found("SIGABRT"));

  const auto stale = Each<Slot>({[](Slot& s) {
    volatile int* const old = s.item;
    delete s.item.exchange(nullptr);
    s.item = new int(2);
    *old = 3;
  }});
  EXPECT_THAT(Explored(stale, {.strategy = "exhaustive"}),
              Found("use after free"));
}

TEST_F(AccessesTest, StacksAndGlobalsRaceToo) {
  static int global = 0;
  const auto relaxed = std::memory_order_relaxed;
  using Link = std::atomic<int*>;
  EXPECT_THAT(Explored(Pair<Link>(
                           [=](Link& link) {
                             link.store(global == 0 ? nullptr : &global,
                                        relaxed);
                           },
                           [=](Link& link) {
                             if (link.load(relaxed) == nullptr) global = 1;
                           }),
                       Everything()),
              Found("data race"));
  const auto lend = [=](Link& link) {
    int own = 1;
    link.store(&own, relaxed);
    while (link.load() != nullptr) std::this_thread::yield();
  };
  const auto borrow = [=](Link& link) {
    while (link.load(relaxed) == nullptr) std::this_thread::yield();
    ++*link.load(relaxed);
    link = nullptr;
  };
  EXPECT_THAT(Explored(Pair<Link>(lend, borrow)), Found("data race"));
}

TEST_F(AccessesTest, WaitingOnAPlainVariableIsARaceAndNoHang) {
  struct Flag {
    volatile bool set = false;
    std::atomic<int> steps = 0;
  };
  const auto subject = Pair<Flag>(
      [](Flag& f) {
        while (!f.set) {
        }
      },
      [](Flag& f) {
        ++f.steps;
        f.set = true;
      });
  EXPECT_THAT(Explored(subject, {.strategy = "pct"}), Found("data race"));
  EXPECT_THAT(Explored(subject, {.schedules = 10, .races = false}), Passed());
}

struct Tally {
  [[gnu::noinline]] void BumpUnguarded() { ++hits; }

  int hits = 0;
  int misses = 0;
  std::atomic<int> calls = 0;
};

TEST_F(AccessesTest, ASuppressedRaceIsLetThroughButLeavesTheSearchIncomplete) {
  const auto with = [this](const std::string& rules, bool another = false) {
    const auto bump = [another](Tally& t) {
      ++t.calls, t.BumpUnguarded();
      if (another) ++t.calls, ++t.misses;
    };
    TestOptions options = Everything();
    options.suppressions = out_.Write("known", rules);
    return Explored(Pair<Tally>(bump, bump), options);
  };
  for (const char* rules :
       {"race:Tally::BumpUnguarded",
        "# Why.\r\nthread:x\r\n race:^plumbline*Bump*ed$\r\n",
        "race_top:BumpUnguarded", "race:accesses_test.cc"})
    EXPECT_THAT(with(rules), AllOf(Passed(), HasSubstr("bounded by races")))
        << rules;
  for (const char* rules : {"", "race:^BumpUnguarded", "race:Tally$",
                            "deadlock:BumpUnguarded", "race_top:TestBody"})
    EXPECT_THAT(with(rules), Found("data race")) << rules;
  EXPECT_THAT(with("race:BumpUnguarded", true), Found("data race"));
  EXPECT_THAT(with("\nrase:x"),
              HasSubstr("known, line 2: a suppression is like race:NAME"));
  EXPECT_THAT(Explored(Counting<int>([](int&) { return 0; }),
                       {.suppressions = out_.Path("absent")}),
              HasSubstr("cannot read the suppressions"));
}

TEST_F(AccessesTest, ARaceThatUnseenCodeMayExplainIsUndecidedAndNamesIt) {
  const auto guarded = [](void (*lock)(std::atomic<int>&),
                          void (*unlock)(std::atomic<int>&)) {
    return Counting<Guarded<std::atomic<int>>>([=](auto& g) {
      g.mutex.load(std::memory_order_relaxed);
      lock(g.mutex);
      const int taken = g.count++;
      unlock(g.mutex);
      return taken;
    });
  };
  EXPECT_THAT(Explored(guarded(vendor::LockInSharedLibrary,
                               vendor::UnlockInSharedLibrary)),
              AllOf(HasSubstr(": undecided ("), HasSubstr("data race"),
                    HasSubstr("libplumbline_vendor.so")));
  EXPECT_THAT(Explored(guarded(vendor::LockInStaticLibrary,
                               vendor::UnlockInStaticLibrary)),
              AllOf(HasSubstr(": undecided ("),
                    HasSubstr("vendor::LockInStaticLibrary")));
  const auto beside = [](Guarded<std::atomic<int>>& g) {
    g.mutex.load(), vendor::UnlockInSharedLibrary(g.mutex), ++g.count;
  };
  EXPECT_THAT(Explored(Pair<Guarded<std::atomic<int>>>(beside, beside)),
              Found("data race"));
  // Only where the two contend.
  const auto alone = [](std::atomic<int>& word) {
    if (int seen = word; !word.compare_exchange_strong(seen, seen + 1))
      vendor::UnlockInSharedLibrary(word);
  };
  EXPECT_THAT(Explored(Pair<std::atomic<int>>(alone, alone), Everything()),
              HasSubstr("bounded by unseen code in libplumbline_vendor.so"));
}

TEST_F(AccessesTest,
       AnInstrumentedSharedLibraryIsExploredEvenWithLinkTimeOptimisation) {
  EXPECT_THAT(
      Explored(Counting<std::atomic<int>>(
          vendor::IncrementInInstrumentedSharedLibrary)),
      AllOf(Found("The core (*) is 2 of 2"), HasSubstr("test_shared.cc:")));
}

}  // namespace

}  // namespace plumbline::internal
