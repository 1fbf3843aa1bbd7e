#include "plumbline/core/formats/decode.h"

#include <iconv.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <algorithm>
#include <cerrno>
#include <new>
#include <utility>

#include "absl/cleanup/cleanup.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/file.h"
#include "plumbline/core/formats/source.h"

namespace plumbline::internal {
namespace {

using namespace std::
    string_view_literals;  // NOLINT(google-build-using-namespace)

// One turn of a decoder.
struct Turn {
  std::size_t taken = 0;
  std::size_t made = 0;
  bool whole = false;  // Whether the input may end here.
  const char* damage = nullptr;
};

// Calls `turn(input, room)` until it has nothing more to make.
template <typename TakeTurn>
absl::StatusOr<Decoded> Pump(std::string_view input, SizeLimit limit,
                             std::string_view what, bool padded,
                             const TakeTurn& turn) {
  // Real histories shrink to a tenth or a twentieth.
  constexpr std::size_t kMostGrowth = 200;
  // Each stretch is judged alone, so a bomb is refused soon after it begins.
  constexpr std::size_t kStretch = 64 << 20;
  const std::size_t size = input.size();
  std::size_t stretch_start = 0;
  std::size_t input_at_start = size;
  TextBuffer text(limit);
  while (true) {
    const Turn done = turn(input, text.Room());
    input.remove_prefix(done.taken);
    if (absl::Status fits = text.Commit(done.made); !fits.ok()) return fits;
    if (done.damage != nullptr) {
      return BadInput("the ", what, " is damaged near byte ",
                      size - input.size(), ", on line ",
                      1 + std::ranges::count(text.view(), '\n'), ": ",
                      done.damage);
    }
    if (text.view().size() - stretch_start > kStretch) {
      if ((input_at_start - input.size()) * kMostGrowth < kStretch) {
        return BadInput("the ", what, " grows to more than ", kMostGrowth,
                        " times its size; if that is right, decompress it "
                        "first");
      }
      stretch_start = text.view().size();
      input_at_start = input.size();
    }
    // Tapes and block devices pad a stream with zeros.
    if (done.whole && padded)
      input.remove_prefix(
          std::min(input.find_first_not_of('\0'), input.size()));
    const bool ended = done.whole && input.empty();
    if (ended || done.taken + done.made == 0)
      return Decoded{std::move(text).Finish(), !ended};
  }
}

absl::StatusOr<Decoded> Gunzip(std::string_view bytes, SizeLimit limit) {
  constexpr int kWithGzipHeader = 16;
  z_stream stream{};
  if (inflateInit2(&stream, MAX_WBITS + kWithGzipHeader) != Z_OK)
    throw std::bad_alloc();
  const absl::Cleanup end = [&stream] { inflateEnd(&stream); };
  return Pump(
      bytes, limit, "gzip data", /*padded=*/true,
      [&](std::string_view input, std::span<char> room) {
        input = input.substr(0, room.size());
        stream.next_in = reinterpret_cast<const Bytef*>(input.data());
        stream.avail_in = static_cast<uInt>(input.size());
        stream.next_out = reinterpret_cast<Bytef*>(room.data());
        stream.avail_out = static_cast<uInt>(room.size());
        const int code = inflate(&stream, Z_NO_FLUSH);
        Turn turn = {input.size() - stream.avail_in,
                     room.size() - stream.avail_out, code == Z_STREAM_END};
        if (turn.whole) {
          inflateReset(&stream);  // Another member may follow.
        } else if (code != Z_OK && code != Z_BUF_ERROR) {
          turn.damage = stream.msg != nullptr ? stream.msg : zError(code);
        }
        return turn;
      });
}

absl::StatusOr<Decoded> Unzstd(std::string_view bytes, SizeLimit limit) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(
      ZSTD_createDCtx(), ZSTD_freeDCtx);
  if (context == nullptr) throw std::bad_alloc();
  // For `zstd --long`. A window takes memory only as the text fills it.
  ZSTD_DCtx_setParameter(context.get(), ZSTD_d_windowLogMax,
                         ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
  return Pump(bytes, limit, "zstd data", /*padded=*/true,
              [&](std::string_view input, std::span<char> room) {
                ZSTD_inBuffer in = {input.data(), input.size(), 0};
                ZSTD_outBuffer out = {room.data(), room.size(), 0};
                const std::size_t code =
                    ZSTD_decompressStream(context.get(), &out, &in);
                return Turn{in.pos, out.pos, code == 0,
                            ZSTD_isError(code) != 0 ? ZSTD_getErrorName(code)
                                                    : nullptr};
              });
}

// pzstd starts with a frame that is to be skipped.
bool IsZstd(std::string_view bytes) {
  return bytes.starts_with("\x28\xb5\x2f\xfd") ||
         bytes.starts_with("\x50\x2a\x4d\x18");
}

// By the byte-order mark, or else by the zeros of a first character in ASCII.
const char* WideEncodingOf(std::string_view bytes) {
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes[0] == '\0' || bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes[1] != '\0' && !bytes.starts_with("\xff\xfe")) return nullptr;
  return bytes.substr(2, 2) == "\0\0"sv ? "UTF-32LE" : "UTF-16LE";
}

absl::StatusOr<Decoded> ToUtf8(std::string_view bytes, const char* encoding,
                               SizeLimit limit) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return SystemError(Concat("cannot read ", encoding));
  const absl::Cleanup end = [converter] { iconv_close(converter); };
  return Pump(bytes, limit, Concat(encoding, " text"), /*padded=*/false,
              [&](std::string_view input, std::span<char> room) {
                char* from = const_cast<char*>(input.data());
                std::size_t from_left = input.size();
                char* to = room.data();
                std::size_t to_left = room.size();
                const bool illegal = iconv(converter, &from, &from_left, &to,
                                           &to_left) == SIZE_MAX &&
                                     errno == EILSEQ;
                return Turn{input.size() - from_left, room.size() - to_left,
                            true, illegal ? "that is no character" : nullptr};
              });
}

absl::Status CheckIsText(std::string_view text) {
  for (const std::string_view archive :
       {"PK\3\4"sv, "BZh9"sv, "\xfd\x37zXZ"sv}) {
    if (text.starts_with(archive))
      return absl::UnimplementedError(
          "not a history: of compressed files, only gzip and zstd are read");
  }
  if (text.substr(0, 512).find('\0') < text.substr(0, 512).find('\n'))
    return absl::UnimplementedError("not a history: the file is binary");
  return absl::OkStatus();
}

// The first line stays, empty, so that the others keep their numbers.
void RemoveCodeFence(PaddedText& padded) {
  constexpr std::string_view kFence = "```";
  const std::string_view text = padded.view();
  if (!text.starts_with(kFence) || !Trim(text).ends_with("\n```")) return;
  padded.RemoveSuffix(text.size() - text.rfind(kFence));
  padded.RemovePrefix(text.find('\n'));
}

}  // namespace

absl::StatusOr<Decoded> Decode(PaddedText bytes, SizeLimit limit) {
  absl::StatusOr<Decoded> decoded =
      bytes.view().starts_with("\x1f\x8b") ? Gunzip(bytes.view(), limit)
      : IsZstd(bytes.view())               ? Unzstd(bytes.view(), limit)
                                           : Decoded{std::move(bytes)};
  if (!decoded.ok()) return decoded;
  if (const char* encoding = WideEncodingOf(decoded->text.view());
      encoding != nullptr && !decoded->text.view().starts_with("\0\0\0\0"sv)) {
    const bool cut_off = decoded->cut_off;
    decoded = ToUtf8(decoded->text.view(), encoding, limit);
    if (!decoded.ok()) return decoded;
    decoded->cut_off |= cut_off;
  }
  constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";
  while (decoded->text.view().starts_with(kByteOrderMark))
    decoded->text.RemovePrefix(kByteOrderMark.size());
  const std::string_view text = decoded->text.view();
  if (absl::Status plain = CheckIsText(text); !plain.ok()) return plain;
  if (Trim(text).find('\n') == std::string_view::npos &&
      Trim(text).find('\r') != std::string_view::npos) {
    std::string lines(text);
    std::ranges::replace(lines, '\r', '\n');
    decoded->text = PaddedText(std::move(lines));
  }
  RemoveCodeFence(decoded->text);
  return decoded;
}

}  // namespace plumbline::internal
