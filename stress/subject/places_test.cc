#include "plumbline/stress/subject/places.h"

#include <vector>

#include "plumbline/core/testing/test_support.h"
#include "plumbline/stress/subject/command.h"

namespace plumbline::internal {
namespace {

TEST(PlacesTest, EachPlaceOfAReasonStartsALine) {
  const std::vector<std::string> places = {"/no/ring.h:7", "/no/string.h:12",
                                           "/not/ring.h:9"};
  EXPECT_EQ(
      PlaceLines("race: it reads (string.h:12) what 0 wrote (ring.h:7), so", "",
                 places),
      "/no/string.h:12: error: race: it reads (string.h:12) what 0 wrote "
      "(ring.h:7), so\n"
      "/no/ring.h:7: note: what 0 wrote\n");
  EXPECT_EQ(PlaceLines("it fails (other.h:7) (ring.h:)", "", places), "");
}

TEST(PlacesTest, EachChangeOfAFixStartsALine) {
  const std::vector<std::string> places = {"/no/a.h:1"};
  EXPECT_EQ(
      PlaceLines("",
                 "The test passes 1,000 schedules if the store at a.h:1 is "
                 "seq_cst and the load at a.h:22 is acquire. Or it passes 9 "
                 "schedules if a seq_cst fence follows the store at a.h:1.",
                 places),
      "/no/a.h:1: note: in the suggested fix, the store at a.h:1 is seq_cst\n"
      "/no/a.h:22: note: in the suggested fix, the load at a.h:22 is acquire\n"
      "/no/a.h:1: note: in the suggested fix, a seq_cst fence follows the "
      "store at a.h:1\n");
}

TEST(PlacesTest, AnAssertionsRelativePathGetsItsFolder) {
  const std::vector<std::string> places = {"/no/test/a.cc:1", "test/a.cc:5"};
  EXPECT_EQ(PlaceLines("x (a.cc:5)", "", places),
            "/no/test/a.cc:5: error: x (a.cc:5)\n");
}

TEST(CommandTest, AWordIsQuotedForAShellAndSafeToPrint) {
  EXPECT_EQ(ShellWord("--a=b/c.d"), "--a=b/c.d");
  EXPECT_EQ(ShellWord(""), "''");
  EXPECT_EQ(ShellWord("it's $x*"), R"('it'\''s $x*')");
  EXPECT_EQ(ShellWord("a\n'\x1b"), R"($'a\x0a\x27\x1b')");
}

}  // namespace
}  // namespace plumbline::internal
