// A face as splats, as a textured mesh, and as part of the proxy.
#include <numbers>

#include "terrazzo/model/edit/merge.h"
#include "town.h"

namespace town {
namespace {

constexpr float kSplatSpacing = 0.11F;
constexpr float kRoofSplatSpacing = 0.22F;  // a capture from the street sees them from afar
constexpr float kTexelSpacing = 0.05F;
constexpr float kProxySpacing = 2;

glm::ivec2 stepsOver(const Face& face, float spacing) { return glm::max(glm::round(face.size() / spacing), 1.0F); }

// Its UVs run from 0 to 1 over the face's rectangle.
Mesh gridOver(const Face& face, glm::ivec2 steps) {
  Mesh mesh;
  for (int y = 0; y <= steps.y; ++y) {
    const float height = face.size().y * y / steps.y;
    for (int x = 0; x <= steps.x; ++x) {
      const float inset = face.insetAt(height);
      const Vec2 metres(inset + (face.size().x - 2 * inset) * x / steps.x, height);
      mesh.positions.push_back(face.at(metres));
      mesh.uvs[0].push_back(metres / face.size());
      if (x == 0 || y == 0) continue;
      const uint32_t last = mesh.positions.size() - 1;
      const uint32_t below = last - steps.x - 1;
      mesh.triangles.emplace_back(below - 1, below, last);
      if (face.size().x - 2 * inset > 1e-3F) mesh.triangles.emplace_back(below - 1, last, last - 1);
    }
  }
  mesh.material.twoSided = true;
  return mesh;
}

}  // namespace

// As training leaves them: flat but not quite, of many sizes, overlapping, a little off the surface, and some faint.
Gaussians splatsOf(const Face& face, int shDegree, Dice& dice) {
  const float spacing = face.isRoof ? kRoofSplatSpacing : kSplatSpacing;
  const glm::ivec2 steps = stepsOver(face, spacing);
  const Vec2 step = face.size() / Vec2(steps);
  const Vec3 normal = face.normal();
  const Quat frame = glm::quat_cast(Mat3(glm::normalize(face.across), glm::normalize(face.up), normal));
  Gaussians splats{.shDegree = shDegree};
  for (int cell = 0; cell < steps.x * steps.y; ++cell) {
    const Vec2 jitter{dice.between(0.25F, 0.75F), dice.between(0.25F, 0.75F)};
    const Vec2 metres = (Vec2(cell % steps.x, cell / steps.x) + jitter) * step;
    if (std::min(metres.x, face.size().x - metres.x) < face.insetAt(metres.y)) continue;
    splats.positions.push_back(face.at(metres) + normal * dice.about(0.08F * spacing));
    const Vec3 spread{dice.about(0.18F), dice.about(0.18F), dice.about(0.4F)};
    splats.logScales.push_back(glm::log(spacing * Vec3(1, 0.8F, 0.06F)) +
                               spread);  // a capture lets next to no light through
    const Vec3 angles{dice.about(0.06F), dice.about(0.06F), dice.between(0, std::numbers::pi_v<float>)};
    splats.rotations.push_back(frame * Quat(angles));
    splats.opacityLogits.push_back(
        logitFromOpacity(dice.chance(0.15F) ? dice.between(0.1F, 0.6F) : dice.between(0.75F, 1)));
    splats.sh.push_back(dcFromColor(face.paint(metres) + dice.about(0.008F)));
    for (size_t term = 1; term < splats.shCount(); ++term) splats.sh.emplace_back(dice.about(0.02F));
  }
  return splats;
}

Mesh texturedMeshOf(const Face& face) {
  const glm::ivec2 texels = stepsOver(face, face.isRoof ? 2 * kTexelSpacing : kTexelSpacing);
  const Vec2 step = face.size() / Vec2(texels);
  auto image = std::make_shared<ByteImage>(texels.x, texels.y, 4);
  for (int y = 0; y < texels.y; ++y) {
    for (int x = 0; x < texels.x; ++x) {
      const Vec4 color(glm::clamp(face.paint((Vec2(x, y) + 0.5F) * step), 0.0F, 1.0F), 1);
      for (int channel = 0; channel < 4; ++channel) image->pixel(x, y)[channel] = std::lround(255 * color[channel]);
    }
  }
  Mesh mesh = gridOver(face, {1, 1});
  mesh.material.shading = Shading::Unlit;
  mesh.material.baseColorTexture = {std::move(image), Wrap::Clamp, Wrap::Clamp};
  return mesh;
}

Mesh proxyOf(const std::vector<Block>& blocks) {
  std::vector<Mesh> parts;
  for (const Block& block : blocks) {
    for (const Face& face : facesOf(block)) {
      if (face.inProxy) parts.emplace_back(gridOver(face, stepsOver(face, kProxySpacing))).uvs = {};
    }
  }
  return merged(std::move(parts));
}

}  // namespace town
