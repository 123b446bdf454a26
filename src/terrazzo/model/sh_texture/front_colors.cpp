#include "terrazzo/model/sh_texture/front_colors.h"

#include <cassert>

#include "terrazzo/core/color.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/model/welded_mesh.h"

namespace terrazzo {
namespace {

constexpr size_t kColoredFacesPerTask = 256;

// The factor by which a cosine-weighted mean scales each SH band (Ramamoorthi and Hanrahan).
constexpr std::array<float, kMaxShDegree + 1> kCosineLobe{1, 2.0F / 3, 1.0F / 4, 0};

constexpr double kClearLean = 0.1;     // of the whole variation; with less, the winding decides
constexpr double kSmoothCosine = 0.7;  // a face that is farther from its corner's normal keeps its own

// Training moves a colour away from its mean most in the directions that were photographed.
struct Variation {
  Vec3d lean{0};  // the sum of the directions of sight, each times the squared difference from the mean
  double total = 0;

  void operator+=(const Variation& other) {
    lean += other.lean;
    total += other.total;
  }
};

class VariationProbe {
 public:
  // The samples cover half the sphere. In the opposite directions, only the odd bands change their sign.
  VariationProbe() {
    for (size_t i = 0; i < kSights; ++i) {
      sights_[i] = sphereDirection(i, 2 * kSights);
      bases_[i] = shBasis(sights_[i]);
    }
  }

  Variation ofFace(const ShTexture& texture, size_t face) const {
    constexpr uint32_t kMostTexels = 16;
    const uint32_t first = texture.layout->firstTexelOf(face);
    const uint32_t end = texture.layout->firstTexelOf(face + 1);
    Variation variation;
    for (uint32_t texel = first; texel < end; texel += (end - first) / kMostTexels + 1) {
      std::array<double, kMaxShCoefficients> grey{};
      for (size_t k = 1; k < texture.coefficients(); ++k) grey[k] = glm::dot(texture.coefficient(texel, k), Vec3(1));
      for (size_t i = 0; i < kSights; ++i) {
        const auto band = [&](int degree) {
          double sum = 0;
          for (int k = degree * degree; k < shCoefficientCount(degree); ++k) sum += grey[k] * bases_[i][k];
          return sum;
        };
        const double even = band(2);
        const double odd = band(1) + band(3);
        variation += {2 * even * odd * sights_[i], even * even + odd * odd};
      }
    }
    return variation;
  }

 private:
  static constexpr size_t kSights = 16;
  std::array<Vec3d, kSights> sights_{};
  std::array<std::array<double, kMaxShCoefficients>, kSights> bases_{};
};

// Finds the head-on view direction at each corner. Faces share it where they meet, so that no edge shows.
class HeadOnSights {
 public:
  HeadOnSights(const ShTexture& texture, bool twoSided)
      : layout_(*texture.layout),
        placeOfVertex_(WeldedMesh(layout_.positions(), {}).placeOfVertex),
        ofFace_(layout_.triangles().size()),
        ofPlace_(placeOfVertex_.size()) {
    const std::vector<Variation> around =
        twoSided ? variationsByPlace(texture) : std::vector<Variation>(ofPlace_.size());
    for (size_t face = 0; face < ofFace_.size(); ++face) {
      const std::array<Vec3, 3> corners = layout_.cornersOf(face);
      Vec3d inward = glm::cross(Vec3d(corners[2] - corners[0]), Vec3d(corners[1] - corners[0]));
      Variation variation;
      for (int corner = 0; corner < 3; ++corner) variation += around[placeOf(face, corner)];
      if (glm::dot(variation.lean, inward) < -kClearLean * variation.total * glm::length(inward)) inward = -inward;
      ofFace_[face] = unitOrZero(inward);
      for (int corner = 0; corner < 3; ++corner) ofPlace_[placeOf(face, corner)] += inward;
    }
  }

  Vec3d at(size_t face, int corner) const {
    const Vec3d shared = unitOrZero(ofPlace_[placeOf(face, corner)]);
    return glm::dot(shared, ofFace_[face]) > kSmoothCosine ? shared : ofFace_[face];
  }

 private:
  uint32_t placeOf(size_t face, int corner) const { return placeOfVertex_[layout_.triangles()[face][corner]]; }

  std::vector<Variation> variationsByPlace(const ShTexture& texture) const {
    const VariationProbe probe;
    std::vector<Variation> byFace(ofFace_.size());
    parallelRanges(byFace.size(), kColoredFacesPerTask, [&](size_t begin, size_t end) {
      texture.halves.pager.keepToCap();
      for (size_t face = begin; face < end; ++face) byFace[face] = probe.ofFace(texture, face);
    });
    std::vector<Variation> byPlace(ofPlace_.size());
    for (size_t face = 0; face < byFace.size(); ++face) {
      for (int corner = 0; corner < 3; ++corner) byPlace[placeOf(face, corner)] += byFace[face];
    }
    return byPlace;
  }

  const TexelLayout& layout_;
  std::vector<uint32_t> placeOfVertex_;
  std::vector<Vec3d> ofFace_;
  std::vector<Vec3d> ofPlace_;
};

Vec3 meanColorAbout(const ShTexture& texture, size_t texel, const Vec3d& sight) {
  const auto basis = shBasis(sight);
  Vec3 color(0.5F);
  for (int band = 0; band <= texture.degree && kCosineLobe[band] > 0; ++band) {
    for (int k = band * band; k < shCoefficientCount(band); ++k)
      color += kCosineLobe[band] * static_cast<float>(basis[k]) * texture.coefficient(texel, k);
  }
  return color;
}

}  // namespace

std::vector<ByteColor> frontColors(const Mesh& mesh) {
  assert(mesh.shTexture);
  const ShTexture& texture = *mesh.shTexture;
  const TexelLayout& layout = *texture.layout;
  const HeadOnSights sights(texture, mesh.material.twoSided);
  std::vector<ByteColor> colors(layout.texelCount());
  parallelRanges(layout.grids().size(), kColoredFacesPerTask, [&](size_t begin, size_t end) {
    texture.halves.pager.keepToCap();
    for (size_t face = begin; face < end; ++face) {
      const TexelGrid& grid = layout.grids()[face];
      const Mat3d fromBase(sights.at(face, grid.base), sights.at(face, (grid.base + 1) % 3),
                           sights.at(face, (grid.base + 2) % 3));
      layout.forEachTexel(face, [&](uint32_t texel, int column, int row) {
        const double up = (row + 0.5) / grid.rows;
        const double along = (column + 0.5) / grid.columns - up * grid.apexShare();
        const Vec3d sight = unitOrZero(fromBase * Vec3d(1 - along - up, along, up));
        const Vec3 color = meanColorAbout(texture, texel, sight) * Vec3(mesh.material.baseColor);
        colors[texel] = {byteFromUnit(color.r), byteFromUnit(color.g), byteFromUnit(color.b)};
      });
    }
  });
  return colors;
}

std::vector<Vec3> meansByFace(const TexelLayout& layout, std::span<const ByteColor> colors) {
  assert(colors.size() >= layout.texelCount());
  std::vector<Vec3> means(layout.grids().size());
  for (size_t face = 0; face < means.size(); ++face) {
    Vec4d sum(0);
    for (size_t texel = layout.firstTexelOf(face); texel < layout.firstTexelOf(face + 1); ++texel)
      sum += Vec4d(colors[texel], 255);
    means[face] = sum / sum.a;
  }
  return means;
}

Mesh withFrontFaceColors(Mesh mesh) {
  assert(mesh.shTexture);
  for (const Vec3& mean : meansByFace(*mesh.shTexture->layout, frontColors(mesh)))
    mesh.faceColors.emplace_back(mean, 1);
  mesh.shTexture = nullptr;
  mesh.material.baseColor = Vec4(Vec3(1), mesh.material.baseColor.a);
  return mesh;
}

}  // namespace terrazzo
