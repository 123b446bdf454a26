#include "terrazzo/io/dataset.h"

#include <gmock/gmock.h>

#include <cmath>

#include "support/files.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/dataset/orientation.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/safetensors.h"

namespace terrazzo::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

class Datasets : public testing::Test {
 protected:
  // Red is four times x, and green four times y.
  void writeRamp(const std::string& name, int width = 8, int height = 6) const {
    ByteImage image(width, height, 3);
    for (int i = 0; i < width * height; ++i) {
      image.values[3 * i] = 4 * (i % width);
      image.values[3 * i + 1] = 4 * (i / width);
    }
    writeImage(folder / name, image);
  }

  void writeTransforms(Json root, const std::vector<std::string>& names, const Json& extra = Json::object(),
                       const std::string& file = "transforms.json") const {
    for (const std::string& name : names) {
      root["frames"].push_back({{"file_path", name}, {"transform_matrix", {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 4}}}});
      root["frames"].back().update(extra);
    }
    folder.write(file, root.dump());
  }

  void writeColmap(const std::string& camera, const std::string& name) const {
    folder.write("sparse/0/cameras.txt", "1 " + camera + "\n");
    folder.write("sparse/0/images.txt", "1 1 0 0 0 0 0 0 1 " + name + "\n\n");
  }

  // With a star after each that is held out.
  std::string names(const DatasetOptions& options = {}) const {
    std::string all;
    for (const DatasetView& view : loadDataset(folder.path(), options).views)
      all += view.name + (view.heldOut ? "* " : " ");
    return all;
  }

  Photo firstPhoto(int reduction = 1) const { return loadPhoto(loadDataset(folder.path()).views.at(0), reduction); }

  TemporaryFolder folder;
};

TEST_F(Datasets, MissingImagesAreOneWarningAndMoveNoOtherViewAcrossTheSplit) {
  for (const char* name : {"a.png", "c.JPG", "sub folder/d.png"}) writeRamp(name);
  writeTransforms({{"camera_angle_x", 1}}, {"sub folder\\d", "./c", "b", "a.png", "zz"});
  EXPECT_EQ(names({.holdout = 2}), "a.png* c* sub folder/d ");
  EXPECT_EQ(names({.holdout = 0}), "a.png c sub folder/d ");
  EXPECT_THAT(loadDataset(folder.path()).warnings, ElementsAre(AllOf(HasSubstr("'b'"), HasSubstr("'zz'"))));
}

TEST_F(Datasets, ATestImageIsNeverTrainedOn) {
  for (const char* name : {"a.png", "b.png", "c.png"}) writeRamp(name);
  writeTransforms({{"fl_x", 8}, {"test_filenames", {"./b.png"}}, {"val_filenames", {"c.png"}}},
                  {"a.png", "b.png", "c.png"});
  EXPECT_EQ(names(), "a.png b.png* ");
  writeTransforms({{"fl_x", 8}}, {"a", "b", "c"}, Json::object(), "transforms_train.json");
  writeTransforms({{"fl_x", 8}}, {"c.png"}, Json::object(), "transforms_test.json");
  EXPECT_EQ(names(), "a b c.png* ");
}

TEST_F(Datasets, IntrinsicsFollowAReducedCopyAndTheDownscale) {
  writeColmap("PINHOLE 32 24 40 44 12 10", "a b.png");
  writeRamp("images_4/a b.png");
  folder.write("sparse/0/points3D.txt", "7 1 2 3 255 0 51 0.5\n");
  const Dataset dataset = loadDataset(folder / "sparse/0", {.downscale = 2});
  EXPECT_EQ(dataset.views.at(0).camera.focal, Vec2d(5, 5.5));
  EXPECT_EQ(dataset.views.at(0).camera.principal, Vec2d(1.5, 1.25));
  EXPECT_EQ(dataset.points.at(0).color, Vec3(1, 0, 0.2F));
  const Photo photo = loadPhoto(dataset.views[0]);
  EXPECT_THAT(std::span(photo.color.pixel(3, 1), 4), ElementsAre(26, 10, 0, 255));
}

TEST_F(Datasets, AnImageOfAnotherShapeIsNamed) {
  writeColmap("SIMPLE_PINHOLE 60 80 40 30 40", "a.png");
  writeRamp("images/a.png");
  EXPECT_THAT([&] { names(); }, ThrowsMessage<FileError>(HasSubstr("a.png: is 8x6, which is not the shape")));
}

TEST_F(Datasets, ADistortedPixelComesFromWhereTheFormulaPutsIt) {
  writeRamp("images/a.png", 60, 40);
  writeColmap("SIMPLE_RADIAL 60 40 40 30.5 20.5 0.4", "a.png");
  const Photo radial = firstPhoto();
  EXPECT_TRUE(radial.camera.lens.isPlainPinhole());
  EXPECT_NEAR(*radial.color.pixel(50, 20), 4 * (30 + 20 * 1.1), 1);
  EXPECT_EQ(*radial.mask.pixel(50, 20), 255);
  EXPECT_EQ(*radial.mask.pixel(59, 20), 0);
  writeColmap("FISHEYE 60 40 20 20 30.5 20.5", "a.png");
  EXPECT_NEAR(*firstPhoto().color.pixel(50, 20), 4 * (30 + 20 * std::atan(1)), 1);
}

TEST_F(Datasets, APanoramaIsSixFaces) {
  writeRamp("images/a.png", 60, 30);
  writeColmap("EQUIRECTANGULAR 60 30 60 30", "a.png");
  const DatasetView right = loadDataset(folder.path()).views.at(4);
  EXPECT_EQ(right.name, "a.png#right");
  EXPECT_EQ(right.camera.worldFromCamera[2], Vec3d(1, 0, 0));
  EXPECT_THAT(std::span(loadPhoto(right).color.pixel(7, 7), 2), ElementsAre(4 * 44.5, 4 * 14.5));
}

TEST_F(Datasets, ColourUnderNoAlphaDoesNotBleed) {
  ByteImage image(2, 2, 4);
  image.values = {200, 0, 0, 255, 0, 255, 0, 0, 0, 255, 0, 0, 100, 0, 0, 85};
  writeImage(folder / "a.png", image);
  writeTransforms({{"fl_x", 8}}, {"a"});
  EXPECT_TRUE(firstPhoto().hasAlpha);
  EXPECT_THAT(firstPhoto(2).color.values, ElementsAre(175, 0, 0, 85));
}

TEST_F(Datasets, MasksAndDepthsMayHaveTheirOwnSizes) {
  writeRamp("a.png", 4, 2);
  writeRamp("mask.png", 2, 1);
  IdImage depth(4, 1, 1);
  depth.values = {0, 1500, 65535, 40000};
  writeImage(folder / "depth.png", depth);
  writeTransforms({{"fl_x", 8}}, {"a"}, {{"mask_path", "mask.png"}, {"depth_file_path", "depth.png"}});
  EXPECT_THAT(firstPhoto().mask.values, ElementsAre(0, 0, 255, 255, 0, 0, 255, 255));
  EXPECT_THAT(firstPhoto().depth.values, ElementsAre(0, 1.5, 0, 40, 0, 1.5, 0, 40));

  writeRamp("dynamic_mask_a.png", 2, 1);
  writeTransforms({{"fl_x", 8}, {"integer_depth_scale", 2}}, {"a"}, {{"depth_path", "depth.png"}});
  EXPECT_THAT(firstPhoto(2).mask.values, ElementsAre(255, 0));
  EXPECT_THAT(firstPhoto(2).depth.values, ElementsAre(3000, 80000));
}

TEST_F(Datasets, ExifTurnsAnImageOnlyIfItsCameraIsTurned) {
  writeRamp("plain.jpg", 48, 32);
  const InputFile plain(folder / "plain.jpg");
  using namespace std::string_literals;
  const std::string exif =
      "\xFF\xD8\xFF\xE1\0\x1E"s + "Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0"s;
  folder.write("a.jpg", exif + std::string(asText(plain.bytes()).substr(2)));
  writeTransforms({{"fl_x", 8}, {"w", 48}, {"h", 32}}, {"a.jpg"});
  EXPECT_NEAR(*firstPhoto().color.pixel(40, 5), 160, 4);
  writeTransforms({{"fl_x", 8}, {"w", 32}, {"h", 48}}, {"a.jpg"});
  EXPECT_NEAR(*firstPhoto().color.pixel(5, 40), 160, 4);
  EXPECT_NEAR(firstPhoto().color.pixel(5, 40)[1], 4 * 26, 4);
}

TEST(Orientation, EachOfTheEightIsAsExifDefinesIt) {
  Image<char> stored(3, 2, 1);
  stored.values = {'a', 'b', 'c', 'd', 'e', 'f'};
  int orientation = 0;
  for (const char* expected : {"abcdef", "cbafed", "fedcba", "defabc", "adbecf", "daebfc", "fcebda", "cfbead"}) {
    EXPECT_EQ(std::string(oriented(stored, ++orientation).values.data(), 6), expected);
  }
}

TEST_F(Datasets, TheCacheKeepsToItsCap) {
  for (const char* name : {"a.png", "b.png"}) writeRamp(name);
  writeTransforms({{"fl_x", 8}}, {"a", "b"});
  const Dataset dataset = loadDataset(folder.path());
  PhotoCache cache(dataset.views, 300);
  const std::array first{cache.get(0, 1), cache.get(1, 1)};
  EXPECT_EQ(cache.bytes(), 8 * 6 * 4);
  EXPECT_EQ(cache.get(0, 1), first[0]);
  EXPECT_NE(cache.get(1, 1), first[1]);
  EXPECT_EQ(cache.get(0, 2)->color.width, 4);
}

TEST_F(Datasets, SavedCamerasLoadBack) {
  Camera camera = Camera::lookAt({1, 2, 3}, {0, 1, 0}, {0, 0, 1}, 1, 40, 30);
  camera.principal = {17, 12};
  saveCameras(folder / "cameras.json", {&camera, 1}, std::vector<std::string>{"caf\xE9"});
  const Camera loaded = loadCameras(folder.path()).at(0);
  EXPECT_EQ(loaded.principal, camera.principal);
  EXPECT_EQ(loaded.position, camera.position);
  EXPECT_LT(glm::distance(loaded.worldFromCamera[2], camera.worldFromCamera[2]), 1e-12);
}

TEST(Safetensors, TheLayoutIsTheSpecifications) {
  const TemporaryFolder folder;
  const TensorView tensor{"a", "U8", {3}, asBytes("xyz")};
  saveTensors(folder / "t", {&tensor, 1}, {{"v", "1"}});
  const std::string header = R"({"__metadata__":{"v":"1"},"a":{"data_offsets":[0,3],"dtype":"U8","shape":[3]}}  )";
  const std::string whole = std::string("\x50\0\0\0\0\0\0\0", 8) + header + "xyz";
  EXPECT_EQ(asText(InputFile(folder / "t").bytes()), whole);
  EXPECT_EQ(asText(TensorFile(folder / "t").tensor("a").bytes), "xyz");
  EXPECT_THAT([&] { TensorFile(folder.write("cut", whole.substr(0, whole.size() - 1))); },
              ThrowsMessage<FileError>(HasSubstr("cut: is cut short")));
}

}  // namespace
}  // namespace terrazzo::test
