#include <fmt/format.h>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/formats/spz/container.h"
#include "terrazzo/io/formats/spz/spz.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/compression.h"

namespace terrazzo {
namespace {

Vec3 tripleAt(const uint8_t* bytes) { return {bytes[0], bytes[1], bytes[2]}; }

Vec3 positionAt(const uint8_t* bytes, uint32_t version, float step) {
  if (version == 1) return {halfAt(bytes), halfAt(bytes + 2), halfAt(bytes + 4)};
  Vec3 steps;
  for (int axis = 0; axis < 3; ++axis, bytes += 3) {
    steps[axis] = bytes[0] + 256 * bytes[1] + 65536 * static_cast<int8_t>(bytes[2]);
  }
  return steps * step;
}

Quat rotationAt(const uint8_t* bytes, uint32_t version) {
  if (version < 3) {
    const Vec3 xyz = tripleAt(bytes) / 127.5F - 1.0F;
    return {std::sqrt(std::max(0.0F, 1 - glm::dot(xyz, xyz))), xyz};
  }
  auto word = storedAt<uint32_t>(bytes);
  SmallestThree three{.omitted = static_cast<int>(word >> 30)};
  for (int i = 2; i >= 0; --i, word >>= 10) three.rest[i] = (word & 511) / 511.0F * (1 - (word & 512) / 256.0F);
  const Vec4 xyzw = three.components();
  return {xyzw.w, Vec3(xyzw)};
}

// A parent repeats its children more coarsely, so the leaves alone are the whole model.
void keepLeaves(const spz::Container& packed, DecodedSpz& decoded) {
  Gaussians& gaussians = decoded.gaussians;
  size_t kept = 0;
  for (size_t splat = 0; splat < gaussians.size(); ++splat) {
    if (!packed.isLeaf(splat)) continue;
    gaussians.opacityLogits[splat] = logitFromByte(std::min(255, 2 * *packed.at(spz::kAlphas, splat)));
    gaussians.copySplat(splat, kept++);
  }
  decoded.warnings.push_back(fmt::format(
      "of Spark's levels of detail, only the finest is read; {} coarser splats are left out", gaussians.size() - kept));
  gaussians.resize(kept);
}

}  // namespace

bool looksLikeSpz(const InputFile& file) {
  return looksLikeGzip(file.bytes()) || asText(file.bytes()).starts_with("NGSP");
}

DecodedSpz decodeSpz(ByteView bytes) {
  const spz::Container packed(bytes);
  const spz::Header& header = packed.header();
  DecodedSpz decoded{.frame = packed.frame(), .warnings = shDegreeWarnings(header.shDegree)};
  Gaussians& gaussians = decoded.gaussians;
  gaussians.shDegree = std::min<int>(header.shDegree, kMaxShDegree);
  gaussians.antialiased = (header.flags & spz::kAntialiased) != 0;
  gaussians.resize(header.count);
  const float step = std::ldexp(1.0F, -header.fractionalBits);
  parallelRanges(header.count, kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      gaussians.positions[splat] = positionAt(packed.at(spz::kPositions, splat), header.version, step);
      gaussians.opacityLogits[splat] = logitFromByte(*packed.at(spz::kAlphas, splat));
      gaussians.logScales[splat] = tripleAt(packed.at(spz::kScales, splat)) / 16.0F - 10.0F;
      gaussians.rotations[splat] = rotationAt(packed.at(spz::kRotations, splat), header.version);
      const std::span<Vec3> sh = gaussians.shOf(splat);
      sh[0] = (tripleAt(packed.at(spz::kColors, splat)) / 255.0F - 0.5F) / spz::kColorPerDc;
      const uint8_t* higher = packed.at(spz::kSh, splat);
      for (size_t k = 1; k < sh.size(); ++k, higher += 3) sh[k] = tripleAt(higher) / 128.0F - 1.0F;
    }
  });
  if ((header.flags & spz::kHasLevels) != 0) keepLeaves(packed, decoded);
  if (const int unknown = header.flags & ~(spz::kAntialiased | spz::kHasExtensions | spz::kHasLevels))
    decoded.warnings.push_back(fmt::format("has the unknown flags {:#04x}, so it may be misread", unknown));
  return decoded;
}

Asset readSpz(const InputFile& file, const LoadOptions& options) {
  DecodedSpz decoded = decodeSpz(file.bytes());
  Asset asset = splatAsset(std::move(decoded.gaussians), std::move(decoded.warnings));
  asset.parts.front().assetFromModel = Mat4d(decoded.frame.value_or(options.spzFrame).rdfFromFrame());
  return asset;
}

}  // namespace terrazzo
