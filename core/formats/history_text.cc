#include "plumbline/core/formats/history_text.h"

#include <algorithm>
#include <new>
#include <stdexcept>

#include "plumbline/core/formats/native/native.h"
#include "plumbline/core/formats/records/field_names.h"
#include "plumbline/core/formats/recovery.h"
#include "plumbline/core/formats/words.h"

namespace plumbline::internal {
namespace {

absl::StatusOr<const Format*> Recognise(std::string_view text,
                                        const ReadOptions& options) {
  if (options.format != "auto") return FindFormat(options.format);
  for (const Format& format : Formats()) {
    if (format.recognises(text, options)) return &format;
  }
  return Within(
      text,
      absl::UnimplementedError(
          R"(not a history: expected a first line like {"plumbline":1,"model":"tas"} or )"
          "process,op,args,call,return,result, or a log of Jepsen, Violin or "
          "fastlin; --field names columns and fields of other names"));
}

// It leaps from line end to line end, and so reads little of a good file.
absl::Status CheckLineLengths(std::string_view text) {
  const std::size_t header = text.substr(0, 4096).find(R"("plumbline")");
  for (std::size_t start = 0; text.size() - start > kMaxLineBytes;) {
    std::size_t length = text.substr(start, kMaxLineBytes + 1).rfind('\n');
    if (length == std::string_view::npos) {
      const bool is_header =
          header != std::string_view::npos && header >= start;
      length = std::min(text.substr(start, kMaxHeaderBytes + 1).find('\n'),
                        text.size() - start);
      if (!is_header || length > kMaxHeaderBytes)
        return Within(
            text.substr(start, 0),
            TooLong("line", is_header ? kMaxHeaderBytes : kMaxLineBytes));
    }
    start = std::min(start + length + 1, text.size());
  }
  return absl::OkStatus();
}

// Such a read constrains nothing. In a transaction, it is left out.
History WithAnyNilRead(const History& history) {
  History lenient = history;
  lenient.Clear();
  for (const Operation& op : history) {
    const Value::Array* done = op.result.AsArray();
    Value::Array args(history.args(op).begin(), history.args(op).end());
    const Value::Array* asked = args.empty() ? nullptr : args.back().AsArray();
    if (history.name(op) != "txn" || op.pending || done == nullptr ||
        asked == nullptr || asked->size() != done->size()) {
      lenient.AddCopy(history, op).result = op.result;
      continue;
    }
    Value::Array steps;
    Value::Array answers;
    for (std::size_t i = 0; i < done->size(); ++i) {
      const Value::Array* step = (*done)[i].AsArray();
      if (step != nullptr && step->size() == 3 &&
          (step->at(0) == "read" || step->at(0) == "r") &&
          step->at(2).is_null())
        continue;
      steps.push_back((*asked)[i]);
      answers.push_back((*done)[i]);
    }
    args.back() = std::move(steps);
    Operation& kept = lenient.Add(op.process, "txn", args, op.call);
    kept.line = op.line;
    kept.Complete(op.ret, std::move(answers));
  }
  Value& spurious =
      lenient.header().try_emplace("spurious", Value::Object()).first->second;
  if (const Value::Object* given = spurious.AsObject()) {
    Value::Object more = *given;
    more.emplace("read", nullptr);
    spurious = std::move(more);
  }
  return lenient;
}

absl::Status CheckReadOptions(const ReadOptions& options) {
  if (!IsAmong(options.order_by, "auto file index time"))
    return BadInput("events are ordered by auto, file, index or time, not ",
                    Quoted(options.order_by));
  if (!options.failed.empty() &&
      !IsAmong(options.failed, "dropped pending done"))
    return BadInput("a failed call is dropped, pending or done, not ",
                    Quoted(options.failed));
  return CheckRoles(options);
}

bool IsByPlumbline(std::string_view text) {
  Lines lines(text);
  lines.Next();
  return lines.line().find(Concat("\"", kOperationsWritten, "\":")) !=
         std::string_view::npos;
}

absl::StatusOr<History> ParseDecoded(const Decoded& decoded,
                                     const ReadOptions& options,
                                     Spelling* spelling) {
  if (absl::Status known = CheckReadOptions(options); !known.ok()) return known;
  const std::string_view text = decoded.text.view();
  if (TrimFront(text).empty())
    return Within(text.substr(0, 0),
                  BadInput("the file is empty; expected a history"));
  const absl::StatusOr<const Format*> format = Recognise(text, options);
  if (!format.ok()) return format.status();
  if ((*format)->syntax != Format::Syntax::kBrackets) {
    if (absl::Status fits = CheckLineLengths(text); !fits.ok()) return fits;
  }
  absl::StatusOr<History> history =
      ReadToItsEnd(**format, text, decoded.cut_off || options.cut_off, options);
  if (!history.ok()) return history;
  if (spelling != nullptr) {
    *spelling = (*format)->spelling;
    if (*spelling == Spelling::kTyped && IsByPlumbline(text))
      *spelling = Spelling::kExact;
  } else {
    // Only Translate, which needs the spelling, makes use of these results.
    for (Operation& op : *history) {
      if (op.pending) op.Forget();
    }
  }
  if (options.independent) history->header()[kIndependent] = true;
  if (options.nil_read_matches_any) return WithAnyNilRead(*history);
  return history;
}

}  // namespace

absl::StatusOr<HistoryText> HistoryText::Open(const std::string& path,
                                              SizeLimit limit) try {
  absl::StatusOr<PaddedText> bytes = PaddedText::FromFile(path, limit);
  if (!bytes.ok()) return bytes.status();
  return Of(*std::move(bytes), limit);
} catch (const std::bad_alloc&) {
  return HistoryTooLarge();
}

absl::StatusOr<HistoryText> HistoryText::Of(PaddedText bytes,
                                            SizeLimit limit) try {
  absl::StatusOr<Decoded> decoded = Decode(std::move(bytes), limit);
  if (!decoded.ok()) return decoded.status();
  return HistoryText(*std::move(decoded));
} catch (const std::bad_alloc&) {
  return HistoryTooLarge();
}

absl::StatusOr<History> HistoryText::Parse(const ReadOptions& options,
                                           Spelling* spelling) const try {
  absl::StatusOr<History> history = ParseDecoded(decoded_, options, spelling);
  if (!history.ok()) return WithPlace(history.status());
  decoded_.text.Evict();
  return history;
} catch (const std::length_error& limit) {
  return BadInput(limit.what());
} catch (const std::bad_alloc&) {
  return HistoryTooLarge();
}

absl::Status HistoryText::WithPlace(const absl::Status& error) const {
  return internal::WithPlace(decoded_.text.view(), error);
}

}  // namespace plumbline::internal
