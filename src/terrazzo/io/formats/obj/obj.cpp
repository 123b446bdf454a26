#include "terrazzo/io/formats/obj/obj.h"

#include <algorithm>
#include <unordered_map>

#include "terrazzo/core/color.h"
#include "terrazzo/io/formats/common/plain_mesh.h"
#include "terrazzo/io/formats/common/texture_images.h"
#include "terrazzo/io/formats/obj/geometry.h"
#include "terrazzo/io/formats/obj/materials.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace obj {
namespace {

// Gives a normal to each corner without a usable one: the mean by area in its smoothing group, or else its face's.
// A file with neither normals nor groups is left as it is, since a Mesh without normals is flat.
void completeNormals(Geometry& geometry) {
  const auto isSmooth = [](const Geometry::Surface& surface) {
    return std::ranges::any_of(surface.faces, [](const Face& face) { return face.smoothingGroup != 0; });
  };
  std::vector<Vec3>& normals = geometry.normals;
  if (normals.empty() && std::ranges::none_of(geometry.surfaces, isSmooth)) return;

  std::unordered_map<uint64_t, uint32_t> normalOfGroupAndPosition;
  for (Geometry::Surface& surface : geometry.surfaces) {
    for (auto& [corners, group] : surface.faces) {
      const Vec3d& first = geometry.positions[corners[0].position];
      const Vec3 byArea =
          glm::cross(geometry.positions[corners[1].position] - first, geometry.positions[corners[2].position] - first);
      for (Corner& corner : corners) {
        if (corner.normal != kNone && std::isnormal(glm::length(normals[corner.normal]))) continue;
        corner.normal = static_cast<uint32_t>(normals.size());
        if (group != 0) {
          const uint64_t key = uint64_t{group} << 32 | corner.position;
          corner.normal = normalOfGroupAndPosition.try_emplace(key, corner.normal).first->second;
        }
        if (corner.normal == normals.size()) normals.emplace_back(0);
        if (std::isfinite(glm::length(byArea))) normals[corner.normal] += byArea;
      }
    }
  }
  for (Vec3& normal : normals) {
    if (normal != Vec3(0)) normal = glm::normalize(Vec3d(normal));
  }
}

struct CornerHash {
  size_t operator()(const Corner& corner) const noexcept {
    constexpr size_t kPrime = 1'000'003;
    return (corner.normal * kPrime + corner.uv) * kPrime + corner.position;
  }
};

// One vertex for each different corner.
Mesh buildMesh(const Geometry& geometry, std::span<const Face> faces, const Vec3d& origin) {
  const bool hasUvs = std::ranges::any_of(faces, [](const Face& face) { return face.corners[0].uv != kNone; });
  Mesh mesh;
  std::unordered_map<Corner, uint32_t, CornerHash> vertexOfCorner(faces.size());
  const auto vertexOf = [&](const Corner& corner) {
    const auto [entry, isNew] = vertexOfCorner.try_emplace(corner, mesh.positions.size());
    if (isNew) {
      mesh.positions.emplace_back(geometry.positions[corner.position] - origin);
      if (corner.normal != kNone) mesh.normals.push_back(geometry.normals[corner.normal]);
      if (hasUvs) mesh.uvs[0].push_back(corner.uv == kNone ? Vec2(0, 1) : geometry.uvs[corner.uv]);
      if (!geometry.colors.empty()) mesh.colors.push_back(geometry.colors[corner.position]);
    }
    return entry->second;
  };
  mesh.triangles.reserve(faces.size());
  for (const Face& face : faces) {
    mesh.triangles.push_back({vertexOf(face.corners[0]), vertexOf(face.corners[1]), vertexOf(face.corners[2])});
  }
  return mesh;
}

// A scanner writes a normal for each vertex, in the same order, or none.
Mesh bareVertices(const Geometry& geometry, const Vec3d& origin) {
  Mesh vertices;
  for (const Vec3d& position : geometry.positions) vertices.positions.emplace_back(position - origin);
  for (const Vec4& color : geometry.colors) vertices.colors.push_back(encodedColor(color));
  if (geometry.normals.size() == geometry.positions.size()) vertices.normals = geometry.normals;
  return vertices;
}

Mesh bareShape(const Geometry& geometry, const Vec3d& origin) {
  Mesh shape{bareVertices(geometry, origin).positions};
  for (const Geometry::Surface& surface : geometry.surfaces) {
    for (const auto& [corners, group] : surface.faces) {
      shape.triangles.emplace_back(corners[0].position, corners[1].position, corners[2].position);
    }
  }
  return shape;
}

}  // namespace
}  // namespace obj

bool looksLikeObj(const InputFile& file) {
  constexpr auto kOpeningKeywords = std::to_array<std::string_view>({"o", "g", "s", "vt", "vn", "mtllib", "usemtl"});
  const std::string opening = openingText(file.bytes());
  for (std::string_view text = opening; !text.empty();) {
    std::string_view line = takeLine(text);
    const std::string_view keyword = takeWord(line);
    if (keyword == "v") return parseNumber(takeWord(line)).has_value();
    if (!keyword.empty() && !keyword.starts_with('#') && std::ranges::count(kOpeningKeywords, keyword) == 0) break;
  }
  return false;
}

Asset readObj(const InputFile& file, const LoadOptions& options) {
  obj::Geometry geometry = obj::parseGeometry(file.bytes());
  const Vec3d origin = chooseOrigin(geometry.positions);
  const Mat4d assetFromModel = translationBy(origin);
  if (geometry.surfaces.empty()) {
    Asset asset = pointAsset(obj::bareVertices(geometry, origin));
    asset.parts.front().assetFromModel = assetFromModel;
    asset.dropped.merge(geometry.dropped);
    return asset;
  }

  if (options.keepsVertexOrder) {
    return {.parts = {{"", share(obj::bareShape(geometry, origin)), assetFromModel}}, .dropped = geometry.dropped};
  }

  obj::completeNormals(geometry);
  Asset asset{.dropped = geometry.dropped};
  std::vector<Material> materials = obj::readMaterials(geometry, file, asset.warnings);
  for (size_t i = 0; i < materials.size(); ++i) {
    Mesh mesh = obj::buildMesh(geometry, geometry.surfaces[i].faces, origin);
    mesh.material = std::move(materials[i]);
    removeUnusableTextures(mesh, asset.warnings);
    asset.parts.push_back({geometry.surfaces[i].material, share(std::move(mesh)), assetFromModel});
  }
  return asset;
}

}  // namespace terrazzo
