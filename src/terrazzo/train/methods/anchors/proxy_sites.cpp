#include "terrazzo/train/methods/anchors/proxy_sites.h"

#include <numeric>

#include "terrazzo/core/parallel.h"

namespace terrazzo::train::anchor {
namespace {

constexpr double kTimesTheMeanError = 3;

Vec3 photographedAt(const FrameAndPhoto& both, int x, int y) {
  const uint8_t* rgba = both.photo.color.pixel(x, y);
  return glm::mix(both.background, Vec3(rgba[0], rgba[1], rgba[2]) / 255.0F, static_cast<float>(rgba[3]) / 255);
}

float errorAt(const FrameAndPhoto& both, int x, int y) {
  if (!both.photo.mask.empty() && *both.photo.mask.pixel(x, y) == 0) return 0;
  const float* rgba = both.drawn.pixel(x, y);
  const Vec3 drawn = Vec3(rgba[0], rgba[1], rgba[2]) * both.gain + both.background * (1 - rgba[3]);
  const Vec3 error = glm::abs(drawn - photographedAt(both, x, y));
  return error.r + error.g + error.b;
}

// The summed L1 error of each whole patch.
FloatImage patchErrors(const FrameAndPhoto& both) {
  constexpr size_t kPatchRowsATask = 8;
  FloatImage errors(both.drawn.width / kPatchSide, both.drawn.height / kPatchSide, 1);
  parallelRanges(errors.height, kPatchRowsATask, [&](size_t begin, size_t end) {
    for (int y = static_cast<int>(begin) * kPatchSide; y < static_cast<int>(end) * kPatchSide; ++y) {
      for (int x = 0; x < errors.width * kPatchSide; ++x)
        *errors.pixel(x / kPatchSide, y / kPatchSide) += errorAt(both, x, y);
    }
  });
  return errors;
}

// It stands for the patch. The centre would give the same few places each time that the view has its turn.
glm::ivec2 worstPixel(const FrameAndPhoto& both, const glm::ivec2& patch) {
  glm::ivec2 worst = patch * kPatchSide;
  float most = 0;
  for (int i = 0; i < kPatchSide * kPatchSide; ++i) {
    const glm::ivec2 pixel = patch * kPatchSide + glm::ivec2(i % kPatchSide, i / kPatchSide);
    if (const float error = errorAt(both, pixel.x, pixel.y); error > most) {
      most = error;
      worst = pixel;
    }
  }
  return worst;
}

}  // namespace

std::optional<ProxySite> siteBehind(const Vec2d& place, const Camera& camera, const RayCaster& proxy,
                                    const Vec3d& origin) {
  const Vec3d eye = camera.position - origin;
  const Vec3d direction = camera.worldFromCamera * Vec3d((place - camera.principal) / camera.focal, 1);
  const std::optional<RayCaster::Hit> hit = proxy.firstHit(eye, direction);
  if (!hit) return std::nullopt;
  const Vec3d ray = Vec3d(hit->position) - eye;
  const double side = kPatchSide * glm::dot(ray, camera.worldFromCamera[2]) / camera.focal.y;
  if (!(side > 0)) return std::nullopt;
  return ProxySite{.position = hit->position, .normal = hit->normal, .ray = ray, .side = side};
}

void findProxySites(const FrameAndPhoto& both, const RayCaster& proxy, const Vec3d& origin,
                    std::vector<ProxySite>& sites) {
  const FloatImage errors = patchErrors(both);
  const double total = std::accumulate(errors.values.begin(), errors.values.end(), 0.0);
  for (int index = 0; index < errors.width * errors.height; ++index) {
    const double error = errors.values[index];
    if (!(error * static_cast<double>(errors.values.size()) > kTimesTheMeanError * total)) continue;
    const glm::ivec2 pixel = worstPixel(both, {index % errors.width, index / errors.width});
    std::optional<ProxySite> site = siteBehind(Vec2d(pixel) + 0.5, both.camera, proxy, origin);
    if (!site) continue;
    site->color = photographedAt(both, pixel.x, pixel.y) / both.gain;
    site->error = error;
    sites.push_back(*site);
  }
}

}  // namespace terrazzo::train::anchor
