#include "terrazzo/io/camera_file.h"

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string kPose = R"("transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])";
const std::string kIntrinsics = R"("w": 40, "h": 20, "fl_x": 30)";

class CameraFile : public testing::Test {
 protected:
  std::vector<Camera> load(const std::string& rootKeys, const std::string& frameKeys = kPose) {
    warnings.clear();
    return loadCameras(folder.write("t.json", "{" + rootKeys + R"(, "frames": [{)" + frameKeys + "}]}"), &warnings);
  }
  std::string errorFor(const std::string& rootKeys, const std::string& frameKeys = kPose) {
    return errorOf([&] { load(rootKeys, frameKeys); });
  }

  TemporaryFolder folder;
  std::vector<std::string> warnings;
};

TEST_F(CameraFile, APoseLooksAlongMinusZAndLosesItsScale) {
  const Camera camera = load(kIntrinsics, R"("transform_matrix": [[0, 0, 3, 5], [2, 0, 0, 6], [0, 2, 0, 7]])").at(0);
  EXPECT_EQ(camera.position, Vec3d(5, 6, 7));
  EXPECT_LT(gap(camera.worldFromCamera, Mat3d(Vec3d(0, 1, 0), Vec3d(0, 0, -1), Vec3d(-1, 0, 0))), 1e-12);
  EXPECT_EQ(camera.focal, Vec2d(30));
  EXPECT_EQ(camera.principal, Vec2d(20, 10));
  EXPECT_TRUE(warnings.empty());
}

TEST_F(CameraFile, BlenderTakesItsSizeFromTheImageOrADefault) {
  const std::string angle = R"("camera_angle_x": 1.5707963267948966)";
  const std::string frame = kPose + R"(, "file_path": ".\\train\\r_0")";
  const Camera alone = load(angle, frame).at(0);
  EXPECT_EQ(alone.height, 800);
  EXPECT_NEAR(alone.focal.y, 400, 1e-9);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("800x800")));

  writeImage(folder / "train/r_0.png", ByteImage(12, 8, 3));
  const Camera camera = load(angle, frame).at(0);
  EXPECT_EQ(camera.principal, Vec2d(6, 4));
  EXPECT_NEAR(camera.focal.y, 6, 1e-9);
  EXPECT_TRUE(warnings.empty());
}

TEST_F(CameraFile, AFramesOwnKeysWin) {
  const std::vector<Camera> cameras = load(kIntrinsics + R"(, "fl_y": 31, "cx": 19, "cy": 9, "camera_angle_x": 1)",
                                           kPose + "}, {" + kPose + R"(, "w": 80.0, "x_fov": 90, "cy": 12)");
  ASSERT_EQ(cameras.size(), 2);
  EXPECT_EQ(cameras[0].focal, Vec2d(30, 31));
  EXPECT_EQ(cameras[1].width, 80);
  EXPECT_NEAR(cameras[1].focal.x, 40, 1e-9);
  EXPECT_EQ(cameras[1].principal, Vec2d(19, 12));
}

TEST_F(CameraFile, ReadsDistortionInEachSpelling) {
  const auto lens = [&](const std::string& keys) { return load(kIntrinsics + ", " + keys).at(0).lens; };
  EXPECT_TRUE(lens(R"("camera_model": "OPENCV", "k1": 0, "is_fisheye": false)").isPlainPinhole());
  const Lens expected{.radial = {0.1, 0.2, 0.3, 0.4}, .tangential = {0.5, 0.6}};
  const std::string terms = R"("k1": 0.1, "k2": 0.2, "k3": 0.3, "k4": 0.4)";
  EXPECT_EQ(lens(terms + R"(, "p1": 0.5, "p2": 0.6)"), expected);
  EXPECT_EQ(lens(R"("distortion_params": [0.1, 0.2, 0.3, 0.4, 0.5, 0.6])"), expected);
  EXPECT_EQ(lens(terms + R"(, "camera_model": "FULL_OPENCV")"), (Lens{.radial = {0.1, 0.2, 0.3}, .divisor = {0.4}}));
  const Lens fisheye{.projection = Projection::Fisheye, .radial = expected.radial};
  EXPECT_EQ(lens(terms + R"(, "is_fisheye": true)"), fisheye);
  EXPECT_EQ(lens(terms + R"(, "camera_model": "OPENCV_FISHEYE")"), fisheye);
  EXPECT_NEAR(lens(R"("is_fisheye": 1, "fisheye_crop_radius": 15)").fieldOfView, 1, 1e-9);
  const Lens aria =
      lens(R"("camera_model": "FISHEYE624", "distortion_params": [0.1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0])");
  EXPECT_NEAR(aria.radial[0], 0.1, 1e-9);
  EXPECT_TRUE(warnings.empty());
}

TEST_F(CameraFile, ReadsPanoramasAndOrthographicViews) {
  for (const std::string keys : {R"("latlong": true)", R"("camera_model": "EQUIRECTANGULAR", "fl_x": 20)"}) {
    const Camera camera = load(R"("w": 40, "h": 20, )" + keys).at(0);
    EXPECT_EQ(camera.lens.projection, Projection::Equirectangular);
    EXPECT_LT(glm::distance(camera.focal, Vec2d(6.36620)), 1e-5);
  }
  for (const std::string keys : {R"(, "orthographic": true)", R"(, "camera_model": "ORTHOPHOTO")"}) {
    const Camera camera = load(kIntrinsics + keys).at(0);
    EXPECT_EQ(camera.lens.projection, Projection::Orthographic);
    EXPECT_EQ(camera.focal, Vec2d(30));
  }
}

TEST_F(CameraFile, WarnsOnceAboutAnUnknownLens) {
  load(kIntrinsics + R"(, "camera_model": "tilt-shift")", kPose + "}, {" + kPose);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("'tilt-shift' is drawn as a pinhole")));
}

TEST_F(CameraFile, InriaRotationsAreRowsFromCameraToWorld) {
  folder.write("run/cameras.json", R"([{"id": 0, "img_name": "a", "width": 40, "height": 20, "position": [5, 6, 7],
                                        "rotation": [[0, 0, 1], [1, 0, 0], [0, 1, 0]], "fy": 31, "fx": 30}])");
  const Camera camera = loadCameras(folder / "run").at(0);
  EXPECT_EQ(camera.position, Vec3d(5, 6, 7));
  EXPECT_LT(gap(camera.worldFromCamera, Mat3d(Vec3d(0, 1, 0), Vec3d(0, 0, 1), Vec3d(1, 0, 0))), 1e-12);
  EXPECT_EQ(camera.focal, Vec2d(30, 31));
  EXPECT_EQ(camera.principal, Vec2d(20, 10));
  EXPECT_THAT(errorOf([&] { loadCameras(folder.write("a.json", R"([{"width": 4}])")); }),
              HasSubstr("height is missing"));
}

TEST_F(CameraFile, BadFilesGetTheirCause) {
  EXPECT_THAT(errorFor(R"("w": 4, "h": 4)"), HasSubstr("t.json: frames[0] has no focal length"));
  EXPECT_THAT(errorFor(R"("camera_angle_x": 50)"), HasSubstr("camera_angle_x must be between 0 and pi radians"));
  EXPECT_THAT(errorFor(R"("w": 1000000, "fl_x": 1)"), HasSubstr("w must be a whole number from 1 to 16384"));
  EXPECT_THAT(errorFor(kIntrinsics, ""), HasSubstr("frames[0].transform_matrix is missing"));
  EXPECT_THAT(errorFor(kIntrinsics, R"("transform_matrix": [[-1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]])"),
              HasSubstr("mirror"));
  EXPECT_THAT(errorFor(kIntrinsics, R"("transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [1, 2, 3, 1]])"),
              HasSubstr("transposed"));
  EXPECT_THAT(errorOf([&] { loadCameras(folder.write("a.json", "{}")); }), HasSubstr("not a transforms.json"));
  EXPECT_THAT(errorOf([&] { loadCameras(folder.write("b.json", R"({"frames": []})")); }), HasSubstr("no camera"));
}

class RealDataCameraFile : public RealDataTest {};

TEST_F(RealDataCameraFile, LegoCamerasLookAtTheOrigin) {
  const std::vector<Camera> cameras = loadCameras(data("photos/lego/transforms_train.json"));
  ASSERT_EQ(cameras.size(), 100);
  for (const Camera& camera : cameras) {
    EXPECT_NEAR(camera.focal.x, 1111.111, 1e-3);
    EXPECT_LT(gap(camera.worldFromCamera[2], -glm::normalize(camera.position)), 1e-4);
    EXPECT_LE(camera.worldFromCamera[1].z, 0);  // down in the picture is never up in the world
  }
}

}  // namespace
}  // namespace terrazzo::test
