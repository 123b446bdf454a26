#include "terrazzo/model/sh_texture/sh_texture.h"

#include <cassert>
#include <optional>

#include "terrazzo/core/error.h"
#include "terrazzo/model/material_textures.h"

namespace terrazzo {
namespace {

// Maps a corner of the mesh to that of the layout. The map is its own inverse.
int texturedCorner(const Mesh& mesh, int corner) { return mesh.shMirrored ? (3 - corner) % 3 : corner; }

// The columns are unit vectors along the base, at right angles to it toward the apex, and along the normal.
std::optional<Mat3d> axesOfFace(const Vec3d& start, const Vec3d& end, const Vec3d& apex) {
  const Vec3d normal = glm::cross(end - start, apex - start);
  if (!std::isnormal(glm::length(normal))) return std::nullopt;
  const Vec3d along = glm::normalize(end - start);
  return Mat3d(along, glm::cross(glm::normalize(normal), along), glm::normalize(normal));
}

}  // namespace

ShTexture ShTexture::blank(std::shared_ptr<const TexelLayout> layout, int degree, const Pager& pager) {
  ShTexture texture{std::move(layout), degree};
  texture.halves = pager.allocate<uint16_t>(texture.layout->texelCount() * texture.halvesPerTexel() + kPadding);
  return texture;
}

Mesh meshOf(const std::shared_ptr<const ShTexture>& texture) {
  return {.positions = texture->layout->positions(),
          .triangles = texture->layout->triangles(),
          .material = {.shading = Shading::Stored, .twoSided = true},
          .shTexture = texture};
}

void validateShTexture(const Mesh& mesh) {
  assert(mesh.shTexture);
  const ShTexture& texture = *mesh.shTexture;
  if (!texture.layout || texture.degree < 0 || texture.degree > kMaxShDegree ||
      texture.halves.size() < texture.layout->texelCount() * texture.halvesPerTexel() + ShTexture::kPadding) {
    throw Error("an SH texture needs a layout, a degree from 0 to 3, and values for all its texels");
  }
  if (texture.layout->triangles().size() != mesh.size()) throw Error("an SH texture was made for other triangles");
  const Material& material = mesh.material;
  if (material.shading != Shading::Stored || material.edgesOnly || !mesh.colors.empty() || !mesh.faceColors.empty() ||
      std::ranges::any_of(texturesOf(material), [](const Texture* other) { return bool(*other); })) {
    throw Error("a mesh with an SH texture must be drawn as stored, and have no other colours");
  }
}

bool isAsTextured(const Mesh& mesh) {
  assert(mesh.shTexture);
  const TexelLayout& layout = *mesh.shTexture->layout;
  return !mesh.shMirrored && mesh.positions == layout.positions() && mesh.triangles == layout.triangles();
}

std::array<Vec2d, 3> texelPlaces(const Mesh& mesh, size_t face) {
  assert(mesh.shTexture);
  const TexelGrid& grid = mesh.shTexture->layout->grids()[face];
  return {grid.placeOfCorner(0), grid.placeOfCorner(texturedCorner(mesh, 1)),
          grid.placeOfCorner(texturedCorner(mesh, 2))};
}

Mat3d texturedFromCurrent(const Mesh& mesh, size_t face) {
  assert(mesh.shTexture);
  const TexelLayout& layout = *mesh.shTexture->layout;
  const int base = layout.grids()[face].base;
  const std::array<Vec3, 3> then = layout.cornersOf(face);
  const auto now = [&](int turn) {
    return mesh.positions[mesh.triangles[face][texturedCorner(mesh, (base + turn) % 3)]];
  };
  const auto textured = axesOfFace(then[base], then[(base + 1) % 3], then[(base + 2) % 3]);
  auto current = axesOfFace(now(0), now(1), now(2));
  if (!textured || !current) return Mat3d(1);
  if (mesh.shMirrored) (*current)[2] = -(*current)[2];
  return *textured * glm::transpose(*current);
}

}  // namespace terrazzo
