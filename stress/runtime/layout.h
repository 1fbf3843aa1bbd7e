// How a type of the user's lies in memory, and what is at an offset in it.

#ifndef PLUMBLINE_STRESS_RUNTIME_LAYOUT_H_
#define PLUMBLINE_STRESS_RUNTIME_LAYOUT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace plumbline::internal {

struct Layout {
  enum class Kind : std::uint8_t {
    kOpaque,
    kBool,
    kSigned,
    kUnsigned,
    kFloat,
    kPointer,
    kAtomic,
    kArray,
    kClass,
    kUnion,
  };

  struct Field {
    std::string name;  // Empty for a base, or one that users do not write.
    std::size_t offset;
    const Layout* type;
  };

  Kind kind = Kind::kOpaque;
  std::string name;      // "Node<int>", without its scope.
  std::size_t size = 0;  // 0 if it is not known.

  // Of an array, or the value of an atomic. The latter may be null.
  const Layout* element = nullptr;
  // Of a pointer. It is read only when it is needed, and is null for void.
  std::function<const Layout*()> pointee;
  // In the order of their offsets, without the empty ones.
  std::vector<Field> fields;
  std::vector<std::pair<std::uint64_t, std::string>> enumerators;
  // Of a library's node: the user's value that it has raw storage for.
  const Layout* stores = nullptr;
  std::size_t stored_at = 0;

  bool of_a_library = false;  // The standard one, or the like.
  bool sealed = false;        // Names stop at it.
  bool holds_array = false;   // As a vector does, through its first pointer.
  bool has_pointers = false;
  // It has bit-fields, virtual bases or a table, which `fields` leaves out.
  bool has_more = false;
  // It is or ends in an array that may go on beyond `size`.
  bool open_ended = false;
};

// Each unit has a Layout of its own for a type.
bool IsSameType(const Layout& one, const Layout& other);

// A subobject around some byte.
struct Subobject {
  std::string path;  // ".slots_[2].seq".
  const Layout* type;
  std::size_t offset;  // Of the byte, in this.
  std::size_t rest;    // Of the byte, in the outermost that has this path.
};

// From `whole` inwards, as far as names go. Of a union it takes the only
// member, or the only one that has an atomic of `atomic_size` bytes there.
std::vector<Subobject> SubobjectsAt(const Layout& whole, std::size_t offset,
                                    std::size_t atomic_size = 0);

// Whether a `part` starts there, be it inside a sealed class.
bool HasPartAt(const Layout& whole, std::size_t offset, const Layout& part);

// "TreeNode<int>" as "tree_node".
std::string NounFor(const Layout& type);

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_RUNTIME_LAYOUT_H_
