#include "plumbline/stress/subject/places.h"

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "plumbline/core/base/text.h"

namespace plumbline::internal {
namespace {

namespace fs = std::filesystem;

// Where a text has "ring.h:20".
struct PlaceInText {
  std::size_t start;
  std::size_t end;
  std::set<std::string> whole;  // Files in two folders may have one name.
};

class PlaceIndex {
 public:
  explicit PlaceIndex(std::span<const std::string> places) {
    for (const std::string& place : places) {
      const std::size_t colon = place.rfind(':');
      const fs::path path = place.substr(0, colon);
      lines_[path.filename()][path].insert(place.substr(colon + 1));
    }
  }

  // Those that follow `lead`, in order.
  std::vector<PlaceInText> Find(std::string_view text,
                                std::string_view lead) const {
    std::vector<PlaceInText> found;
    for (const auto& [name, files] : lines_) {
      const std::string sought = Concat(lead, name, ":");
      for (std::size_t at = text.find(sought); at != std::string_view::npos;
           at = text.find(sought, at + 1)) {
        const std::size_t digits = at + sought.size();
        std::size_t end = digits;
        while (end < text.size() && absl::ascii_isdigit(text[end])) ++end;
        if (end > digits)
          found.push_back(
              {at, end,
               Whole(files, std::string(text.substr(digits, end - digits)))});
      }
    }
    std::ranges::sort(found, {}, &PlaceInText::start);
    return found;
  }

 private:
  using LinesByPath = std::map<std::string, std::set<std::string>>;

  // In the files that are known to have that line, or else in all.
  static std::set<std::string> Whole(const LinesByPath& files,
                                     const std::string& line) {
    std::set<std::string> sure;
    std::set<std::string> possible;
    for (const auto& [path, lines] : files)
      (lines.contains(line) ? sure : possible)
          .insert(
              Concat(FindAsCompiled(WithItsFolder(path, files)), ":", line));
    return sure.empty() ? possible : sure;
  }

  // An assertion knows only __FILE__. The debug information knows more.
  static std::string WithItsFolder(const std::string& path,
                                   const LinesByPath& files) {
    for (const auto& [other, lines] : files) {
      if (!path.starts_with('/') && other.starts_with('/') &&
          other.ends_with("/" + path))
        return other;
    }
    return path;
  }

  std::map<std::string, LinesByPath> lines_;  // By the file's name.
};

// The clause of a suggested fix that names `place`.
std::string_view ChangeAt(std::string_view fix, const PlaceInText& place) {
  std::size_t start = 0;
  std::size_t end = fix.size() - (fix.ends_with('.') ? 1 : 0);
  for (const std::string_view joint : {" if ", ", ", " and ", ". "}) {
    if (const std::size_t before = fix.rfind(joint, place.start);
        before != std::string_view::npos)
      start = std::max(start, before + joint.size());
    end = std::min(end, fix.find(joint, place.end));
  }
  return fix.substr(start, end - start);
}

}  // namespace

std::string FindAsCompiled(const std::string& path) {
  std::error_code error;
  for (fs::path folder :
       {fs::current_path(error),
        fs::read_symlink("/proc/self/exe", error).parent_path()}) {
    for (;; folder = folder.parent_path()) {
      if (const fs::path found = fs::canonical(folder / path, error); !error)
        return found;
      if (!folder.has_relative_path()) break;
    }
  }
  return path;
}

std::string PlaceLines(std::string_view reason, std::string_view fix,
                       std::span<const std::string> places) {
  const PlaceIndex index(places);
  std::string lines;
  const auto add = [&lines](const PlaceInText& place, const std::string& text) {
    for (const std::string& whole : place.whole)
      lines += Printable(Concat(whole, ": ", text)) + '\n';
  };
  std::size_t done = 0;
  for (const PlaceInText& place : index.Find(reason, " (")) {
    std::string_view words = reason.substr(done, place.start - done);
    words.remove_prefix(
        std::min(words.find_first_not_of("),; "), words.size()));
    add(place, done == 0 ? Concat("error: ", reason) : Concat("note: ", words));
    done = place.end;
  }
  for (const PlaceInText& place : index.Find(fix, " at "))
    add(place, Concat("note: in the suggested fix, ", ChangeAt(fix, place)));
  return lines;
}

}  // namespace plumbline::internal
