// Radiance pictures, written out byte by byte.
#include <gmock/gmock.h>

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo::test {
namespace {

using namespace std::string_literals;

// Red is one run of 128. Green is 64 and 32, and then a run of 0. The exponent makes 128 into 4.
std::string rowsInRuns() {
  const std::string row = "\x02\x02\x00\x08\x88\x80\x02\x40\x20\x86\x00\x88\x00\x88\x83"s;
  return "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 4 +X 8\n" + row + row + row + row;
}

TEST(Radiance, RunsAndLiteralsAreRead) {
  const TemporaryFolder folder;
  const FloatImage image = readPanorama(folder.write("sky.hdr", rowsInRuns()));
  ASSERT_EQ(image.values.size(), 96);
  EXPECT_THAT(std::span(image.values).subspan(72, 9), testing::ElementsAre(4, 2, 0, 4, 1, 0, 4, 0, 0));
}

TEST(Radiance, AFileThatIsCutAnywhereIsRefusedByName) {
  const TemporaryFolder folder;
  for (size_t size = 0; size < rowsInRuns().size(); ++size) {
    EXPECT_THAT(errorOf([&] { readPanorama(folder.write("cut.hdr", rowsInRuns().substr(0, size))); }),
                testing::HasSubstr("cut.hdr"))
        << size;
  }
}

}  // namespace
}  // namespace terrazzo::test
