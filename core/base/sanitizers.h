// Which sanitizer this translation unit is built with, under GCC or Clang.

#ifndef PLUMBLINE_CORE_BASE_SANITIZERS_H_
#define PLUMBLINE_CORE_BASE_SANITIZERS_H_

#if defined(__has_feature)
#define PLUMBLINE_HAS_FEATURE(feature) __has_feature(feature)
#else
#define PLUMBLINE_HAS_FEATURE(feature) 0
#endif

#if defined(__SANITIZE_THREAD__) || PLUMBLINE_HAS_FEATURE(thread_sanitizer)
#define PLUMBLINE_TSAN 1
#else
#define PLUMBLINE_TSAN 0
#endif

#if defined(__SANITIZE_ADDRESS__) || PLUMBLINE_HAS_FEATURE(address_sanitizer)
#define PLUMBLINE_ASAN 1
#else
#define PLUMBLINE_ASAN 0
#endif

#endif  // PLUMBLINE_CORE_BASE_SANITIZERS_H_
