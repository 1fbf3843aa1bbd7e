// The C library's functions on bytes and strings, as the plain accesses that
// they make, with their fortified forms. scripts/instrument.h keeps GCC from
// expanding them where nothing would see it.

#include <unistd.h>

#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <cwchar>

#include "plumbline/stress/runtime/entry.h"
#include "plumbline/stress/runtime/world.h"

// NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
namespace plumbline::internal {
namespace {

using Size = std::size_t;
using Text = const char*;
using Bytes = const void*;

// What one call reads and writes. It is told once the call is made, so that a
// bad length crashes as it would anywhere.
class Accesses {
 public:
  explicit Accesses(Thread& thread) : thread_(thread) {}

  const Accesses& Read(Bytes start, Size size) const {
    return Note(start, size, Touch::kRead);
  }
  const Accesses& Write(Bytes start, Size size) const {
    return Note(start, size, Touch::kWrite);
  }
  const Accesses& Copy(Bytes to, Bytes from, Size size) const {
    return Read(from, size).Write(to, size);
  }

  // With its terminator, unless `most` comes first.
  static Size Extent(Text text, Size most = SIZE_MAX) {
    return std::min(strnlen(text, most) + 1, most);
  }
  const Accesses& ReadText(Text text, Size most = SIZE_MAX) const {
    return Read(text, Extent(text, most));
  }
  const Accesses& ReadUpTo(Text text, Text found) const {
    return found != nullptr ? Read(text, found - text + 1) : ReadText(text);
  }

  // As far as the first difference, which is all that must be there.
  const Accesses& Compare(Text a, Text b, Size most,
                          bool any_case = false) const {
    const auto fold = [any_case](char letter) {
      return any_case && letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a'
                                                        : letter;
    };
    Size same = 0;
    while (same < most && fold(a[same]) == fold(b[same]) && a[same] != '\0')
      ++same;
    return Read(a, std::min(same + 1, most)).Read(b, std::min(same + 1, most));
  }

  // `to` has had up to `most` of `from` appended.
  const Accesses& Append(Text to, Text from, Size most = SIZE_MAX) const {
    const Size added = strnlen(from, most);
    const Size kept = std::strlen(to) - added;
    return ReadText(from, most).Read(to, kept).Write(to + kept, added + 1);
  }

  const Accesses& Print(Text to, Size room, int length) const {
    return length < 0 ? *this
                      : Write(to, std::min<Size>(room, length + Size{1}));
  }

 private:
  const Accesses& Note(Bytes start, Size size, Touch touch) const {
    if (size == 0 || thread_.takes_no_step) return *this;
    thread_.breath -= static_cast<std::int64_t>(size / 64);
    thread_.Check(start, size, touch);
    return *this;
  }

  Thread& thread_;
};

// The kernel does not fault on a page that the snapshot protects, but fails.
void OpenToTheKernel(void* start, Size size) {
  constexpr Size kSmallestPage = 4096;
  if (start == nullptr || Heap::IsInAnArena(start)) return;
  auto* const bytes = static_cast<volatile char*>(start);
  for (Size at = 0; at < size;
       at += kSmallestPage - (AddressOf(start) + at) % kSmallestPage)
    bytes[at] = bytes[at];
}

}  // namespace

// `accesses` is a call on an Accesses, and may use `result`.
#define PLUMBLINE_BYTES_SINCE(since, Result, name, parameters, arguments, \
                              accesses)                                   \
  PLUMBLINE_REPLACE(Result, name, parameters) {                           \
    if (under_test == nullptr) return original_##name arguments;          \
    const InRuntime runtime(PLUMBLINE_CALLER, Since::since);              \
    runtime.thread->Work(1);                                              \
    Result const result = original_##name arguments;                      \
    Accesses(*runtime.thread).accesses;                                   \
    return result;                                                        \
  }
#define PLUMBLINE_BYTES(...) PLUMBLINE_BYTES_SINCE(kVersion2, __VA_ARGS__)
#define PLUMBLINE_PLUS(...) __VA_ARGS__,
// Also __name_chk, which takes the room at `to` last.
#define PLUMBLINE_FORTIFIED(since, Result, name, parameters, arguments,       \
                            accesses)                                         \
  PLUMBLINE_BYTES_SINCE(since, Result, name, parameters, arguments, accesses) \
  PLUMBLINE_BYTES(Result, __##name##_chk,                                     \
                  (PLUMBLINE_PLUS parameters Size room),                      \
                  (PLUMBLINE_PLUS arguments room), accesses)

PLUMBLINE_FORTIFIED(kVersion1InProgram, void*, memcpy,
                    (void* to, Bytes from, Size n), (to, from, n),
                    Copy(to, from, n))
PLUMBLINE_FORTIFIED(kVersion1InProgram, void*, memmove,
                    (void* to, Bytes from, Size n), (to, from, n),
                    Copy(to, from, n))
PLUMBLINE_FORTIFIED(kVersion1InProgram, void*, memset,
                    (void* to, int byte, Size n), (to, byte, n), Write(to, n))
PLUMBLINE_FORTIFIED(kVersion2, void*, mempcpy, (void* to, Bytes from, Size n),
                    (to, from, n), Copy(to, from, n))
PLUMBLINE_FORTIFIED(kVersion2, char*, strcpy, (char* to, Text from), (to, from),
                    Copy(to, from, Accesses::Extent(from)))
PLUMBLINE_FORTIFIED(kVersion2, char*, stpcpy, (char* to, Text from), (to, from),
                    Copy(to, from, Accesses::Extent(from)))
PLUMBLINE_FORTIFIED(kVersion2, char*, strncpy, (char* to, Text from, Size n),
                    (to, from, n), ReadText(from, n).Write(to, n))
PLUMBLINE_FORTIFIED(kVersion2, char*, stpncpy, (char* to, Text from, Size n),
                    (to, from, n), ReadText(from, n).Write(to, n))
PLUMBLINE_FORTIFIED(kVersion2, char*, strcat, (char* to, Text from), (to, from),
                    Append(to, from))
PLUMBLINE_FORTIFIED(kVersion2, char*, strncat, (char* to, Text from, Size n),
                    (to, from, n), Append(to, from, n))
PLUMBLINE_FORTIFIED(kVersion2, wchar_t*, wmemcpy,
                    (wchar_t * to, const wchar_t* from, Size n), (to, from, n),
                    Copy(to, from, n * sizeof(wchar_t)))
PLUMBLINE_FORTIFIED(kVersion2, wchar_t*, wmemmove,
                    (wchar_t * to, const wchar_t* from, Size n), (to, from, n),
                    Copy(to, from, n * sizeof(wchar_t)))
PLUMBLINE_FORTIFIED(kVersion2, wchar_t*, wmemset,
                    (wchar_t * to, wchar_t letter, Size n), (to, letter, n),
                    Write(to, n * sizeof(wchar_t)))
PLUMBLINE_FORTIFIED(kVersion2, wchar_t*, wcscpy,
                    (wchar_t * to, const wchar_t* from), (to, from),
                    Copy(to, from, (std::wcslen(from) + 1) * sizeof(wchar_t)))

PLUMBLINE_BYTES(void*, memccpy, (void* to, Bytes from, int last, Size n),
                (to, from, last, n),
                Copy(to, from,
                     result != nullptr ? AddressOf(result) - AddressOf(to) : n))
PLUMBLINE_BYTES(int, memcmp, (Bytes a, Bytes b, Size n), (a, b, n),
                Read(a, n).Read(b, n))
PLUMBLINE_BYTES(int, bcmp, (Bytes a, Bytes b, Size n), (a, b, n),
                Read(a, n).Read(b, n))
PLUMBLINE_BYTES(int, wmemcmp, (const wchar_t* a, const wchar_t* b, Size n),
                (a, b, n),
                Read(a, n * sizeof(wchar_t)).Read(b, n * sizeof(wchar_t)))
PLUMBLINE_BYTES(int, strcmp, (Text a, Text b), (a, b), Compare(a, b, SIZE_MAX))
PLUMBLINE_BYTES(int, strncmp, (Text a, Text b, Size n), (a, b, n),
                Compare(a, b, n))
PLUMBLINE_BYTES(int, strcasecmp, (Text a, Text b), (a, b),
                Compare(a, b, SIZE_MAX, true))
PLUMBLINE_BYTES(int, strncasecmp, (Text a, Text b, Size n), (a, b, n),
                Compare(a, b, n, true))
PLUMBLINE_BYTES(Size, strlen, (Text text), (text), Read(text, result + 1))
PLUMBLINE_BYTES(Size, strnlen, (Text text, Size n), (text, n),
                ReadText(text, n))
PLUMBLINE_BYTES(Size, wcslen, (const wchar_t* text), (text),
                Read(text, (result + 1) * sizeof(wchar_t)))
PLUMBLINE_BYTES(Text, memchr, (Text start, int byte, Size n), (start, byte, n),
                Read(start, result != nullptr ? result - start + 1 : n))
PLUMBLINE_BYTES(Text, memrchr, (Text start, int byte, Size n), (start, byte, n),
                Read(result != nullptr ? result : start,
                     result != nullptr ? start + n - result : n))
PLUMBLINE_BYTES(
    Text, memmem, (Text start, Size n, Text part, Size m), (start, n, part, m),
    Read(start, result != nullptr ? result - start + m : n).Read(part, m))
PLUMBLINE_BYTES(Text, strchr, (Text text, int letter), (text, letter),
                ReadUpTo(text, result))
PLUMBLINE_BYTES(Text, strchrnul, (Text text, int letter), (text, letter),
                ReadUpTo(text, result))
PLUMBLINE_BYTES(Text, strrchr, (Text text, int letter), (text, letter),
                ReadText(text))
PLUMBLINE_BYTES(Text, strstr, (Text text, Text part), (text, part),
                Read(text, result != nullptr ? result - text + std::strlen(part)
                                             : Accesses::Extent(text))
                    .ReadText(part))
PLUMBLINE_BYTES(Text, strpbrk, (Text text, Text set), (text, set),
                ReadUpTo(text, result).ReadText(set))
PLUMBLINE_BYTES(Size, strspn, (Text text, Text set), (text, set),
                Read(text, result + 1).ReadText(set))
PLUMBLINE_BYTES(Size, strcspn, (Text text, Text set), (text, set),
                Read(text, result + 1).ReadText(set))

// Clang's names, and the rest that are others in disguise.
#define PLUMBLINE_DISGUISE(Result, name, parameters, call, accesses) \
  PLUMBLINE_DEFINE(Result, name, parameters) {                       \
    if (under_test == nullptr) return static_cast<Result>(call);     \
    const InRuntime runtime(PLUMBLINE_CALLER, Since::kVersion1);     \
    runtime.thread->Work(1);                                         \
    void* const result = call;                                       \
    Accesses(*runtime.thread).accesses;                              \
    return static_cast<Result>(result);                              \
  }
PLUMBLINE_DISGUISE(void*, __tsan_memcpy, (void* to, Bytes from, Size n),
                   original_memcpy(to, from, n), Copy(to, from, n))
PLUMBLINE_DISGUISE(void*, __tsan_memmove, (void* to, Bytes from, Size n),
                   original_memmove(to, from, n), Copy(to, from, n))
PLUMBLINE_DISGUISE(void*, __tsan_memset, (void* to, int byte, Size n),
                   original_memset(to, byte, n), Write(to, n))
PLUMBLINE_DISGUISE(void, bcopy, (Bytes from, void* to, Size n),
                   original_memmove(to, from, n), Copy(to, from, n))
PLUMBLINE_DISGUISE(void, bzero, (void* to, Size n), original_memset(to, 0, n),
                   Write(to, n))
PLUMBLINE_DISGUISE(void, explicit_bzero, (void* to, Size n),
                   original_memset(to, 0, n), Write(to, n))
PLUMBLINE_DISGUISE(void, __explicit_bzero_chk, (void* to, Size n, Size room),
                   original___memset_chk(to, 0, n, room), Write(to, n))

// These may allocate, and so run as code under test.
#define PLUMBLINE_AFTERWARDS(result, accesses)                   \
  if (under_test != nullptr) {                                   \
    const InRuntime runtime(PLUMBLINE_CALLER, Since::kVersion2); \
    Accesses(*runtime.thread).accesses;                          \
  }                                                              \
  return result

PLUMBLINE_REPLACE(char*, strdup, (Text text)) {
  char* const copy = original_strdup(text);
  PLUMBLINE_AFTERWARDS(
      copy, Copy(copy, text, copy != nullptr ? Accesses::Extent(copy) : 0));
}

PLUMBLINE_REPLACE(char*, strndup, (Text text, Size n)) {
  char* const copy = original_strndup(text, n);
  PLUMBLINE_AFTERWARDS(copy,
                       ReadText(text, n).Write(
                           copy, copy != nullptr ? Accesses::Extent(copy) : 0));
}

// Of formatting, only what it writes is seen.
#define PLUMBLINE_PRINT(name, listed, parameters, arguments, room)       \
  PLUMBLINE_REPLACE(int, listed,                                         \
                    (PLUMBLINE_PLUS parameters std::va_list list)) {     \
    const int length = original_##listed(PLUMBLINE_PLUS arguments list); \
    PLUMBLINE_AFTERWARDS(length, Print(to, room, length));               \
  }                                                                      \
  PLUMBLINE_DEFINE(int, name, (PLUMBLINE_PLUS parameters...)) {          \
    std::va_list list;                                                   \
    va_start(list, format);                                              \
    const int length = original_##listed(PLUMBLINE_PLUS arguments list); \
    va_end(list);                                                        \
    PLUMBLINE_AFTERWARDS(length, Print(to, room, length));               \
  }
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wignored-attributes"
PLUMBLINE_PRINT(sprintf, vsprintf, (char* to, Text format), (to, format),
                SIZE_MAX)
PLUMBLINE_PRINT(snprintf, vsnprintf, (char* to, Size n, Text format),
                (to, n, format), n)
PLUMBLINE_PRINT(__sprintf_chk, __vsprintf_chk,
                (char* to, int flag, Size room, Text format),
                (to, flag, room, format), SIZE_MAX)
PLUMBLINE_PRINT(__snprintf_chk, __vsnprintf_chk,
                (char* to, Size n, int flag, Size room, Text format),
                (to, n, flag, room, format), n)
#pragma GCC diagnostic pop

#define PLUMBLINE_INPUT(name, parameters, arguments)                           \
  PLUMBLINE_REPLACE(ssize_t, name, parameters) {                               \
    if (under_test != nullptr) OpenToTheKernel(to, n);                         \
    const ssize_t count = original_##name arguments;                           \
    PLUMBLINE_AFTERWARDS(count,                                                \
                         Write(to, count > 0 ? std::min<Size>(count, n) : 0)); \
  }
PLUMBLINE_INPUT(read, (int file, void* to, Size n), (file, to, n))
PLUMBLINE_INPUT(pread, (int file, void* to, Size n, off_t offset),
                (file, to, n, offset))
PLUMBLINE_INPUT(pread64, (int file, void* to, Size n, off_t offset),
                (file, to, n, offset))
PLUMBLINE_INPUT(recv, (int socket, void* to, Size n, int flags),
                (socket, to, n, flags))

}  // namespace plumbline::internal
// NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses,readability-identifier-naming)
