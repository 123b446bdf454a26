#include "terrazzo/model/model.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/model/material_textures.h"
#include "terrazzo/model/sh_texture/sh_texture.h"

namespace terrazzo {
namespace {

void requireLength(const char* name, size_t length, size_t expected) {
  if (length != expected) throw Error(fmt::format("a model has {} {} where {} are needed", length, name, expected));
}

void requireNoneOrAll(const char* name, size_t length, size_t expected) {
  if (length != 0) requireLength(name, length, expected);
}

void validateColors(const Splats auto& splats) {
  if (splats.shDegree < 0 || splats.shDegree > kMaxShDegree) {
    throw Error(fmt::format("SH degree {} is outside 0 to {}", splats.shDegree, kMaxShDegree));
  }
  requireLength("opacities", splats.opacityLogits.size(), splats.size());
  requireLength("SH coefficients", splats.sh.size(), splats.size() * splats.shCount());
}

void validateKind(const Gaussians& gaussians) {
  validateColors(gaussians);
  requireLength("scales", gaussians.logScales.size(), gaussians.size());
  requireLength("rotations", gaussians.rotations.size(), gaussians.size());
}

void validateKind(const TriangleSplats& splats) {
  validateColors(splats);
  requireLength("corners", splats.positions.size(), 3 * splats.size());
  requireLength("sigmas", splats.sigmas.size(), splats.size());
}

void validateKind(const Anchors& anchors) { validateAnchors(anchors); }

void validateTexture(const Texture& texture) {
  if (!texture) return;
  const ByteImage& image = *texture.image;
  if (image.empty() || image.channels != 4 || image.width > kMaxImageSide || image.height > kMaxImageSide) {
    throw Error(fmt::format("a texture must be RGBA, with sides from 1 to {}", kMaxImageSide));
  }
  if (texture.uvSet != 0 && texture.uvSet != 1) throw Error("a texture must use UV set 0 or 1");
}

void validateKind(const Mesh& mesh) {
  const size_t vertices = mesh.positions.size();
  requireNoneOrAll("normals", mesh.normals.size(), vertices);
  requireNoneOrAll("vertex colours", mesh.colors.size(), vertices);
  requireNoneOrAll("face colours", mesh.faceColors.size(), mesh.size());
  for (const auto& uvs : mesh.uvs) requireNoneOrAll("texture coordinates", uvs.size(), vertices);
  for (const Triangle& triangle : mesh.triangles) {
    const size_t highest = std::max({triangle.x, triangle.y, triangle.z});
    if (highest >= vertices)
      throw Error(fmt::format("a face uses vertex {}, but there are only {}", highest, vertices));
  }
  if (mesh.shTexture) validateShTexture(mesh);
  const Material& material = mesh.material;
  if (const auto& glass = material.refraction;
      glass && !(glass->thickness >= 0 && glass->index >= 1 && std::isfinite(glass->thickness + glass->index) &&
                 glass->transmission >= 0 && glass->transmission <= 1)) {
    throw Error("glass needs a thickness of 0 or more, an index of 1 or more, and a transmission from 0 to 1");
  }
  for (const Texture* texture : texturesOf(material)) {
    validateTexture(*texture);
  }
}

void validateKind(const PointCloud& cloud) {
  requireNoneOrAll("point colours", cloud.colors.size(), cloud.size());
  requireNoneOrAll("normals", cloud.normals.size(), cloud.size());
}

}  // namespace

void validate(const Model& model) {
  std::visit([](const auto& kind) { validateKind(kind); }, model);
}

}  // namespace terrazzo
