#include "c_support.h"

#ifdef EXPLORED

TEST(UrcuTest, ItsAssemblyLeavesARunUndecided) {
  ExpectHiddenAtomics(ContainerOf("queue", kUrcuWfcqueue), "x86.h");
  ExpectHiddenAtomics(ContainerOf("stack", kUrcuWfstack), "x86.h");
  ExpectHiddenAtomics(ContainerOf("stack", kUrcuLfstack), "x86.h");
}

#else

TEST(UrcuTest, Wfcqueue) {
  EXPECT_LINEARIZABLE(ContainerOf("queue", kUrcuWfcqueue));
}
TEST(UrcuTest, Wfstack) {
  EXPECT_LINEARIZABLE(ContainerOf("stack", kUrcuWfstack));
}
TEST(UrcuTest, Lfstack) {
  EXPECT_LINEARIZABLE(ContainerOf("stack", kUrcuLfstack));
}

TEST(UrcuTest, HashTable) {
  struct Table {
    CObject nodes;
    std::unique_ptr<cds_lfht, void (*)(cds_lfht*)> table{NewUrcuTable(),
                                                         FreeUrcuTable};
  };
  plumbline::Subject<Table> set(
      "set", [](int threads) { return Table{CObject(threads)}; });
  set.Op("insert", [](Table& t, plumbline::Caller& me, int key) {
    return UrcuInsert(t.table.get(), t.nodes.NewNode(me), key);
  });
  set.Op("erase",
         [](Table& t, int key) { return UrcuErase(t.table.get(), key); });
  set.Op("contains",
         [](Table& t, int key) { return UrcuContains(t.table.get(), key); });
  EXPECT_LINEARIZABLE(set);
}

#endif
