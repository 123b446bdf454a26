#include "terrazzo/io/cameras/colmap.h"

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;

// Image 9 is turned a quarter about Y, so that it looks along the world's -X from (3, -2, -1).
const std::string kCameras = "# a comment\n7 SIMPLE_RADIAL 40 20 30 19 11 0.1\n2 PINHOLE 8 6 5 6 4 3\n";
const std::string kFirstImage = "9 1 0 1 0 1 2 3 7 b/my photo.jpg\n";
const std::string kSecondImage = "4 1 0 0 0 0 0 5 2 a.jpg\n";
const std::string kImages = kFirstImage + "\n" + kSecondImage + "1.5 2.5 -1 3 4 11\n";
const std::string kPoints = "11 1 2 3 255 128 0 0.5 4 1\n";

template <class... Values>
std::string packed(Values... values) {
  Bytes bytes;
  (appendValue(bytes, values), ...);
  return std::string(asText(bytes));
}

class Colmap : public testing::Test {
 protected:
  void writeText(const std::string& place, const std::string& cameras = kCameras, const std::string& images = kImages) {
    folder.write(place + "cameras.txt", cameras);
    folder.write(place + "images.txt", images);
    folder.write(place + "points3D.txt", kPoints);
  }

  void writeBinary() {
    folder.write("cameras.bin",
                 packed(2UL, 7, 2, 40UL, 20UL, 30.0, 19.0, 11.0, 0.1, 2, 1, 8UL, 6UL, 5.0, 6.0, 4.0, 3.0));
    folder.write("images.bin", binaryImages);
    folder.write("points3D.bin", packed(1UL, 11UL, 1.0, 2.0, 3.0, '\xFF', '\x80', '\0', 0.5, 1UL, 4, 1));
  }

  void expectTheModel(const std::filesystem::path& path) {
    const ColmapModel model = ColmapModel::find(path).value();
    std::set<std::string> warnings;
    const std::vector<ColmapImage> images = model.readImages(warnings);
    ASSERT_EQ(images.size(), 2);
    EXPECT_EQ(images[0].name, "a.jpg");
    EXPECT_EQ(images[0].camera.focal, Vec2d(5, 6));
    EXPECT_EQ(images[0].camera.position, Vec3d(0, 0, -5));
    EXPECT_EQ(images[1].name, "b/my photo.jpg");
    EXPECT_EQ(images[1].id, 9);
    EXPECT_EQ(images[1].cameraId, 7);
    EXPECT_EQ(images[1].camera.principal, Vec2d(19, 11));
    EXPECT_EQ(images[1].camera.lens.radial[0], 0.1);
    EXPECT_LT(gap(images[1].camera.position, {3, -2, -1}), 1e-12);
    EXPECT_LT(gap(images[1].camera.worldFromCamera[2], {-1, 0, 0}), 1e-12);
    const std::vector<ColmapPoint> points = model.readPoints(warnings);
    ASSERT_EQ(points.size(), 1);
    EXPECT_EQ(points[0].position, Vec3d(1, 2, 3));
    EXPECT_EQ(points[0].color, glm::u8vec3(255, 128, 0));
    EXPECT_EQ(points[0].error, 0.5);
  }

  std::string error() {
    return errorOf([&] { loadCameras(folder.path()); });
  }

  TemporaryFolder folder;
  const std::string binaryImages = packed(2UL, 9, 1.0, 0.0, 1.0, 0.0, 1.0, 2.0, 3.0, 7) + "b/my photo.jpg" +
                                   packed('\0', 1UL, 1.5, 2.5, ~0UL, 4, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5.0, 2) +
                                   "a.jpg" + packed('\0', 0UL);
};

TEST_F(Colmap, IsFoundFromItsProjectItsFolderOrAFile) {
  writeText("one/sparse/0/");
  writeText("two/sparse/");
  for (const char* path : {"one", "one/sparse", "one/sparse/0", "one/sparse/0/images.txt", "two"}) {
    expectTheModel(folder / path);
  }
}

TEST_F(Colmap, BinaryWinsOverText) {
  writeText("", "nonsense");
  writeBinary();
  expectTheModel(folder.path());
}

TEST_F(Colmap, TextMayLackItsEmptyLinesOrComeFromWindows) {
  writeText("bare/", kCameras, kFirstImage + kSecondImage);
  expectTheModel(folder / "bare");
  writeText("windows/", "\xEF\xBB\xBF" + kCameras, "9\t1 0 1 0 1 2 3 7 b\\my photo.jpg \r\n\r\n\r\n" + kSecondImage);
  expectTheModel(folder / "windows");
}

TEST_F(Colmap, BadTextGetsItsLineAndCause) {
  EXPECT_THAT(error(), HasSubstr("holds no COLMAP model"));
  const auto errorFor = [&](const std::string& cameras, const std::string& images = kImages) {
    writeText("", cameras, images);
    return error();
  };
  EXPECT_THAT(errorFor("\n1 ZOOM 4 4 1"), HasSubstr("cameras.txt: line 2: has the unknown camera model 'ZOOM'"));
  EXPECT_THAT(errorFor("1 PINHOLE 4 4 1 2 2"), HasSubstr("has 4 parameters, not 3"));
  EXPECT_THAT(errorFor("1 PINHOLE 4 4 1,5 1 2 2"), HasSubstr("'1,5' is not a number"));
  EXPECT_THAT(errorFor("1 PINHOLE 4294967300 4 1 1 2 2"), HasSubstr("16384"));
  EXPECT_THAT(errorFor(kCameras + kCameras), HasSubstr("camera 7 is given twice"));
  EXPECT_THAT(errorFor(""), HasSubstr("images.txt: line 1: 'b/my photo.jpg' has camera 7, which is not in"));
  EXPECT_THAT(errorFor(kCameras, "1 0 0 0 0 0 0 0 7 a.jpg"), HasSubstr("must be a rotation"));
  EXPECT_THAT(errorFor(kCameras, "# nothing"), HasSubstr("holds no image"));
}

TEST_F(Colmap, BinaryThatIsCutShortIsRefused) {
  writeBinary();
  for (size_t length = 0; length < binaryImages.size(); ++length) {
    folder.write("images.bin", binaryImages.substr(0, length));
    EXPECT_THAT(error(), HasSubstr("images.bin: is cut short")) << length;
  }
  folder.write("images.bin", binaryImages.substr(0, binaryImages.size() - 8) + packed(1UL << 61));
  EXPECT_THAT(error(), HasSubstr("is cut short"));
}

class RealDataColmap : public RealDataTest {};

// The file also records where each point was seen in each photograph.
TEST_F(RealDataColmap, PointsProjectOntoTheirKeypoints) {
  for (const auto& [name, count] : {std::pair("photos/castle", 30), std::pair("photos/dog", 79)}) {
    const ColmapModel model = ColmapModel::find(data(name)).value();
    std::set<std::string> warnings;
    const std::vector<ColmapImage> images = model.readImages(warnings);
    ASSERT_EQ(images.size(), count);

    const InputFile pointFile(model.folder() / "points3D.bin");
    ByteView rest = pointFile.bytes().subspan(8);
    std::map<uint64_t, Vec3d> positions;
    for (const ColmapPoint& point : model.readPoints(warnings)) {
      positions[storedAt<uint64_t>(takeBytes(rest, 43).data())] = point.position;
      takeBytes(rest, 8 * takeValue<uint64_t>(rest));
    }

    const InputFile imageFile(model.folder() / "images.bin");
    const std::string_view content = asText(imageFile.bytes());
    double sum = 0;
    double seen = 0;
    for (const ColmapImage& image : images) {
      const Optics optics(image.camera);
      rest = imageFile.bytes().subspan(content.find(image.name + '\0') + image.name.size() + 1);
      for (auto left = takeValue<uint64_t>(rest); left > 0; --left) {
        const auto keypoint = takeValue<Vec2d>(rest);
        const auto point = positions.find(takeValue<uint64_t>(rest));
        if (point == positions.end()) continue;
        const Vec3d inCamera = transformPoint(image.camera.cameraFromObject(Mat4d(1)), point->second);
        sum += glm::distance(optics.pixelOf(inCamera), keypoint);
        ++seen;
      }
    }
    EXPECT_LT(sum / seen, 0.7) << name;
  }
}

}  // namespace
}  // namespace terrazzo::test
