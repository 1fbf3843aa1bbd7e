#include <cds/container/basket_queue.h>
#include <cds/container/moir_queue.h>
#include <cds/container/msqueue.h>
#include <cds/container/treiber_stack.h>
#include <cds/container/vyukov_mpmc_cycle_queue.h>
#include <cds/gc/hp.h>
#include <cds/init.h>

#include "support.h"

class LibcdsTest : public testing::Test {
 protected:
  static void SetUpTestSuite() { cds::Initialize(); }

 private:
  const cds::gc::HP hazard_pointers_;
};

struct Attachment {
  Attachment() { cds::threading::Manager::attachThread(); }
  Attachment(const Attachment&) = delete;
  Attachment& operator=(const Attachment&) = delete;
  // NOLINTNEXTLINE(bugprone-exception-escape): only if it is not attached.
  ~Attachment() { cds::threading::Manager::detachThread(); }
};

template <typename T>
auto WithOperations(plumbline::Subject<T> subject) {
  subject.PerThread([] { return Attachment(); });
  subject.Op("push", [](T& t, int item) { return t.push(item); });
  subject.Op("pop", Taking<T>([](T& t, int& item) { return t.pop(item); }));
  subject.Drain("pop");
  return subject;
}

template <typename T>
void ExpectContainer(const plumbline::Subject<T>& container) {
  const plumbline::Subject<T> subject = WithOperations(container);
  plumbline::TestOptions options = Interleavings();
  options.suppressions = KNOWN_RACES;
  EXPECT_LINEARIZABLE(subject, options);
#ifdef EXPLORED
  ExpectAWeakFailure(subject, "not instrumented, in libcds", KNOWN_RACES);
#endif
}

namespace container = cds::container;
using plumbline::Subject;

TEST_F(LibcdsTest, MsQueue) {
  ExpectContainer(Subject<container::MSQueue<cds::gc::HP, int>>("queue"));
}
TEST_F(LibcdsTest, MoirQueue) {
  ExpectContainer(Subject<container::MoirQueue<cds::gc::HP, int>>("queue"));
}
TEST_F(LibcdsTest, BasketQueue) {
  ExpectContainer(Subject<container::BasketQueue<cds::gc::HP, int>>("queue"));
}
TEST_F(LibcdsTest, TreiberStack) {
  ExpectContainer(Subject<container::TreiberStack<cds::gc::HP, int>>("stack"));
}

TEST_F(LibcdsTest, VyukovQueue) {
  using Ring = container::VyukovMPMCCycleQueue<int>;
  Subject<Ring> ring("queue", [] { return Ring(4); });
  ring.Capacity(4);
  ExpectContainer(ring);
}
