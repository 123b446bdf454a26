#include "terrazzo/render/light/probe_sources.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "terrazzo/core/color.h"
#include "terrazzo/core/cube_faces.h"

namespace terrazzo {
namespace {

constexpr int kProbeFaceSide = 96;

// Returns linear colour times alpha, and alpha, for each texel of a probe.
std::vector<Vec4> seenFrom(std::span<const Instance> captures, const Vec3d& position, const Mat3d& worldFromProbe,
                           Rasterizer& rasterizer) {
  const std::array<Camera, 6> faces = cubeFaces({}, kProbeFaceSide);
  std::array<std::vector<Vec4>, 6> pictures;
  Frame frame;
  for (size_t face = 0; face < faces.size(); ++face) {
    Camera camera = faces[face];
    camera.position = position;
    camera.worldFromCamera = worldFromProbe * camera.worldFromCamera;
    rasterizer.render({.instances = captures, .camera = camera}, {}, frame);
    const std::vector<uint8_t>& bytes = frame.color.values;
    for (size_t i = 0; i < bytes.size(); i += 4) {
      const float alpha = static_cast<float>(bytes[i + 3]) / 255;
      Vec3 color(0);
      for (int c = 0; c < 3 && alpha > 0; ++c)
        color[c] = linearFromByte(std::min(255, 255 * bytes[i + c] / bytes[i + 3]));
      pictures[face].emplace_back(color * alpha, alpha);
    }
  }
  return sampleProbeTexels<Vec4>(2, [&](const Vec3& direction) {
    const auto face = std::ranges::max_element(
        faces, {}, [&](const Camera& camera) { return glm::dot(Vec3(camera.worldFromCamera[2]), direction); });
    const Vec3 ray = direction * Mat3(face->worldFromCamera);
    const glm::ivec2 pixel =
        glm::clamp(glm::ivec2((Vec2(ray) / ray.z + 1.0F) * (kProbeFaceSide / 2.0F)), 0, kProbeFaceSide - 1);
    return pictures[face - faces.begin()][pixel.y * kProbeFaceSide + pixel.x];
  });
}

}  // namespace

LightProbe probeOfPanorama(const FloatImage& panorama) {
  constexpr auto kTurn = 2 * std::numbers::pi_v<float>;
  constexpr float kBrightest = 1e9F;
  // With a sample or two in each pixel, a sun of a few pixels keeps its energy.
  const int samples = std::clamp(panorama.width / LightProbe::kCells[0], 2, 32);
  return LightProbe(sampleProbeTexels<Vec3>(samples, [&](const Vec3& direction) {
    const float across = std::atan2(direction.x, -direction.z) / kTurn + 0.5F;
    const float down = 2 * std::acos(glm::clamp(direction.y, -1.0F, 1.0F)) / kTurn;
    const float* pixel =
        panorama.pixel(std::min(static_cast<int>(across * static_cast<float>(panorama.width)), panorama.width - 1),
                       std::min(static_cast<int>(down * static_cast<float>(panorama.height)), panorama.height - 1));
    Vec3 color;
    for (int c = 0; c < 3; ++c) color[c] = pixel[c] > 0 ? std::min(pixel[c], kBrightest) : 0;
    return color;
  }));
}

// A photograph clips its lamps and windows, and a capture often lacks its sky. But the other surfaces show how much
// light they get, if they reflect a usual share of it. What is missing from that is given to those sources.
LightProbe probeAmong(std::span<const Instance> captures, const Vec3& background, const Vec3d& position,
                      const Mat3d& worldFromProbe, Rasterizer& rasterizer) {
  constexpr float kUsualAlbedo = 0.5F;
  constexpr float kBrightestSource = 60;  // so that a few white specks do not become suns
  const std::vector<Vec4> seen = seenFrom(captures, position, worldFromProbe, rasterizer);
  const ProbeLevel& texels = probeLevel(0);
  const Vec3 backdrop = linearColor(Vec4(background, 1));
  const bool lacksBackdrop = background == Vec3(0);

  // Training leaves a small lamp somewhat below white, so the brightest that is seen counts as clipped.
  constexpr float kDimmestWhite = 0.6F;
  const float white = std::max(
      kDimmestWhite, luminanceOf(std::ranges::max(seen, {}, [](const Vec4& texel) { return luminanceOf(texel); })));
  std::vector<float> clipped(seen.size());
  Vec4d surfaces(0);
  for (size_t i = 0; i < seen.size(); ++i) {
    clipped[i] =
        seen[i].a * glm::smoothstep(0.75F * white, 0.92F * white, luminanceOf(seen[i]) / std::max(seen[i].a, 0.01F));
    surfaces += seen[i] * (texels.solidAngles[i] * (1 - clipped[i]));
  }
  const Vec3 meanSurface = surfaces.a > 0 ? Vec3d(surfaces) / surfaces.a : Vec3d(0);

  std::vector<Vec3> radiance(seen.size());
  std::vector<float> sources(seen.size());
  double missing = 4 * std::numbers::pi * luminanceOf(meanSurface) / kUsualAlbedo;
  double sourceAngle = 0;
  for (size_t i = 0; i < seen.size(); ++i) {
    // A hole above the horizon is the sky, but a wall that lets a little through is not.
    const float hole = 1 - seen[i].a;
    const float sky =
        lacksBackdrop ? glm::smoothstep(0.1F, 0.9F, hole) * glm::smoothstep(0.0F, 0.3F, texels.directions[i].y) : 0;
    radiance[i] = Vec3(seen[i]) + hole * (lacksBackdrop ? meanSurface : backdrop);
    sources[i] = clipped[i] + sky;
    missing -= luminanceOf(radiance[i]) * texels.solidAngles[i];
    sourceAngle += sources[i] * texels.solidAngles[i];
  }
  const float added =
      sourceAngle > 0 ? glm::clamp(static_cast<float>(missing / sourceAngle), 0.0F, kBrightestSource) : 0;
  for (size_t i = 0; i < seen.size(); ++i) radiance[i] += added * sources[i];
  return LightProbe(radiance);
}

}  // namespace terrazzo
