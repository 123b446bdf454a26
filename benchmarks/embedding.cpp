// Times frames through the C header, against an engine's reversed depth buffer, and saves the first.
#include <fmt/format.h>

#include <cmath>
#include <cstring>
#include <glm/gtc/type_ptr.hpp>

#include "terrazzo/c/terrazzo.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/io/image_file.h"

using namespace terrazzo;

namespace {

constexpr int kPasses = 3;  // the first is not timed
constexpr double kNearPlane = 1e-3;

void check(TerrazzoStatus status) {
  if (status != TERRAZZO_OK) throw Error(terrazzo_last_error());
}

// A wall at 45 degrees to the view, which crosses the camera's axis at `distance`.
FloatImage wallDepth(const Camera& camera, double distance) {
  FloatImage depth(camera.width, camera.height, 1);
  for (int x = 0; x < camera.width; ++x) {
    const double nearness = (1 + (x + 0.5 - camera.principal.x) / camera.focal.x) / distance;
    const auto stored = static_cast<float>(std::clamp(kNearPlane * nearness, 0.0, 1.0));
    for (int y = 0; y < camera.height; ++y) *depth.pixel(x, y) = stored;
  }
  return depth;
}

double drawTime(TerrazzoWorld* world, const Camera& camera, const FloatImage& depth, ByteImage& color) {
  TerrazzoCamera view{.vertical_fov = 2 * std::atan(camera.height / (2 * camera.focal.y)),
                      .near_plane = kNearPlane,
                      .far_plane = kInfinity};
  const Mat4d pose = camera.pose() * Mat4d(Mat3d(1, 0, 0, 0, -1, 0, 0, 0, -1));
  std::memcpy(view.world_from_camera, glm::value_ptr(pose), sizeof pose);
  color.resize(camera.width, camera.height, 4);
  std::ranges::fill(color.values, 255);
  const size_t stride = size_t{4} * camera.width;
  const TerrazzoTarget target{.width = camera.width,
                              .height = camera.height,
                              .color = color.values.data(),
                              .color_size = color.values.size(),
                              .color_stride = stride,
                              .depth_kind = TERRAZZO_DEPTH_REVERSED,
                              .depth = depth.empty() ? nullptr : depth.values.data(),
                              .depth_size = color.values.size(),
                              .depth_stride = stride};
  Stopwatch stopwatch;
  check(terrazzo_world_draw(world, &view, &target));
  return stopwatch.lap();
}

}  // namespace

int main(int count, char** words) try {
  if (count != 6) {
    throw Error("usage: MODEL CAMERAS THREADS WALL PICTURE; WALL is none, or a share of the way to the model, or inf");
  }
  TerrazzoAsset* asset = nullptr;
  TerrazzoWorld* world = nullptr;
  TerrazzoObject object = 0;
  TerrazzoAssetInfo info;
  check(terrazzo_asset_load(words[1], &asset));
  check(terrazzo_asset_info(asset, &info));
  check(terrazzo_world_create(std::stoi(words[3]), &world));
  check(terrazzo_object_add(world, asset, &object));
  const Vec3d middle = (glm::make_vec3(info.min) + glm::make_vec3(info.max)) / 2.0;
  const std::vector<Camera> cameras = loadCameras(words[2]);
  std::vector<double> times;
  ByteImage color;
  for (size_t frame = 0; frame < kPasses * cameras.size(); ++frame) {
    const Camera& camera = cameras[frame % cameras.size()];
    const FloatImage depth = std::strcmp(words[4], "none") == 0
                                 ? FloatImage()
                                 : wallDepth(camera, std::stod(words[4]) * glm::distance(camera.position, middle));
    const double time = drawTime(world, camera, depth, color);
    if (frame >= cameras.size()) times.push_back(time);
    if (frame == 0) writeImage(words[5], color);
  }
  fmt::print("{{\"median_ms\": {}}}\n", median(times));
  terrazzo_world_free(world);
  terrazzo_asset_free(asset);
} catch (const std::exception& error) {
  std::fprintf(stderr, "benchmark_embedding: %s\n", error.what());
  return 1;
}
