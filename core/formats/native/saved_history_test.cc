#include "plumbline/core/formats/native/saved_history.h"

#include <gtest/gtest.h>

#include "absl/strings/str_replace.h"
#include "plumbline/core/formats/formats.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

const std::string kSaved =
    R"({"plumbline":1,"initial":{"a":[1.5]},"model":"register","operations_written":3,"sorted_by":"call"}
{"process":-3,"op":"cas","args":["é\"",18446744073709551615],"call":-9,"return":9007199254740993,"result":false}
{"process":1,"op":"read","args":[],"call":5,"return":9223372036854775807,"result":null}
{"process":2,"op":"write","args":[null],"call":30}
)";

absl::StatusOr<History> ReadAsSaved(std::string_view text) {
  return ReadSavedHistory(ScratchFolder().Write("saved.jsonl", text));
}

TEST(SavedHistoryTest, GivesWhatTheFullReaderDoes) {
  const History saved = Must(ReadAsSaved(kSaved));
  EXPECT_EQ(saved.header(), Must(ParseHistory(kSaved)).header());
  EXPECT_EQ(Must(SerializeHistory(saved)), kSaved);
  EXPECT_EQ(saved[2].line, 4U);
}

TEST(SavedHistoryTest, OutlastsACheckoutOnWindows) {
  const std::string text =
      "\xef\xbb\xbf" + absl::StrReplaceAll(kSaved, {{"\n", "\r\n"}});
  EXPECT_EQ(Must(SerializeHistory(Must(ReadAsSaved(text)))), kSaved);
}

TEST(SavedHistoryTest, NamesTheLineThatIsWrong) {
  for (const std::string line :
       {"[]", R"({"process":0,"op":"read"})",
        R"({"process":0,"op":"read","call":1,"return":"2"})",
        R"({"process":0,"op":"read","call":1,"args":7})"}) {
    EXPECT_THAT(ErrorOf(ReadAsSaved(kSaved + line)),
                IsErrorOnLine(5, "expected a call"));
  }
  EXPECT_THAT(ErrorOf(ReadAsSaved(kSaved.substr(0, kSaved.size() - 9))),
              IsErrorOnLine(4, ""));
  EXPECT_THAT(ErrorOf(ReadAsSaved(R"({"plumbline":99})")),
              IsErrorOnLine(1, "format version 99"));
  EXPECT_THAT(ErrorOf(ReadAsSaved("\n")), ::testing::HasSubstr("is empty"));
}

TEST(SavedHistoryTest, NoticesLostLines) {
  EXPECT_EQ(ErrorOf(ReadAsSaved(kSaved.substr(0, kSaved.rfind('{')))),
            "lines are lost: it has 2 of the 3 calls that were written");
}

}  // namespace
}  // namespace plumbline::internal
