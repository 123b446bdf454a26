#include "terrazzo/scene/frame_files.h"

#include <gmock/gmock.h>

#include "support/files.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo {
namespace {

using testing::ElementsAre;
using testing::FloatNear;

// One pixel, filled by a triangle of colour (1, 0.5, 0), 3 units away, over blue.
class OnePixelFiles : public testing::Test {
 protected:
  std::vector<std::filesystem::path> draw(FrameFiles::Options options, uint32_t id = 7, size_t frames = 1) {
    const Mesh veil{.positions = {{-9, -9, 0}, {9, -9, 0}, {0, 9, 0}},
                    .triangles = {{0, 1, 2}},
                    .faceColors = {{1, 0.5, 0, 1}},
                    .material = {.shading = Shading::Stored}};
    const DrawList list{.instances = {{.model = share(veil), .opacity = opacity_, .id = id}}, .background = {0, 0, 1}};
    const Camera camera = Camera::lookAt({0, 0, 3}, {0, 0, 0}, {0, 1, 0}, 0.1, 1, 1);
    options.path = folder_ / options.path;
    const Sequence sequence{.frames = frames,
                            .camera = [=](size_t) { return Camera(camera); },
                            .drawList = [=](size_t) { return DrawList(list); }};
    return FrameFiles(options).draw(*Renderer::create(Backend::Reference), sequence);
  }

  float opacity_ = 0.25;
  test::TemporaryFolder folder_;
};

auto closeTo(float value) { return FloatNear(value, 1e-4); }

TEST_F(OnePixelFiles, PngIsOpaqueOrHasStraightAlpha) {
  EXPECT_THAT(readImage(draw({"a.png"}).at(0)).values, ElementsAre(64, 32, 191, 255));
  EXPECT_THAT(readImage(draw({.path = "a.png", .alpha = true}).at(0)).values, ElementsAre(255, 128, 0, 64));
}

// sRGB's 0.125, 0.25, 0.5 and 0.75 are 0.01435, 0.05088, 0.21404 and 0.52252 in linear light.
TEST_F(OnePixelFiles, ExrIsLinearAndPremultiplied) {
  EXPECT_THAT(readExr(draw({"a.exr"}).at(0)).values, ElementsAre(closeTo(0.05088), closeTo(0.01435), closeTo(0.52252)));
  EXPECT_THAT(readExr(draw({.path = "a.exr", .alpha = true}).at(0)).values,
              ElementsAre(closeTo(0.25), closeTo(0.21404 / 4), closeTo(0), closeTo(0.25)));
}

TEST_F(OnePixelFiles, LayersGoBesideTheImage) {
  const auto files = draw({"a.b.jpg", {.color = false, .depth = true, .normal = true}});
  ASSERT_THAT(files, ElementsAre(folder_ / "a.b.depth.exr", folder_ / "a.b.normal.exr"));
  EXPECT_THAT(readExr(files[0]).values, ElementsAre(closeTo(3)));
  EXPECT_THAT(readExr(files[1]).values, ElementsAre(closeTo(0), closeTo(0), closeTo(1)));
}

TEST_F(OnePixelFiles, IdsPastSixteenBitsGoToExr) {
  opacity_ = 1;
  EXPECT_THAT(draw({"a.png", {.color = false, .id = true}}, 65535), ElementsAre(folder_ / "a.id.png"));
  EXPECT_THAT(draw({"a.png", {.color = false, .id = true}}, 65536), ElementsAre(folder_ / "a.id.exr"));
}

TEST_F(OnePixelFiles, TellsAFolderFromAFile) {
  EXPECT_THAT(draw({"run-0.5"}), ElementsAre(folder_ / "run-0.5/0000.png"));
  EXPECT_THAT(draw({"scan.sog/"}), ElementsAre(folder_ / "scan.sog/0000.png"));
  EXPECT_THAT(draw({"A.PNG"}), ElementsAre(folder_ / "A.PNG"));
  EXPECT_THROW(draw({"a.pgn"}), Error);
  EXPECT_THROW(draw({.path = "a.jpg", .alpha = true}), Error);
  EXPECT_THROW(draw({"a.png"}, 7, 2), Error);
  EXPECT_THROW(draw({"a.mkv"}, 7, 2), Error);
}

TEST_F(OnePixelFiles, ARangeKeepsItsNumbersAndItsOrder) {
  EXPECT_THAT(
      draw({.path = "a", .range = {{8, 99}}}, 7, 12),
      ElementsAre(folder_ / "a/0008.png", folder_ / "a/0009.png", folder_ / "a/0010.png", folder_ / "a/0011.png"));
  EXPECT_THROW(draw({.path = "a", .range = {{12, 99}}}, 7, 12), Error);
}

TEST_F(OnePixelFiles, AFrameThatCannotBeWrittenStopsTheSequence) {
  for (const std::string name : {"early/0001.png", "last/0099.png"}) {
    folder_.write(name + "/in-the-way", "");
    EXPECT_THROW(draw({std::filesystem::path(name).parent_path()}, 7, 100), FileError);
  }
  EXPECT_FALSE(std::filesystem::exists(folder_ / "early/0099.png"));
}

}  // namespace
}  // namespace terrazzo
