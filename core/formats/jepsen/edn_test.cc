#include "plumbline/core/formats/jepsen/edn.h"

#include <gtest/gtest.h>

#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

std::string AsJson(std::string_view edn) {
  return Must(EdnReader(edn).Read()).ToJson();
}

TEST(EdnTest, ReadsScalars) {
  EXPECT_EQ(AsJson(R"([nil true false :a/b sym - \a \] "x\n\"\u00e9" ##Inf])"),
            R"([null,true,false,"a/b","sym","-","a","]","x\u000a\"é","Inf"])");
  EXPECT_EQ(AsJson("\"two\nlines\""), R"("two\u000alines")");
}

TEST(EdnTest, KeepsDifferentNumbersDifferent) {
  EXPECT_EQ(AsJson("[-7 +7 7N 1.5 1.5M 1e3 1/3 18446744073709551615 "
                   "18446744073709551617N]"),
            R"([-7,7,7,1.5,1.5,1000,"1/3",18446744073709551615,)"
            R"("18446744073709551617"])");
}

TEST(EdnTest, ReadsCollectionsTagsAndComments) {
  EXPECT_EQ(AsJson("; a note\n#a.B{:k (1, #_ #_ 2 3 4) 5 #{2 1} #_ x}"),
            R"({"5":[1,2],"k":[1,4]})");
}

TEST(EdnTest, SaysWhatIsMalformed) {
  const auto error = [](std::string_view edn) {
    return ErrorOf(EdnReader(edn).Read());
  };
  EXPECT_THAT(error("\n[1\n2"), HasSubstr("']' for the bracket on line 2"));
  EXPECT_THAT(error("[1}"), HasSubstr(R"(expected a value, not "}")"));
  EXPECT_THAT(error("{:a}"), HasSubstr("key with no value"));
  EXPECT_THAT(error("{:a 1 :a 2}"), HasSubstr("stands twice"));
  EXPECT_THAT(error("\"a\\"), HasSubstr("never closed"));
  EXPECT_THAT(error(R"("\q")"), HasSubstr("bad escape"));
  EXPECT_THAT(error("#"), HasSubstr("ends where a value was expected"));
}

TEST(EdnTest, RefusesNestingThatWouldOverflowTheStack) {
  for (const char* opener : {"[", "#_", "#t ", "{:a "}) {
    std::string edn;
    for (int i = 0; i < 100'000; ++i) edn += opener;
    EXPECT_THAT(ErrorOf(EdnReader(edn).Read()), HasSubstr("nested")) << opener;
  }
}

}  // namespace
}  // namespace plumbline::internal
