#include "terrazzo/render/reference/shading.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/color.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/model/sh_texture/texel_taps.h"
#include "terrazzo/render/prepared/pixel.h"
#include "terrazzo/render/reference/environment.h"
#include "terrazzo/render/reference/shadow.h"
#include "terrazzo/render/reference/texture.h"

namespace terrazzo::reference {
namespace {

Vec3d encoded(const Vec3d& linear) {
  const Vec3d shown = glm::clamp(linear, 0.0, 1.0);
  return {srgbFromLinear(shown.r), srgbFromLinear(shown.g), srgbFromLinear(shown.b)};
}

Vec3d unitOr(const Vec3d& vector, const Vec3d& fallback) {
  return glm::length(vector) > 0 ? glm::normalize(vector) : fallback;
}

// The mesh's attributes and textures at one point.
struct Attributes {
  const Mesh& mesh;
  const SurfacePoint& point;

  template <int kSize>
  glm::vec<kSize, double> mix(const std::vector<glm::vec<kSize, float>>& values, const Vec3d& weights) const {
    glm::vec<kSize, double> sum(0);
    if (values.empty()) return sum;
    for (int i = 0; i < 3; ++i) sum += weights[i] * glm::vec<kSize, double>(values[mesh.triangles[point.triangle][i]]);
    return sum;
  }

  Vec4d color() const {
    if (!mesh.colors.empty()) return mix(mesh.colors, point.weights);
    return mesh.faceColors.empty() ? Vec4d(1) : Vec4d(mesh.faceColors[point.triangle]);
  }

  Vec4d texel(const Texture& texture, const std::shared_ptr<const MipChain>& chain, bool decodesSrgb = false) const {
    if (!chain) return Vec4d(1);
    const std::vector<Vec2>& uvs = mesh.uvs[texture.uvSet];
    return sampleTexture(texture, *chain, decodesSrgb, mix(uvs, point.weights), mix(uvs, point.weightsX),
                         mix(uvs, point.weightsY));
  }
};

// Tilts `normal` by the normal map, in the frame that the triangle's own texture coordinates give.
Vec3d bumped(const Vec3d& normal, const Attributes& at, const MaterialMips& mips) {
  const Material& material = at.mesh.material;
  const std::vector<Vec2>& uvs = at.mesh.uvs[material.normalTexture.uvSet];
  const Vec2d uv1 = at.mix(uvs, {-1, 1, 0});
  const Vec2d uv2 = at.mix(uvs, {-1, 0, 1});
  const Vec3d side1 = at.point.corners[1] - at.point.corners[0];
  const Vec3d side2 = at.point.corners[2] - at.point.corners[0];
  const double area = uv1.x * uv2.y - uv2.x * uv1.y;
  if (area == 0) return normal;
  const Vec3d right = (side1 * uv2.y - side2 * uv1.y) / area;
  const Vec3d down = (side2 * uv1.x - side1 * uv2.x) / area;
  const Vec3d tangent = unitOr(right - normal * glm::dot(normal, right), Vec3d(0));
  Vec3d up = glm::cross(normal, tangent);
  if (glm::dot(up, down) > 0) up = -up;
  const Vec3d tilt = Vec3d(at.texel(material.normalTexture, mips.normal)) * 2.0 - 1.0;
  return unitOr((tangent * tilt.x + up * tilt.y) * double{material.normalScale} + normal * tilt.z, normal);
}

Vec3d normalAt(const Attributes& at, const MaterialMips& mips, const Placement& placement) {
  const Mat3d& corners = at.point.corners;
  const double side = at.point.front ? 1 : -1;
  Vec3d flat = glm::normalize(glm::cross(corners[1] - corners[0], corners[2] - corners[0]));
  if (glm::dot(flat, at.point.sight) > 0) flat = -flat;
  const Vec3d smooth = normalMatrix(Mat3d(placement.cameraFromModel)) * at.mix(at.mesh.normals, at.point.weights);
  const Vec3d outward = unitOr(smooth, side * flat);
  return side * (mips.normal ? bumped(outward, at, mips) : outward);
}

Vec3d schlick(const Vec3d& headOn, const Vec3d& grazing, double cosine) {
  return glm::mix(headOn, grazing, std::pow(1 - glm::clamp(cosine, 0.0, 1.0), 5));
}

// Each light as it arrives at a point.
std::vector<Lights::Directional> lightsAt(const Lights& lights, const Receiver& receiver) {
  std::vector<Lights::Directional> arriving;
  arriving.reserve(lights.directional.size() + lights.point.size());
  for (const Lights::Directional& light : lights.directional) {
    arriving.push_back({light.direction, light.color * static_cast<float>(litShare(light.shadow, receiver))});
  }
  for (const Lights::Point& light : lights.point) {
    const double distance = glm::distance(receiver.point, light.position);
    if (distance == 0) continue;
    const Vec3d direction = (receiver.point - light.position) / distance;
    const double share = lampWindow(light, receiver.point) * litShare(light.shadow, receiver);
    arriving.push_back({direction, Vec3d(light.color) * (share / (distance * distance))});
  }
  return arriving;
}

// 1 on a line of a wireframe, and 0 a pixel away.
double edgeCoverage(const Attributes& at) {
  const auto lines = [&](const Vec3d& weights, double one) {
    const Vec2d uv = at.mix(at.mesh.uvs[0], weights);
    return Vec3d(uv, one - uv.x - uv.y);
  };
  const Vec3d across = lines(at.point.weightsX, 0);
  const Vec3d down = lines(at.point.weightsY, 0);
  const Vec3d pixels = glm::abs(lines(at.point.weights, 1)) / glm::sqrt(across * across + down * down);
  return glm::clamp(1 - std::min({pixels.x, pixels.y, pixels.z}), 0.0, 1.0);
}

// glTF's BRDF times pi: Lambert, and GGX with Hammon's approximation of Smith's visibility.
Vec3d litColor(const Vec3d& base, const Receiver& receiver, const Attributes& at, const MaterialMips& mips,
               const Placement& placement) {
  const Lights& lighting = placement.pass.lights;
  const Vec3d normal = receiver.normal;
  const Material& material = at.mesh.material;
  const Vec4d surface = at.texel(material.metallicRoughnessTexture, mips.metallicRoughness);
  const double metallic = material.metallic * surface.b;
  const double roughness = glm::clamp<double>(material.roughness * surface.g, kMinRoughness, 1);
  const double width = roughness * roughness;
  const bool isGlass = lighting.behindGlass.texture && refracts(material);
  const Vec3d passed = base * (1 - metallic) * (isGlass ? double{material.refraction->transmission} : 0);
  const Vec3d diffuse = base * (1 - metallic) - passed;
  const Vec3d reflectance = glm::mix(Vec3d(kDielectricReflectance), base, metallic);
  const Vec3d view = -at.point.sight;
  const double viewCosine = std::max(std::abs(glm::dot(normal, view)), 1e-3);

  const double open = 1 + material.occlusionStrength * (at.texel(material.occlusionTexture, mips.occlusion).r - 1);
  Vec3d mirrored = schlick(reflectance, glm::max(reflectance, 1 - roughness), viewCosine);
  if (isGlass) mirrored = 2.0 * mirrored / (1.0 + mirrored);  // its far side reflects too
  // Squaring takes the dimming from encoded colour to about linear light.
  const SurroundingLight around = surroundingLight(placement, receiver, at.point.sight, roughness,
                                                   open * std::pow(ambientDimming(lighting, receiver), 2));
  Vec3d scattered = diffuse * around.diffuse;
  if (isGlass)
    scattered += passed * refractedLight(placement, *material.refraction, receiver, at.point.sight, roughness);
  Vec3d color = glm::mix(scattered, around.glossy, mirrored);
  for (const Lights::Directional& light : lightsAt(lighting, receiver)) {
    const double lightCosine = -glm::dot(normal, light.direction);
    if (lightCosine <= 0) continue;
    const Vec3d halfway = unitOr(view - light.direction, Vec3d(0));
    const double spread = std::pow(glm::dot(normal, halfway), 2) * (width * width - 1) + 1;
    const double visibility = 0.5 / glm::mix(2 * lightCosine * viewCosine, lightCosine + viewCosine, width);
    const Vec3d specular(width * width / (spread * spread) * visibility);
    const Vec3d fresnel = schlick(reflectance, Vec3d(1), glm::dot(view, halfway));
    // Only the dielectric part has a diffuse layer, so only its own reflection dims that.
    const Vec3d entering = 1.0 - schlick(Vec3d(kDielectricReflectance), Vec3d(1), glm::dot(view, halfway));
    color += Vec3d(light.color) * lightCosine * (diffuse * entering + specular * fresnel);
  }
  return color + Vec3d(material.emissive) * Vec3d(at.texel(material.emissiveTexture, mips.emissive, true));
}

Vec3d shTextureColor(const Mesh& mesh, const SurfacePoint& point, const Placement& placement) {
  const ShTexture& texture = *mesh.shTexture;
  const std::array<Vec2d, 3> corners = texelPlaces(mesh, point.triangle);
  const glm::dmat3x2 places(corners[0], corners[1], corners[2]);
  const double filtered = texture.ewa ? 1 : 0;
  std::vector<TexelTap> taps;
  findTexelTaps(*texture.layout, point.triangle, places * point.weights, filtered * places * point.weightsX,
                filtered * places * point.weightsY, taps);
  const Vec3d inModel = point.sight * orthogonalFactor(Mat3d(placement.cameraFromModel));
  const auto basis = shBasis(texturedFromCurrent(mesh, point.triangle) * inModel);
  Vec3d color(0.5);
  for (const auto& [texel, weight] : taps) {
    for (size_t k = 0; k < texture.coefficients(); ++k)
      color += weight * basis[k] * Vec3d(texture.coefficient(texel, k));
  }
  return color;
}

}  // namespace

Fragment shade(const Mesh& mesh, const MaterialMips& mips, const SurfacePoint& point, const Placement& placement) {
  const Material& material = mesh.material;
  const Attributes at{mesh, point};
  const Vec4d tint =
      Vec4d(material.baseColor) * (mesh.shTexture ? Vec4d(shTextureColor(mesh, point, placement), 1) : at.color());
  const Vec4d texel = at.texel(material.baseColorTexture, mips.baseColor, material.shading != Shading::Stored);

  Fragment fragment{.alpha = glm::clamp(tint.a * texel.a, 0.0, 1.0), .normal = normalAt(at, mips, placement)};
  const Lights& lights = placement.pass.lights;
  if (material.alphaMode == AlphaMode::Opaque || (lights.behindGlass.texture && refracts(material))) fragment.alpha = 1;
  if (material.alphaMode == AlphaMode::Mask) fragment.alpha = fragment.alpha >= material.alphaCutoff ? 1 : 0;
  if (material.edgesOnly) fragment.alpha *= edgeCoverage(at);
  fragment.alpha *= placement.instance.opacity;

  const Receiver receiver{
      point.corners * point.weights, fragment.normal,
      isSolid(material, placement.instance) ? ReceiverKind::SolidMesh : ReceiverKind::SeeThroughMesh};
  if (material.shading == Shading::Lit) {
    fragment.color = encoded(litColor(Vec3d(tint * texel), receiver, at, mips, placement));
  } else {
    fragment.color =
        material.shading == Shading::Stored ? glm::clamp(Vec3d(tint * texel), 0.0, 1.0) : encoded(Vec3d(tint * texel));
    fragment.color *= shadowDimming(lights, receiver);
  }
  fragment.color = placement.pass.whiteMeshes ? Vec3d(1) : fragment.color * Vec3d(placement.instance.style.tint);
  return fragment;
}

}  // namespace terrazzo::reference
