#include "plumbline/core/codec.h"

#include <gtest/gtest.h>

#include <array>
#include <cmath>
#include <map>
#include <unordered_set>
#include <vector>

#include "plumbline/core/testing/test_support.h"

namespace plumbline::internal {
namespace {

enum class Suit : std::uint8_t { kClubs, kHearts };

struct Card {
  bool operator==(const Card&) const = default;
  friend auto PlumblineFields(Card& card) {
    return std::tie(card.suit, card.name);
  }

  Suit suit;
  std::string name;
};

struct Money {
  friend Value PlumblineEncode(const Money& money) { return money.cents; }
  int cents;
};

static_assert(Encodable<Money> && !Decodable<Money>);
static_assert(!Encodable<int*> && !Encodable<long double>);
static_assert(!Encodable<std::unordered_set<int>>);
static_assert(!Encodable<std::vector<std::optional<void*>>>);
static_assert(Encodable<std::string_view> && !Decodable<std::string_view>);

template <typename T>
void ExpectRoundTrip(const T& value, std::string_view json) {
  EXPECT_EQ(Encode(value).ToJson(), json);
  EXPECT_TRUE(Decode<T>(Encode(value)) == value) << json;
}

TEST(CodecTest, ValuesComeBackAsTheyWere) {
  ExpectRoundTrip(true, "true");
  ExpectRoundTrip(~std::uint64_t{0}, "18446744073709551615");
  ExpectRoundTrip(-0.5F, "-0.5");
  ExpectRoundTrip(-HUGE_VAL, R"("-Infinity")");
  ExpectRoundTrip(Card{Suit::kHearts, "ace"}, R"([1,"ace"])");
  ExpectRoundTrip(std::tuple(1, std::optional<int>()), "[1,null]");
  ExpectRoundTrip(std::array{1, 2}, "[1,2]");
  ExpectRoundTrip(std::vector{true, false}, "[true,false]");
  ExpectRoundTrip(std::map<int, std::vector<int>>{{1, {2}}}, "[[1,[2]]]");
  EXPECT_EQ(*Decode<std::unique_ptr<int>>(Encode(std::make_shared<int>(3))), 3);
  EXPECT_EQ(Encode(Money{5}), 5);
  EXPECT_EQ(Encode(static_cast<const char*>(nullptr)), nullptr);
}

TEST(CodecTest, AnEmptyOptionalInsideAnotherIsNotNull) {
  using Nested = std::optional<std::optional<int>>;
  ExpectRoundTrip(Nested(), "null");
  ExpectRoundTrip(Nested(std::in_place), R"({"some":null})");
  ExpectRoundTrip(Nested(3), "3");
  ExpectRoundTrip(std::optional<Nested>(Nested(std::in_place)),
                  R"({"some":{"some":null}})");
}

TEST(CodecTest, NothingIsRoundedOrCutToFit) {
  EXPECT_THROW(Decode<std::uint8_t>(256), std::invalid_argument);
  EXPECT_THROW(Decode<unsigned>(-1), std::invalid_argument);
  EXPECT_THROW(Decode<int>(1.5), std::invalid_argument);
  EXPECT_THROW(Decode<int>("NaN"), std::invalid_argument);
  EXPECT_THROW(Decode<bool>(1), std::invalid_argument);
  EXPECT_THAT([] { Decode<Card>(Value::Array{1}); },
              ::testing::ThrowsMessage<std::invalid_argument>(
                  "[1] is not a value of the type plumbline::internal::Card"));
}

}  // namespace
}  // namespace plumbline::internal
