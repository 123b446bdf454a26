#include "terrazzo/model/edit/subset.h"

#include <limits>

#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {
namespace {

Mesh facesOf(const Mesh& mesh, std::span<const size_t> faces) {
  std::vector<Triangle> triangles = picked(mesh.triangles, faces);
  const std::vector<size_t> vertices = renumberVertices(triangles, mesh.positions.size());
  return {.positions = picked(mesh.positions, vertices),
          .triangles = std::move(triangles),
          .normals = picked(mesh.normals, vertices),
          .uvs = {picked(mesh.uvs[0], vertices), picked(mesh.uvs[1], vertices)},
          .colors = picked(mesh.colors, vertices),
          .faceColors = picked(mesh.faceColors, faces),
          .material = mesh.material};
}

ShTexture facesOf(const ShTexture& texture, std::span<const size_t> faces, int degree) {
  const TexelLayout& layout = *texture.layout;
  Mesh shape = facesOf(Mesh{layout.positions(), layout.triangles()}, faces);
  ShTexture result =
      ShTexture::blank(std::make_shared<const TexelLayout>(std::move(shape.positions), std::move(shape.triangles),
                                                           picked(layout.grids(), faces)),
                       degree);
  result.ewa = texture.ewa;
  uint16_t* next = result.halves.data();
  for (const size_t face : faces) {
    for (size_t texel = layout.firstTexelOf(face); texel < layout.firstTexelOf(face + 1); ++texel) {
      for (size_t channel = 0; channel < 3; ++channel)
        next = std::copy_n(&texture.halvesOf(texel)[channel * texture.coefficients()], result.coefficients(), next);
    }
  }
  return result;
}

// A mirrored mesh gets its original winding back meanwhile, so that its vertices are renumbered like those of its
// texture's layout.
Mesh texturedFacesOf(Mesh mesh, std::span<const size_t> faces, int degree) {
  const bool mirrored = mesh.shMirrored;
  if (mirrored) mesh.turnFacesOver();
  Mesh result = facesOf(mesh, faces);
  result.shTexture = std::make_shared<const ShTexture>(facesOf(*mesh.shTexture, faces, degree));
  if (mirrored) result.turnFacesOver();
  return result;
}

// Each overload returns null if the subset would be the whole model.
SharedModel keptOf(const Mesh& mesh, std::span<const size_t> kept, int maxShDegree) {
  const int degree = mesh.shTexture ? mesh.shTexture->degree : 0;
  if (kept.size() == mesh.size() && degree <= maxShDegree) return nullptr;
  return share(mesh.shTexture ? texturedFacesOf(mesh, kept, std::min(degree, maxShDegree)) : facesOf(mesh, kept));
}

template <StoredInRows Kind>
SharedModel keptOf(const Kind& kind, std::span<const size_t> kept, int maxShDegree) {
  bool isWhole = kept.size() == kind.size();
  if constexpr (Splats<Kind>) isWhole = isWhole && kind.shDegree <= maxShDegree;
  return isWhole ? nullptr : share(subsetOf(kind, kept, maxShDegree));
}

}  // namespace

std::vector<size_t> renumberVertices(std::span<Triangle> triangles, size_t vertexCount) {
  constexpr uint32_t kUnused = std::numeric_limits<uint32_t>::max();
  std::vector<uint32_t> newFromOld(vertexCount, kUnused);
  std::vector<size_t> vertices;
  for (Triangle& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      uint32_t& vertex = newFromOld[triangle[corner]];
      if (vertex == kUnused) {
        vertex = vertices.size();
        vertices.push_back(triangle[corner]);
      }
      triangle[corner] = vertex;
    }
  }
  return vertices;
}

SharedModel sharedSubsetOf(const SharedModel& model, std::span<const size_t> kept, int maxShDegree) {
  assert(std::ranges::is_sorted(kept));
  const SharedModel subset = std::visit([&](const auto& kind) { return keptOf(kind, kept, maxShDegree); }, *model);
  return subset ? subset : model;
}

}  // namespace terrazzo
