#include "plumbline/stress/explore/host.h"

#include <cstring>

#include "plumbline/core/base/text.h"

namespace plumbline::internal {

std::string NameOfActor(int who) {
  if (who >= 0) return Concat("thread ", who);
  return who == Host::kMaker ? "the constructor" : "the destructor";
}

Fault Host::Describe(const Mishap& mishap, int who) {
  if (mishap.kind == Mishap::Kind::kStuck) {
    return {Concat("hang: ", NameOfActor(who), " runs for ",
                   venue.hang_timeout.count(), " s without a step"),
            Fault::Kind::kStuck};
  }
  return {Concat("crash: ", NameOfActor(who),
                 mishap.kind == Mishap::Kind::kExit
                     ? " calls exit"
                     : Concat(" gets SIG", sigabbrev_np(mishap.signal))),
          Fault::Kind::kCrash};
}

}  // namespace plumbline::internal
