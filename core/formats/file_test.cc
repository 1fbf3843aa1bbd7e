#include "plumbline/core/formats/file.h"

#include <gtest/gtest.h>

#include "plumbline/core/formats/padded_text.h"
#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

using ::testing::HasSubstr;

TEST(FileTest, PaddingCanBeReadAfterAFileThatFillsItsLastPage) {
  const ScratchFolder folder;
  const std::string content(65536, 'x');
  const PaddedText text =
      Must(PaddedText::FromFile(folder.Write("a", content)));
  EXPECT_EQ(text.view(), content);
  EXPECT_EQ(std::string(text.view().data() + 65536, PaddedText::kPadding),
            std::string(PaddedText::kPadding, '\0'));
}

TEST(FileTest, SaysWhyAFileCannotBeRead) {
  const ScratchFolder folder;
  EXPECT_THAT(ErrorOf(PaddedText::FromFile(folder.Path("none"))),
              HasSubstr("No such file"));
  EXPECT_THAT(ErrorOf(PaddedText::FromFile(folder.path())),
              HasSubstr("Is a directory"));
}

TEST(FileTest, WritingNeverReplacesAFileOrLeavesADraft) {
  const ScratchFolder folder;
  ASSERT_TRUE(WriteFile(folder.Path("a"), "first").ok());
  EXPECT_TRUE(absl::IsAlreadyExists(WriteFile(folder.Path("a"), "second")));
  EXPECT_EQ(ContentOf(folder.Path("a")), "first");
  EXPECT_EQ(folder.CountFiles(), 1);
}

}  // namespace
}  // namespace plumbline::internal
