#include "io/splat_files.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

std::string padded(std::string text, size_t size) { return text.append(size - text.size(), 0); }

// Whole numbers from 0 to 9.
std::string numbers(uint16_t level, std::initializer_list<int> values) {
  constexpr std::array<uint16_t, 10> kHalves{0, 0x3C00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600, 0x4700, 0x4800, 0x4880};
  std::string text;
  for (const int value : values) text += level == 0 ? packed(static_cast<float>(value)) : packed(kHalves[value]);
  return text;
}

// Two sections, each with a splat in a full bucket, one in a partial bucket, and room for a third.
std::string twoSections(uint16_t level, uint32_t partialLength = 1) {
  std::string body = level == 0 ? "" : packed(partialLength, Vec3(0), Vec3(5, 0, 0));
  for (const int x : {1, 6, 0}) {
    body += level == 0 ? numbers(0, {x, 0, 2}) : packed(glm::u16vec3(110, 100, 120));
    body += numbers(level, {1, 2, 4, 0, 1, 0, 0}) + bytes({255, 0, 51, 204});
    body += level == 2 ? bytes({0, 1, 2, 3, 4, 5, 6, 7, 8}) : numbers(level, {1, 2, 3, 4, 5, 6, 7, 8, 9});
  }
  const uint32_t one = level == 0 ? 0 : 1;
  const std::string section = padded(packed(2U, 3U, one, 2 * one, 20.0F, 12U, 100U, 0U, one, one, 1U), 1024);
  return padded(packed(0x100U, 2U, 2U, 6U, 4U, uint32_t{level}, Vec3(9), 1.0F, 256.0F), 4096) + section + section +
         body + body;
}

class Ksplat : public SplatFileTest {};

TEST_F(Ksplat, ReadsEveryLevel) {
  for (uint16_t level = 0; level <= 2; ++level) {
    SCOPED_TRACE(level);
    const Gaussians splats = splatsOf(load("no extension", twoSections(level)));
    ASSERT_THAT(splats.positions, ElementsAre(Vec3(1, 0, 2), Vec3(6, 0, 2), Vec3(1, 0, 2), Vec3(6, 0, 2)));
    EXPECT_LT(gap(glm::exp(splats.logScales[3]), {1, 2, 4}), 1e-6);
    EXPECT_EQ(splats.rotations[3], Quat(0, 1, 0, 0));
    EXPECT_NEAR(opacityFromLogit(splats.opacityLogits[3]), 0.8, 1e-6);
    EXPECT_LT(gap(colorFromDc(splats.shOf(3)[0]), {1, 0, 0.2}), 1e-6);
    EXPECT_LT(gap(splats.shOf(3)[2], {2, 5, 8}), 1e-5);
  }
}

TEST_F(Ksplat, BadFilesGetTheirCause) {
  const std::string good = twoSections(1);
  const auto with = [&](size_t offset, uint32_t value) { return std::string(good).replace(offset, 4, packed(value)); };
  EXPECT_THAT(errorFor("a.KSPLAT", with(0, 0x200)), HasSubstr("version 0.1"));
  EXPECT_THAT(errorFor("a.ksplat", with(4, ~0U)), HasSubstr("cut short"));
  EXPECT_THAT(errorFor("a.ksplat", with(16, 5)), HasSubstr("declares 5 splats"));
  EXPECT_THAT(errorFor("a.ksplat", with(20, 3)), HasSubstr("level 3"));
  EXPECT_THAT(errorFor("a.ksplat", with(4096, ~0U)), HasSubstr("more splats than room"));
  EXPECT_THAT(errorFor("a.ksplat", with(4100, ~0U)), HasSubstr("cut short"));
  EXPECT_THAT(errorFor("a.ksplat", twoSections(1, 0)), HasSubstr("buckets do not hold"));
  EXPECT_THAT(errorFor("a.ksplat", good.substr(0, good.size() - 1)), HasSubstr("cut short"));
}

}  // namespace
}  // namespace terrazzo::test
