// Subjects for the types of c_types.h.

#ifndef LIBRARIES_C_SUPPORT_H_
#define LIBRARIES_C_SUPPORT_H_

#include <array>
#include <forward_list>
#include <memory>
#include <string>
#include <vector>

#include "c_types.h"
#include "support.h"

// The memory of one object, and of each thread's nodes.
class CObject {
 public:
  explicit CObject(int threads) : nodes_(threads) {}

  void* get() { return bytes_.data(); }
  void* NewNode(const plumbline::Caller& me) {
    return &nodes_[me.index()].emplace_front();
  }
  void* LatestNode(const plumbline::Caller& me) {
    return &nodes_[me.index()].front();
  }

 private:
  struct alignas(16) Node {
    std::array<char, NODE_BYTES> bytes;
  };

  alignas(16) std::array<char, OBJECT_BYTES> bytes_{};
  std::vector<std::forward_list<Node>> nodes_;
};

struct CRules {
  int capacity = 0;
  bool has_one_thread_at_each_end = false;
  bool push_may_fail = false;
};

inline plumbline::Subject<CObject> ContainerOf(const char* model,
                                               const CContainer& type,
                                               CRules rules = {}) {
  plumbline::Subject<CObject> subject(model, [type](int threads) {
    auto object = std::make_unique<CObject>(threads);
    type.init(object->get());
    return object;
  });
  const auto push =
      subject.Op("push", [type](CObject& c, plumbline::Caller& me, int item) {
        return type.push(c.get(), c.NewNode(me), item);
      });
  const auto pop =
      subject.Op("pop", Taking<CObject>([type](CObject& c, int& item) {
                   return type.pop(c.get(), &item);
                 }));
  if (rules.capacity > 0) subject.Capacity(rules.capacity);
  if (rules.push_may_fail) push.MayFailSpuriously();
  if (rules.has_one_thread_at_each_end) {
    push.Role("producer");
    pop.Role("consumer");
  } else {
    subject.Drain("pop");
  }
  return subject;
}

// The run must say that assembly in `header` hides atomics from it.
inline void ExpectHiddenAtomics(const plumbline::Subject<CObject>& subject,
                                const std::string& header) {
  const plumbline::TestReport report =
      subject.Run({.shrink = false,
                   .hang_timeout = std::chrono::milliseconds(300),
                   .schedules = 100});
  EXPECT_EQ(report.verdict, plumbline::Verdict::kUndecided) << report.text;
  EXPECT_THAT(report.text,
              testing::HasSubstr("the inline assembly at " + header + ":"));
}

#endif  // LIBRARIES_C_SUPPORT_H_
