// The user's words for the places and values of one replay.
//
//   queue.tail_          in the object under test, which is called as its type
//   node#2.next          in the second Node that the report mentions
//   ring.slots_[2].seq   in an array that one pointer has always led to
//   hits, record@1       a global or static; thread 1's thread_local
//   pool.mutex_          in a variable on a stack
//   hits~2               another variable of that name
//   block#3+16           in a block whose type is not known
//   local#1              on a stack, in no variable that is known
//   address#1            in memory from before the test

#ifndef PLUMBLINE_STRESS_RUNTIME_NAMES_H_
#define PLUMBLINE_STRESS_RUNTIME_NAMES_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plumbline/stress/explore/namer.h"
#include "plumbline/stress/runtime/atlas.h"

namespace plumbline::internal {

class Names final : public Namer {
 public:
  explicit Names(World& world) : world_(world), atlas_(world) {}

  void NoteBlock(const Thread& thread, std::uintptr_t start, std::size_t size) {
    atlas_.NoteBlock(thread, start, size);
  }

  // On its own stack, before it waits for its turn.
  void NoteStack(const Thread& thread);

  void Survey() override;
  Mention MentionCell(const Access& access) override;
  Mention MentionValue(const Access& access, std::uint64_t bits) override;
  std::size_t LifeOf(const Access& access) override;
  std::string Words(Mention mention) override;
  std::string NameOfCell(const Access& access) override;
  SourceLine LineOf(const Access& access) override;
  bool IsGoogleTests(const Access& access) override;
  bool LacksDebugInformation() override;

  // For the end of a fault's reason. It names the byte as things are now, or
  // the `whole` object around it.
  std::string PlaceClause(std::uintptr_t address, bool whole);

 private:
  using Spot = Atlas::Spot;
  using Time = Atlas::Time;

  Time TimeOfAccess() const;
  Mention Add(std::function<std::string()> words);
  Mention MentionCellAt(const Access& access, Time time);

  std::string CellWords(const Spot& spot, std::size_t size);
  std::string ByteWords(const Spot& spot);
  std::string ValueWords(const Layout* type, std::string_view bytes, Time time);
  std::string FieldsWords(const Layout& type, std::string_view bytes,
                          Time time);
  std::string PointerWords(std::uint64_t value, const Layout* pointee,
                           Time time);
  std::string TargetWords(const Spot& spot, const Layout* pointee);
  std::string UntypedWords(const Spot& spot);
  const Layout* TypeOfValue(const Spot& spot, std::size_t size);

  std::string NameOf(const Atlas::Object& object);
  std::string NameOfArray(const Atlas::Object& array);
  std::size_t NumberOf(const std::string& kind, std::uintptr_t identity);
  std::string Numbered(const std::string& noun, std::uintptr_t identity);

  World& world_;
  Atlas atlas_;
  // The pointers that surveys may still read. It keeps a long replay of a large
  // object quick.
  std::int64_t credit_ = 1 << 21;
  int unsurveyed_ = 0;  // Stacks noted since the latest survey.
  bool settled_ = false;
  bool lacks_lines_ = true;

  std::vector<std::function<std::string()>> mentions_;
  std::vector<std::string> words_;  // Of the first so many.
  // The values of more than 8 bytes, by their digests.
  std::map<std::uint64_t, std::string> wide_values_;
  std::map<const Atlas::Object*, std::string> names_;
  std::map<std::string, std::map<std::uintptr_t, std::size_t>> numbers_;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_NAMES_H_
