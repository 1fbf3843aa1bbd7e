/* plumbline_instrument puts this before each file that GCC compiles, C or C++.
 *
 * GCC expands its built-in memset and the like after it has instrumented the
 * code, so nothing would see their accesses. The standard library and the
 * fortified headers name those built-ins, which -fno-builtin does not reach.
 * Here they become calls of the C library, which the runtime answers. */

#if !defined(PLUMBLINE_INSTRUMENT_H_) && !defined(__ASSEMBLER__) && \
    !defined(__clang__)
#define PLUMBLINE_INSTRUMENT_H_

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
