#include "plumbline/cli/read_flags.h"

#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "plumbline/core/base/text.h"
#include "plumbline/core/formats/json.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

// Of "a=1,b=2". An item with no name has that of the one before.
absl::Status ForEachPair(
    const std::string& list,
    const std::function<void(const std::string&, const std::string&)>& take) {
  std::string name;
  const std::vector<std::string> items = absl::StrSplit(list, ',');
  for (const std::string& item : items) {
    const std::size_t equals = item.find('=');
    if (equals != std::string::npos) name = item.substr(0, equals);
    const std::string value = item.substr(equals + 1);
    if (name.empty() || value.empty())
      return BadInput("expected NAME=VALUE, not ", Quoted(item));
    take(name, value);
  }
  return absl::OkStatus();
}

void AddNamingFlags(Flags flags, ReadOptions& options) {
  flags.Repeated(
      "--field", "ROLE=NAME",
      [&options](const std::string& list) {
        absl::Status status =
            ForEachPair(list, [&](const auto& role, const auto& name) {
              options.fields[role].push_back(name);
            });
        status.Update(CheckRoles(options));
        return status;
      },
      "The field or column that has the process, op, args,\nkey, value, call, "
      "return, duration or result, as in\nargs=Input.Key,Input.Value; or one "
      "to ignore");
  flags.Repeated(
      "--op", "NAME=OP",
      [&options](const std::string& list) {
        return ForEachPair(list, [&](const auto& name, const auto& op) {
          options.operation_names[name] = op;
        });
      },
      "Rename operations, as in 0=get,1=put");
}

void AddMeaningFlags(Flags flags, ReadOptions& options, Wording& wording) {
  flags.Repeated(
      "--result", "OP=WHAT",
      [&wording](const std::string& list) {
        absl::Status status =
            ForEachPair(list, [&](const auto& op, const auto& reading) {
              wording.results[op] = reading;
            });
        for (const auto& [op, reading] : wording.results) {
          if (!IsAmong(reading, "old new bool ignored"))
            status.Update(
                BadInput("a result is old, new, bool or ignored, not ",
                         Quoted(reading)));
        }
        return status;
      },
      "What an update returns: the old or new value, a\nbool as 1 or 0, or "
      "something to be ignored");
  flags.Repeated(
      "--no-value", "V",
      [&wording](const std::string& text) {
        wording.no_values.push_back(ParseJson(text).value_or(text));
        return absl::OkStatus();
      },
      "A word or JSON value that stands for null");
  flags.Switch("--literal", options.literal,
               "No word stands for null, and no pair for a key\nand a value");
  flags.Text("--failed", "", options.failed, "What a call marked as failed is")
      .OneOf({"dropped", "pending", "done"});
  flags
      .Text("--order-by", "", options.order_by,
            "Of Jepsen's events; auto takes :index, else the file")
      .OneOf({"auto", "file", "index", "time"});
}

}  // namespace

void AddReadFlags(Flags flags, ReadOptions& options, Wording& wording) {
  flags.Text("--format", "", options.format, "auto goes by the content")
      .OneOf(FormatNames());
  flags.Switch("--independent", options.independent,
               "Each key is an object of its own; in Jepsen's\nfiles, values "
               "are [key value]");
  flags
      .Custom(
          "--nil-read", "",
          [&options](const std::string& reading) {
            options.nil_read_matches_any = reading == "any";
            return absl::OkStatus();
          },
          "What a read of nil fits (default: unset; any is\nKnossos's reading)")
      .OneOf({"unset", "any"});
  AddNamingFlags(flags, options);
  AddMeaningFlags(flags, options, wording);
  const Flag recover =
      flags.Switch("--recover", options.recover,
                   "Read a cut-off file as far as it goes; that can\nshow a "
                   "violation, but never a pass");
  flags
      .Switch("--cut-off", options.cut_off,
              "It was cut off, though it may not look so")
      .Needs(recover);
  flags
      .Switch("--sorted-by-call", options.sorted_by_call,
              "Promise that its lines, lost ones too, were in\norder of call")
      .Needs(recover);
}

}  // namespace plumbline::internal
