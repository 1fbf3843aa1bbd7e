// Which objects are where in one replay, and of what types.
//
// The object under test and the variables have their types from the debug
// information. A block of the heap gets its own from the call that allocated
// it, or from a typed pointer to it. Where pointers disagree it has none.
//
// A thread's stack is seen each time that it waits for its turn. A local lasts
// from the first such time that it is there until the first that it is not.

#ifndef PLUMBLINE_STRESS_RUNTIME_ATLAS_H_
#define PLUMBLINE_STRESS_RUNTIME_ATLAS_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "plumbline/stress/runtime/debug_types.h"
#include "plumbline/stress/runtime/layout.h"
#include "plumbline/stress/target.h"

namespace plumbline::internal {

class Thread;
class World;

// The bits of a pointer above these are free for a tag.
inline constexpr int kAddressBits = 48;

inline std::uintptr_t WithoutHighTag(std::uint64_t pointer) {
  return pointer % (std::uint64_t{1} << kAddressBits);
}

class Atlas {
 public:
  // Twice a step's number for its access, and one more for what follows that.
  using Time = std::uint64_t;

  struct Block;
  struct Object;

  // A byte, in one life of its block or frame.
  struct Spot {
    std::uintptr_t address = 0;
    Block* block = nullptr;  // Null outside the heap.
    const Object* local = nullptr;
  };

  struct Object {
    std::uintptr_t start = 0;
    std::size_t size = 0;
    const Layout* type = nullptr;  // Null if it is not known.
    std::size_t offset = 0;        // Of `start`, in the type.
    Block* block = nullptr;
    std::string name;  // Of a variable.
    bool is_root = false;
    // Only its allocation tells its type. A pointer overrules that, since a
    // compiler may fold the code of types that are alike.
    bool presumed = false;
    bool is_array = false;     // On the heap. Its `type` is then an array's.
    bool superseded = false;   // It has proved to be part of another, or wrong.
    std::vector<Spot> owners;  // Of an array: the pointers to its start.
  };

  struct Block {
    enum class Source : std::uint8_t { kOther, kMalloc, kArrayNew };

    std::uintptr_t start;
    std::size_t size;  // As it was asked for.
    std::size_t life;  // From 1, among all blocks.
    Time born;
    Block* earlier;  // At this address.
    std::uintptr_t return_address;
    Source source;
    bool disputed = false;
    std::vector<Object*> objects;
  };

  explicit Atlas(World& world) : world_(world) {}

  void NoteBlock(const Thread& thread, std::uintptr_t start, std::size_t size);
  // On that thread's own stack.
  void NoteStack(const Thread& thread);
  // Its locals end, unless its stack has been noted since its latest access.
  void NoteHasRun(int thread);
  void ForgetStack(int thread) { Replace(stacks_[thread], {}); }
  void NoteAccess(std::uintptr_t address, Time time);
  // A pointer that is stored anew does not dangle, though its value be the
  // same.
  void NoteStore(std::uintptr_t address, std::uintptr_t value, Time time);
  // Learns from the pointers that there are now. Returns how many it read.
  // Locals can be read only while the threads stand where they were noted.
  std::size_t Survey(bool with_locals);

  Spot SpotAt(std::uintptr_t address, Time time) const;
  // Null if none is known.
  const Object* ObjectAt(const Spot& spot);
  // Whether the pointer there has never led anywhere else.
  bool IsSteady(const Spot& pointer) const;

  bool has_root() const { return has_root_; }
  // Whether the object under test has no type in the debug information.
  bool lacks_types() const { return lacks_types_; }

 private:
  // A sign that a `type` starts at a spot.
  struct Claim {
    Spot spot;
    const Layout* type;
    bool of_an_array = false;
    bool may_be_an_array = false;
    bool presumed = false;
    // From a local, which may hold what an earlier frame left there.
    bool doubtful = false;
    bool must_fill = false;  // Its block.
  };

  // One variable at one address, each time that it is there.
  struct Resident {
    Object object;
    std::vector<std::pair<Time, Time>> lives;  // The first and last of each.
    // Either shows that it no longer holds what an earlier frame left there.
    bool initialised = false;
    bool accessed = false;  // By a step, in this life.
  };

  struct Stack {
    Time noted = 0;
    std::vector<Resident*> residents;
  };

  // Of a pointer, by what it is a member of.
  enum class Within : std::uint8_t { kUsers, kAtomic, kLibrary, kContainer };

  struct Pointer {
    std::uintptr_t value = 0;
    const Block* target = nullptr;  // When it got that value.
  };

  Time Now() const;
  void Replace(Stack& stack, std::vector<Resident*> residents);
  const Object* LocalAt(std::uintptr_t address, Time time) const;
  void AddRoot(const Root& root);
  Object* AddVariable(const DebugTypes::Variable& variable);
  Object* VariableAt(std::uintptr_t address);
  Object* ThreadLocalAt(std::uintptr_t address);
  void ClaimByAllocation(Block& block);
  std::size_t ScanObjectsFrom(std::size_t first);
  void ScanLocals();
  void Scan(const Layout& type, Spot spot, std::uintptr_t end, Within within);
  void Follow(const Layout& pointer, const Spot& spot, Within within);
  Object* Accept(const Claim& claim);
  Object ShapeOf(const Claim& claim);
  Object* Add(Object object);

  World& world_;
  std::deque<Block> blocks_;
  std::map<std::uintptr_t, Block*> latest_at_;
  std::deque<Object> objects_;
  std::map<std::uintptr_t, Object*> variables_;
  // By their addresses and declarations.
  std::map<std::pair<std::uintptr_t, std::uintptr_t>, Resident> residents_;
  std::size_t largest_local_ = 0;
  std::map<int, Stack> stacks_;  // By thread.
  std::map<const Layout*, Layout> array_of_;
  absl::flat_hash_map<std::uintptr_t, Pointer> pointers_;
  // What each that may own an array first led to, or a null spot for several.
  absl::flat_hash_map<std::pair<std::uintptr_t, const Block*>, Spot> targets_;
  std::size_t blocks_surveyed_ = 0;
  std::size_t pointers_read_ = 0;
  bool has_root_ = false;
  bool lacks_types_ = false;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_ATLAS_H_
