/* plumbline_instrument puts this before each file that it compiles, C or C++.
 */

#if !defined(PLUMBLINE_INSTRUMENT_H_) && !defined(__ASSEMBLER__)
#define PLUMBLINE_INSTRUMENT_H_
#pragma GCC system_header

/* GCC's manual makes these built-ins full barriers. Both compilers pass them on
 * as seq_cst operations, which relaxed accesses may cross, so they get fences.
 * __sync_lock_test_and_set only acquires, and __sync_lock_release releases. */

#if defined(__cplusplus) && __cplusplus >= 202002L && defined(__clang__)
/* No declaration may come before those of a module. */
#define PLUMBLINE_FULL_BARRIER(operation)                          \
  ([](auto __result) __attribute__((__always_inline__)) noexcept { \
    __atomic_thread_fence(__ATOMIC_SEQ_CST);                       \
    return __result;                                               \
  }((__atomic_thread_fence(__ATOMIC_SEQ_CST), operation)))
#elif defined(__cplusplus)
/* A name by which reports can tell it from the user's files. */
#line 1 "plumbline_instrument.h"
template <typename T>
__attribute__((__always_inline__)) inline T __plumbline_then_fence(
    T __result) throw() {
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
  return __result;
}
#define PLUMBLINE_FULL_BARRIER(operation) \
  __plumbline_then_fence((__atomic_thread_fence(__ATOMIC_SEQ_CST), operation))
#else
#define PLUMBLINE_FULL_BARRIER(operation)                     \
  __extension__({                                             \
    __auto_type __plumbline_result =                          \
        (__atomic_thread_fence(__ATOMIC_SEQ_CST), operation); \
    __atomic_thread_fence(__ATOMIC_SEQ_CST);                  \
    __plumbline_result;                                       \
  })
#endif

#define __sync_fetch_and_add(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_add(__VA_ARGS__))
#define __sync_fetch_and_sub(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_sub(__VA_ARGS__))
#define __sync_fetch_and_or(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_or(__VA_ARGS__))
#define __sync_fetch_and_and(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_and(__VA_ARGS__))
#define __sync_fetch_and_xor(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_xor(__VA_ARGS__))
#define __sync_fetch_and_nand(...) \
  PLUMBLINE_FULL_BARRIER(__sync_fetch_and_nand(__VA_ARGS__))
#define __sync_add_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_add_and_fetch(__VA_ARGS__))
#define __sync_sub_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_sub_and_fetch(__VA_ARGS__))
#define __sync_or_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_or_and_fetch(__VA_ARGS__))
#define __sync_and_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_and_and_fetch(__VA_ARGS__))
#define __sync_xor_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_xor_and_fetch(__VA_ARGS__))
#define __sync_nand_and_fetch(...) \
  PLUMBLINE_FULL_BARRIER(__sync_nand_and_fetch(__VA_ARGS__))
#define __sync_bool_compare_and_swap(...) \
  PLUMBLINE_FULL_BARRIER(__sync_bool_compare_and_swap(__VA_ARGS__))
#define __sync_val_compare_and_swap(...) \
  PLUMBLINE_FULL_BARRIER(__sync_val_compare_and_swap(__VA_ARGS__))

#ifdef __clang__
#define __sync_swap(...) PLUMBLINE_FULL_BARRIER(__sync_swap(__VA_ARGS__))
#else

/* GCC expands its built-in memset and the like after it has instrumented the
 * code, so nothing would see their accesses. The standard library and the
 * fortified headers name those built-ins, which -fno-builtin does not reach.
 * Here they become calls of the C library, which the runtime answers. */

#ifdef __cplusplus
#define PLUMBLINE_LIBC(Result, name, ...)                                  \
  extern "C" Result __plumbline_##name(__VA_ARGS__) throw() __asm__(#name) \
      __attribute__((visibility("default")))
#else
#define PLUMBLINE_LIBC(Result, name, ...)                      \
  extern Result __plumbline_##name(__VA_ARGS__) __asm__(#name) \
      __attribute__((visibility("default")))
#endif
#define PLUMBLINE_SIZE __SIZE_TYPE__

PLUMBLINE_LIBC(void*, memcpy, void*, const void*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, memmove, void*, const void*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, memset, void*, int, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, strcpy, char*, const char*);
PLUMBLINE_LIBC(char*, strncpy, char*, const char*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, __memcpy_chk, void*, const void*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, __mempcpy_chk, void*, const void*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, __memmove_chk, void*, const void*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(void*, __memset_chk, void*, int, PLUMBLINE_SIZE, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __strcpy_chk, char*, const char*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __stpcpy_chk, char*, const char*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __strcat_chk, char*, const char*, PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __strncpy_chk, char*, const char*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __stpncpy_chk, char*, const char*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(char*, __strncat_chk, char*, const char*, PLUMBLINE_SIZE,
               PLUMBLINE_SIZE);
PLUMBLINE_LIBC(int, __sprintf_chk, char*, int, PLUMBLINE_SIZE, const char*,
               ...);
PLUMBLINE_LIBC(int, __snprintf_chk, char*, PLUMBLINE_SIZE, int, PLUMBLINE_SIZE,
               const char*, ...);

#undef PLUMBLINE_LIBC
#undef PLUMBLINE_SIZE

#define __builtin_memcpy(...) __plumbline_memcpy(__VA_ARGS__)
#define __builtin_memmove(...) __plumbline_memmove(__VA_ARGS__)
#define __builtin_memset(...) __plumbline_memset(__VA_ARGS__)
#define __builtin_strcpy(...) __plumbline_strcpy(__VA_ARGS__)
#define __builtin_strncpy(...) __plumbline_strncpy(__VA_ARGS__)
#define __builtin___memcpy_chk(...) __plumbline___memcpy_chk(__VA_ARGS__)
#define __builtin___mempcpy_chk(...) __plumbline___mempcpy_chk(__VA_ARGS__)
#define __builtin___memmove_chk(...) __plumbline___memmove_chk(__VA_ARGS__)
#define __builtin___memset_chk(...) __plumbline___memset_chk(__VA_ARGS__)
#define __builtin___strcpy_chk(...) __plumbline___strcpy_chk(__VA_ARGS__)
#define __builtin___stpcpy_chk(...) __plumbline___stpcpy_chk(__VA_ARGS__)
#define __builtin___strcat_chk(...) __plumbline___strcat_chk(__VA_ARGS__)
#define __builtin___strncpy_chk(...) __plumbline___strncpy_chk(__VA_ARGS__)
#define __builtin___stpncpy_chk(...) __plumbline___stpncpy_chk(__VA_ARGS__)
#define __builtin___strncat_chk(...) __plumbline___strncat_chk(__VA_ARGS__)
#define __builtin___sprintf_chk(...) __plumbline___sprintf_chk(__VA_ARGS__)
#define __builtin___snprintf_chk(...) __plumbline___snprintf_chk(__VA_ARGS__)

#endif
#endif
