// What the catalogue's entries share.

#ifndef PLUMBLINE_STRESS_CATALOG_SUBJECTS_H_
#define PLUMBLINE_STRESS_CATALOG_SUBJECTS_H_

#include <memory>
#include <string>

#include "plumbline/stress/subject.h"

namespace plumbline::internal {

// The subject for an Object(threads, args...).
template <typename Object, typename... Args>
Subject<Object> SubjectOf(const char* name, const char* model, Args... args) {
  Subject<Object> subject(model, [=](int threads) {
    return std::make_shared<Object>(threads, args...);
  });
  subject.Name(name);
  return subject;
}

}  // namespace plumbline::internal

#endif  // PLUMBLINE_STRESS_CATALOG_SUBJECTS_H_
