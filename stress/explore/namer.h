// Gives the places and values of one replay the names that they have in the
// user's source.
//
// What a place is may come to light only later, as when a node is filled in and
// then linked. So each is first mentioned, and put into words at the end.

#ifndef PLUMBLINE_STRESS_EXPLORE_NAMER_H_
#define PLUMBLINE_STRESS_EXPLORE_NAMER_H_

#include <cstddef>
#include <cstdint>
#include <string>

#include "plumbline/core/access.h"

namespace plumbline::internal {

class Namer {
 public:
  using Mention = std::size_t;

  struct SourceLine {
    std::string path;  // Empty if it is not known.
    int number = 0;
  };

  virtual ~Namer() = default;

  // Before the first step, and after each.
  virtual void Survey() = 0;

  // These are about the access of the latest step.
  virtual Mention MentionCell(const Access& access) = 0;
  virtual Mention MentionValue(const Access& access, std::uint64_t bits) = 0;
  // Tells apart the cells that have had one address in turn.
  virtual std::size_t LifeOf(const Access& access) = 0;

  // Empty for a cell that has no name. Objects are numbered in the order of
  // their mentions. After the first call nothing more is learnt, so that all
  // names agree.
  virtual std::string Words(Mention mention) = 0;
  // The same for the cell of an access that is yet to be made.
  virtual std::string NameOfCell(const Access& access) = 0;

  virtual SourceLine LineOf(const Access& access) = 0;
  virtual bool IsGoogleTests(const Access& access) = 0;
  virtual bool LacksDebugInformation() = 0;
};

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_EXPLORE_NAMER_H_
