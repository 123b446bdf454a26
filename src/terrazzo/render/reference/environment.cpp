#include "terrazzo/render/reference/environment.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/render/light/light_probe.h"
#include "terrazzo/render/reference/texture.h"

namespace terrazzo::reference {
namespace {

Vec4d probeTexelAt(const LightProbe& probe, int level, const Vec3d& direction) {
  const Vec3d onOctahedron = direction / glm::dot(glm::abs(direction), Vec3d(1));
  Vec2d place(onOctahedron.x, onOctahedron.z);
  if (onOctahedron.y < 0)
    place = {std::copysign(1 - std::abs(place.y), place.x), std::copysign(1 - std::abs(place.x), place.y)};
  const int cells = LightProbe::kCells[level];
  place = (place + 1.0) * (cells / 2.0);
  const glm::ivec2 first = glm::min(glm::ivec2(place), cells - 1);
  const Vec2d share = place - Vec2d(first);
  const Vec4* texel = &probe.texels[LightProbe::firstOf(level) + first.y * (cells + 1) + first.x];
  return glm::mix(glm::mix(Vec4d(texel[0]), Vec4d(texel[1]), share.x),
                  glm::mix(Vec4d(texel[cells + 1]), Vec4d(texel[cells + 2]), share.x), share.y);
}

}  // namespace

SurroundingLight surroundingLight(const Placement& placement, const Receiver& receiver, const Vec3d& sight,
                                  double roughness, double open) {
  const Lights& lights = placement.pass.lights;
  const Lights::Environment& environment = lights.environment;
  SurroundingLight light{Vec3d(lights.ambient) * open, Vec3d(lights.ambient) * open};
  const LightProbe* probe = environment.probeOf(placement.instance.id);
  if (probe == nullptr) return light;

  const double lit = litShare(environment.shadow, receiver);
  const Vec3d normal = environment.probeFromCamera * receiver.normal;
  const auto basis = shBasis(normal);
  Vec3d others(0);
  for (int k = 0; k < LightProbe::kCoefficients; ++k) others += basis[k] * Vec3d(probe->diffuse[k]);
  const double cosine = std::max(0.0, glm::dot(normal, Vec3d(probe->towardsMain)));
  light.diffuse += Vec3d(environment.color) * (glm::max(others, 0.0) * open + Vec3d(probe->mainColor) * (cosine * lit));

  // The lobe of a rough surface leans towards its normal.
  const Vec3d mirrored = glm::reflect(environment.probeFromCamera * sight, normal);
  const Vec3d direction = glm::mix(mirrored, normal, roughness * roughness);
  const double level = roughness * (LightProbe::kLevels - 1);
  const int finer = std::min(static_cast<int>(level), LightProbe::kLevels - 2);
  const Vec4d texel =
      glm::mix(probeTexelAt(*probe, finer, direction), probeTexelAt(*probe, finer + 1, direction), level - finer);
  light.glossy += Vec3d(environment.color) * Vec3d(texel) * glm::mix(open, lit, texel.w);
  return light;
}

Vec3d refractedLight(const Placement& placement, const Refraction& glass, const Receiver& receiver, const Vec3d& sight,
                     double roughness) {
  const Lights::BehindGlass& behind = placement.pass.lights.behindGlass;
  const Camera& camera = placement.pass.camera;
  const double thickness = glass.thickness * largestStretch(Mat3d(placement.cameraFromModel));
  const Vec3d facing = glm::faceforward(receiver.normal, sight, receiver.normal);
  const Vec3d exit = receiver.point + thickness * glm::refract(sight, facing, 1.0 / glass.index);
  const double depth =
      camera.lens.projection == Projection::Orthographic ? 1 : placement.optics.depthOf(receiver.point);
  const double blur = kRefractionBlur * roughness * roughness * thickness * camera.focal.x / depth;
  return sampleTexture(behind.texture, *behind.mips, true, placement.optics.pixelOf(exit), {blur, 0}, Vec2d(0));
}

}  // namespace terrazzo::reference
