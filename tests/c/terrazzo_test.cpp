// The C header, as an engine uses it.
#include "terrazzo/c/terrazzo.h"

#include <gmock/gmock.h>

#include <cmath>
#include <cstring>
#include <thread>

#include "support/files.h"
#include "support/shapes.h"
#include "terrazzo/io/asset_file.h"

namespace terrazzo::test {
namespace {

using testing::HasSubstr;
using Bytes = std::array<uint8_t, 4>;
using Matrix = std::array<double, 16>;

const double kNan = std::nan("");

Matrix moved(double x, double y, double z) { return {1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, z, 1}; }

MATCHER_P(IsAbout, bytes, "") {
  return std::ranges::equal(arg, bytes, [](int a, int b) { return std::abs(a - b) <= 1; });
}

// The camera is at the origin, and sees 2 units to each side at a depth of 2. Rows have padding.
class CHeader : public testing::Test {
 protected:
  static constexpr int kSide = 8;
  static constexpr Bytes kEngine{0, 0, 200, 255};

  CHeader() {
    EXPECT_EQ(terrazzo_world_create(2, &world), TERRAZZO_OK);
    std::ranges::copy(moved(0, 0, 0), camera.world_from_camera);
    for (auto& row : depth) std::ranges::fill(row, NAN);
    for (auto& row : depth) std::fill_n(row, kSide, 0);
  }
  ~CHeader() override { terrazzo_world_free(world); }

  TerrazzoObject addFile(const std::filesystem::path& path) {
    TerrazzoAsset* asset = nullptr;
    TerrazzoObject object = 0;
    EXPECT_EQ(terrazzo_asset_load(path.c_str(), &asset), TERRAZZO_OK) << terrazzo_last_error();
    EXPECT_EQ(terrazzo_asset_info(asset, &info), TERRAZZO_OK);
    EXPECT_EQ(terrazzo_object_add(world, asset, &object), TERRAZZO_OK);
    terrazzo_asset_free(asset);
    return object;
  }

  TerrazzoObject add(Model model) {
    const Instance instance{share(std::move(model))};
    saveModels(folder / "model.ply", {&instance, 1});
    return addFile(folder / "model.ply");
  }

  // It fills the picture's top right quarter.
  TerrazzoObject addSquare() {
    return add(painted(quad({Vec3(0, 2, -2), Vec3(2, 2, -2), Vec3(2, 0, -2), Vec3(0, 0, -2)}), kRed));
  }

  TerrazzoStatus draw() {
    for (auto& row : color) std::ranges::fill(row, kEngine);
    return terrazzo_world_draw(world, &camera, &target);
  }

  Bytes drawnAt(int x, int row) {
    EXPECT_EQ(draw(), TERRAZZO_OK) << terrazzo_last_error();
    for (const auto& each : color) EXPECT_EQ(each[kSide], kEngine);
    return color[row][x];
  }

  static void expectRefused(TerrazzoStatus status, const std::string& words) {
    EXPECT_EQ(status, TERRAZZO_ERROR_ARGUMENT) << words;
    EXPECT_THAT(terrazzo_last_error(), HasSubstr(words));
  }

  template <class T>
  void expectRefusedWith(T& field, std::type_identity_t<T> value, const std::string& words) {
    const T before = std::exchange(field, value);
    expectRefused(draw(), words);
    EXPECT_EQ(color[0][kSide - 1], kEngine);
    field = before;
  }

  TemporaryFolder folder;
  TerrazzoWorld* world = nullptr;
  TerrazzoAssetInfo info{};
  Bytes color[kSide][kSide + 1]{};
  float depth[kSide][kSide + 3]{};
  TerrazzoCamera camera{.vertical_fov = std::numbers::pi / 2, .near_plane = 0.5, .far_plane = 10};
  TerrazzoTarget target{.width = kSide,
                        .height = kSide,
                        .color = color,
                        .color_size = sizeof color - sizeof(Bytes),
                        .color_stride = sizeof color[0],
                        .depth = depth,
                        .depth_size = sizeof depth,
                        .depth_stride = sizeof depth[0]};
};

constexpr Bytes kOpaqueRed{255, 0, 0, 255};

TEST_F(CHeader, AWorldDrawsOnTheCpuUntilItIsGivenAGpu) {
  int32_t count = 0;
  ASSERT_EQ(terrazzo_gpu_list(nullptr, 0, &count), TERRAZZO_OK);
  std::vector<TerrazzoGpuInfo> gpus(count);
  ASSERT_EQ(terrazzo_gpu_list(gpus.data(), count, &count), TERRAZZO_OK);
  const auto lavapipe = std::ranges::find(gpus, int32_t{TERRAZZO_GPU_SOFTWARE}, &TerrazzoGpuInfo::kind);
  ASSERT_NE(lavapipe, gpus.end());

  addSquare();
  TerrazzoDeviceInfo device{};
  ASSERT_EQ(terrazzo_world_device(world, &device), TERRAZZO_OK);
  EXPECT_EQ(device.backend, TERRAZZO_BACKEND_CPU);
  ASSERT_EQ(terrazzo_world_set_backend(world, TERRAZZO_BACKEND_GPU, lavapipe - gpus.begin()), TERRAZZO_OK);
  EXPECT_EQ(drawnAt(6, 1), kOpaqueRed);
  EXPECT_EQ(color[6][1], kEngine);
  ASSERT_EQ(terrazzo_world_device(world, &device), TERRAZZO_OK);
  EXPECT_EQ(device.backend, TERRAZZO_BACKEND_GPU);
  EXPECT_THAT(device.name, HasSubstr("llvmpipe"));
  EXPECT_THAT(device.warning, HasSubstr("no real GPU"));
}

TEST_F(CHeader, ABackEndThatIsRefusedLeavesTheOneBefore) {
  ASSERT_EQ(terrazzo_world_set_backend(world, TERRAZZO_BACKEND_REFERENCE, TERRAZZO_ANY_GPU), TERRAZZO_OK);
  expectRefused(terrazzo_world_set_backend(world, 4, TERRAZZO_ANY_GPU), "backend is 4");
  expectRefused(terrazzo_world_set_backend(world, TERRAZZO_BACKEND_CPU, 0), "gpu is 0");
  expectRefused(terrazzo_world_set_backend(world, TERRAZZO_BACKEND_GPU, -2), "gpu is -2");
  expectRefused(terrazzo_world_set_backend(nullptr, TERRAZZO_BACKEND_CPU, TERRAZZO_ANY_GPU), "world is null");
  int32_t count = 0;
  expectRefused(terrazzo_gpu_list(nullptr, 1, &count), "gpus is null");
  EXPECT_EQ(terrazzo_world_set_backend(world, TERRAZZO_BACKEND_GPU, 999), TERRAZZO_ERROR_DEVICE);
  EXPECT_THAT(terrazzo_last_error(), HasSubstr("there is no GPU"));
  TerrazzoDeviceInfo device{};
  ASSERT_EQ(terrazzo_world_device(world, &device), TERRAZZO_OK);
  EXPECT_EQ(device.backend, TERRAZZO_BACKEND_REFERENCE);
}

TEST_F(CHeader, AnObjectHalfInsideAWallShowsItsFrontOverTheWall) {
  add(gaussiansOf({{.position = {0, 0, -2}, .sigma = {500, 500, 0}, .color = kRed},
                   {.position = {0, 0, -4}, .sigma = {500, 500, 0}, .color = kGreen}}));
  const double near = camera.near_plane;
  const auto expectCutAtEachDepth = [&](int kind, const auto& stored, float nothing) {
    target.depth_kind = kind;
    for (auto& row : depth) {
      std::fill_n(row, kSide, nothing);
      std::ranges::transform(std::array{1.98, 2.02, 3.96, 4.04}, row, stored);
    }
    EXPECT_EQ(drawnAt(0, 3), kEngine);
    for (const int x : {1, 2}) EXPECT_THAT(color[3][x], IsAbout(Bytes{128, 0, 100, 255})) << kind;
    for (const int x : {3, 4}) EXPECT_THAT(color[3][x], IsAbout(Bytes{128, 64, 50, 255})) << kind;
  };
  expectCutAtEachDepth(
      TERRAZZO_DEPTH_LINEAR, [](double z) { return z; }, INFINITY);
  // glFrustum's z, and then the viewport's.
  const auto standard = [&](double z) { return ((10 + near - 20 * near / z) / (10 - near) + 1) / 2; };
  expectCutAtEachDepth(TERRAZZO_DEPTH_STANDARD, standard, 1);
  expectCutAtEachDepth(
      TERRAZZO_DEPTH_REVERSED, [&](double z) { return 1 - standard(z); }, 0);
  camera.far_plane = kInfinity;
  expectCutAtEachDepth(
      TERRAZZO_DEPTH_REVERSED, [&](double z) { return near / z; }, 0);
}

TEST_F(CHeader, DepthIsWrittenWhereHalfOfAPixelIsCovered) {
  const TerrazzoObject square = addSquare();
  const auto expectWritten = [&](int kind, const auto& stored, float nothing) {
    target.depth_kind = kind;
    target.depth = depth;
    for (auto& row : depth) std::fill_n(row, kSide, nothing);
    depth[1][5] = stored(1);
    depth[1][6] = depth[6][6] = stored(3);
    EXPECT_EQ(terrazzo_world_draw_with_depth(world, &camera, &target, depth), TERRAZZO_OK);
    EXPECT_FLOAT_EQ(depth[1][5], stored(1)) << kind;
    EXPECT_NEAR(depth[1][6], stored(2), 1e-5) << kind;
    EXPECT_NEAR(depth[2][6], stored(2), 1e-5) << kind;
    EXPECT_FLOAT_EQ(depth[6][6], stored(3)) << kind;
    EXPECT_EQ(depth[6][1], nothing) << kind;
    EXPECT_TRUE(std::isnan(depth[1][kSide])) << "padding";
    EXPECT_EQ(color[1][6], kOpaqueRed);

    target.depth = nullptr;
    EXPECT_EQ(terrazzo_world_draw_with_depth(world, &camera, &target, depth), TERRAZZO_OK);
    EXPECT_NEAR(depth[1][5], stored(2), 1e-5) << kind;
    EXPECT_EQ(depth[6][6], nothing) << kind;
  };
  // glFrustum's z, and then the viewport's.
  const auto standard = [](double z) { return ((10.5 - 10 / z) / 9.5 + 1) / 2; };
  expectWritten(TERRAZZO_DEPTH_STANDARD, standard, 1);
  expectWritten(
      TERRAZZO_DEPTH_REVERSED, [&](double z) { return 1 - standard(z); }, 0);
  expectWritten(
      TERRAZZO_DEPTH_LINEAR, [](double z) { return z; }, 0);

  terrazzo_object_set_opacity(world, square, 0.4);
  EXPECT_EQ(terrazzo_world_draw_with_depth(world, &camera, &target, depth), TERRAZZO_OK);
  EXPECT_EQ(depth[1][6], 0);
  expectRefused(terrazzo_world_draw_with_depth(world, &camera, &target, nullptr), "depth is null");
  target.depth_size = 0;
  expectRefused(terrazzo_world_draw_with_depth(world, &camera, &target, depth), "depth_size");
}

TEST_F(CHeader, RowsAndBytesComeInTheEnginesOrder) {
  addSquare();
  depth[1][6] = 1;
  EXPECT_EQ(drawnAt(5, 1), kOpaqueRed);
  EXPECT_EQ(color[1][6], kEngine);
  EXPECT_EQ(color[6][5], kEngine);
  EXPECT_EQ(color[1][2], kEngine);

  target.bottom_up = 1;
  target.color_order = TERRAZZO_COLOR_BGRA;
  depth[6][5] = 1;
  EXPECT_EQ(drawnAt(6, 6), (Bytes{0, 0, 255, 255}));
  EXPECT_EQ(color[6][5], kEngine);
  EXPECT_EQ(color[1][5], kEngine);

  target.depth = nullptr;
  EXPECT_EQ(drawnAt(5, 6), (Bytes{0, 0, 255, 255}));
}

TEST_F(CHeader, TheCameraMovesTurnsAndShifts) {
  addSquare();
  camera.shift[0] = -4;
  EXPECT_EQ(drawnAt(1, 1), kOpaqueRed);
  camera.shift[0] = 0;
  std::ranges::copy(Matrix{-1, 0, 0, 0, 0, 1, 0, 0, 0, 0, -1, 0, 0, 2, -4, 1}, camera.world_from_camera);
  EXPECT_EQ(drawnAt(1, 6), kOpaqueRed);
  EXPECT_EQ(color[1][6], kEngine);
  camera.near_plane = 2.1;
  EXPECT_EQ(drawnAt(1, 6), kEngine);
}

TEST_F(CHeader, ObjectsMoveFadeHideAndGo) {
  const TerrazzoObject square = addSquare();
  EXPECT_THAT(info.min, testing::ElementsAre(0, 0, -2));
  EXPECT_THAT(info.max, testing::ElementsAre(2, 2, -2));
  EXPECT_EQ(terrazzo_object_set_transform(world, square, moved(-2, -2, 0).data()), TERRAZZO_OK);
  EXPECT_EQ(drawnAt(1, 6), kOpaqueRed);
  EXPECT_EQ(color[1][6], kEngine);
  EXPECT_EQ(terrazzo_object_set_opacity(world, square, 0.25), TERRAZZO_OK);
  EXPECT_THAT(drawnAt(1, 6), IsAbout(Bytes{64, 0, 150, 255}));
  EXPECT_EQ(terrazzo_object_set_visible(world, square, 0), TERRAZZO_OK);
  EXPECT_EQ(drawnAt(1, 6), kEngine);
  EXPECT_EQ(terrazzo_object_set_visible(world, square, 1), TERRAZZO_OK);
  EXPECT_EQ(terrazzo_object_remove(world, square), TERRAZZO_OK);
  EXPECT_EQ(drawnAt(1, 6), kEngine);
  EXPECT_NE(addSquare(), square);
  expectRefused(terrazzo_object_remove(world, square), "no object 1");
}

TEST_F(CHeader, EachObjectHasItsOwnTime) {
  terrazzo_object_remove(world, addSquare());
  const auto path = folder.write("scene.json", R"({"background": [0, 1, 0], "objects": [{"file": "model.ply",
      "keyframes": {"translation": {"times": [0, 3], "values": [[0, 0, 0], [-2, -2, 0]]}}}]})");
  addFile(path);
  EXPECT_EQ(terrazzo_object_set_time(world, addFile(path), 3), TERRAZZO_OK);
  EXPECT_EQ(info.duration, 3);
  EXPECT_EQ(drawnAt(1, 6), kOpaqueRed);
  EXPECT_EQ(color[1][6], kOpaqueRed);
  EXPECT_EQ(color[1][1], kEngine);
}

TEST_F(CHeader, ASceneFileBringsItsLights) {
  folder.write("white.obj", "v -9 -9 -2\nv 9 -9 -2\nv 0 9 -2\nf 1 2 3\n");
  addFile(folder.write("scene.json", R"({"lights": [{"type": "ambient", "color": [0, 1, 0]}],
                                         "objects": [{"file": "white.obj"}]})"));
  EXPECT_THAT(drawnAt(4, 4), testing::ElementsAre(0, testing::Gt(150), 0, 255));
}

TEST_F(CHeader, AClipIsChosenByName) {
  // The floats 0 and 1, then a place at (0, 0, 0) and one at (-2, 0, 0), then a triangle in the top right.
  const std::array<float, 17> numbers{0, 1, 0, 0, 0, -2, 0, 0, 0, 0, -2, 2, 0, -2, 0, 2, -2};
  folder.write("data.bin", {reinterpret_cast<const char*>(numbers.data()), sizeof numbers});
  const TerrazzoObject object = addFile(folder.write("clips.gltf", R"({"asset": {"version": "2.0"},
    "buffers": [{"uri": "data.bin", "byteLength": 68}], "bufferViews": [{"buffer": 0, "byteLength": 68}],
    "accessors": [{"bufferView": 0, "componentType": 5126, "count": 1, "type": "SCALAR"},
                  {"bufferView": 0, "byteOffset": 8, "componentType": 5126, "count": 1, "type": "VEC3"},
                  {"bufferView": 0, "byteOffset": 20, "componentType": 5126, "count": 1, "type": "VEC3"},
                  {"bufferView": 0, "byteOffset": 32, "componentType": 5126, "count": 3, "type": "VEC3"}],
    "meshes": [{"primitives": [{"attributes": {"POSITION": 3}}]}], "nodes": [{"mesh": 0}], "scenes": [{"nodes": [0]}],
    "animations": [
      {"name": "right", "samplers": [{"input": 0, "output": 1}],
       "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]},
      {"name": "left", "samplers": [{"input": 0, "output": 2}],
       "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}]})"));
  expectRefused(terrazzo_object_set_clip(world, object, "lefd"), "left");
  EXPECT_NE(drawnAt(4, 3), kEngine);
  EXPECT_EQ(terrazzo_object_set_clip(world, object, "left"), TERRAZZO_OK);
  EXPECT_EQ(drawnAt(4, 3), kEngine);
  EXPECT_NE(color[3][0], kEngine);
}

TEST_F(CHeader, ABadCameraOrTargetIsNamedAndNothingIsDrawn) {
  addSquare();
  expectRefusedWith(target.width, 0, "0x8 pixels");
  expectRefusedWith(target.height, 16385, "from 1 to 16384");
  expectRefusedWith(target.color, nullptr, "color is null");
  expectRefusedWith(target.color_order, 2, "color_order");
  expectRefusedWith(target.color_stride, 31, "color_stride");
  expectRefusedWith(target.color_stride, SIZE_MAX / 7 + 1, "color_size");
  expectRefusedWith(target.color_size, target.color_size - 1, "color_size");
  expectRefusedWith(target.depth_kind, -1, "depth_kind");
  expectRefusedWith(target.depth_stride, 0, "depth_stride");
  expectRefusedWith(target.depth_size, 0, "depth_size");
  expectRefusedWith(depth[5][2], NAN, "column 2 of row 5 is nan");
  expectRefusedWith(depth[5][2], -1, "is -1");
  for (const double bad : {kNan, 0.0, 60.0}) expectRefusedWith(camera.vertical_fov, bad, "vertical_fov");
  for (const double bad : {kNan, 0.0, kInfinity}) expectRefusedWith(camera.near_plane, bad, "near_plane");
  for (const double bad : {-1.0, 0.0, 2.0})
    expectRefusedWith(camera.world_from_camera[0], bad, "scale, shear or mirror");
  expectRefusedWith(camera.world_from_camera[13], kNan, "not finite");
  expectRefusedWith(camera.world_from_camera[3], 1, "column-major");
  expectRefusedWith(camera.shift[1], kNan, "shift");
  target.depth_kind = TERRAZZO_DEPTH_REVERSED;
  expectRefusedWith(depth[0][0], 1.5F, "from 0 to 1");
  for (const double bad : {kNan, 0.5}) expectRefusedWith(camera.far_plane, bad, "far_plane");
  EXPECT_EQ(drawnAt(7, 0), kOpaqueRed);
}

TEST_F(CHeader, BadArgumentsAreNamedAndChangeNothing) {
  const TerrazzoObject square = addSquare();
  TerrazzoAsset* asset = nullptr;
  TerrazzoWorld* other = world;
  TerrazzoObject object = 1;
  expectRefused(terrazzo_asset_load(nullptr, &asset), "path is null");
  expectRefused(terrazzo_asset_load("a.ply", nullptr), "asset is null");
  expectRefused(terrazzo_asset_info(nullptr, &info), "asset is null");
  expectRefused(terrazzo_world_create(0, nullptr), "world is null");
  expectRefused(terrazzo_world_create(-1, &other), "threads");
  expectRefused(terrazzo_object_add(world, nullptr, &object), "asset is null");
  EXPECT_EQ(other, nullptr);
  EXPECT_EQ(object, 0U);
  expectRefused(terrazzo_object_set_visible(nullptr, square, 0), "world is null");
  expectRefused(terrazzo_object_set_visible(world, 0, 0), "no object 0");
  expectRefused(terrazzo_object_set_transform(world, square, nullptr), "is null");
  expectRefused(terrazzo_object_set_transform(world, square, moved(kNan, 0, 0).data()), "not finite");
  for (const double bad : {kNan, -0.1, 1.1}) expectRefused(terrazzo_object_set_opacity(world, square, bad), "opacity");
  expectRefused(terrazzo_object_set_time(world, square, kInfinity), "time");
  expectRefused(terrazzo_object_set_clip(world, square, nullptr), "name is null");
  expectRefused(terrazzo_world_draw(nullptr, &camera, &target), "world is null");
  expectRefused(terrazzo_world_draw(world, nullptr, &target), "camera is null");
  expectRefused(terrazzo_world_draw(world, &camera, nullptr), "target is null");
  terrazzo_asset_free(nullptr);
  terrazzo_world_free(nullptr);
  EXPECT_EQ(drawnAt(7, 0), kOpaqueRed);
}

TEST_F(CHeader, ABadFileIsNamedToItsOwnThread) {
  for (const auto& path : {folder / "missing.ply", folder.write("cut.ply", "ply\nformat")}) {
    TerrazzoAsset* asset = nullptr;
    EXPECT_EQ(terrazzo_asset_load(path.c_str(), &asset), TERRAZZO_ERROR_FILE);
    EXPECT_THAT(terrazzo_last_error(), HasSubstr(path.string()));
  }
  std::thread([] { EXPECT_STREQ(terrazzo_last_error(), ""); }).join();
}

}  // namespace
}  // namespace terrazzo::test
