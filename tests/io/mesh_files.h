// What the tests of mesh formats and images share.
#pragma once

#include <gmock/gmock.h>

#define GLM_ENABLE_EXPERIMENTAL  // GLM counts its printing of vectors as experimental.
#include <glm/gtx/io.hpp>

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/image_file.h"

namespace terrazzo::test {

inline const Mesh& meshOf(const Asset& asset, size_t part = 0) { return std::get<Mesh>(*asset.parts.at(part).model); }

inline Vec3d placedVertex(const Asset& asset, size_t part, size_t vertex) {
  return transformPoint(asset.parts.at(part).assetFromModel, meshOf(asset, part).positions.at(vertex));
}

inline ByteImage rowOfPixels(int channels, const Bytes& values) {
  ByteImage image(static_cast<int>(values.size()) / channels, 1, channels);
  image.values = values;
  return image;
}

MATCHER_P(IsNear, expected, "") { return glm::distance(arg, std::remove_cvref_t<decltype(arg)>(expected)) < 1e-5; }

}  // namespace terrazzo::test
