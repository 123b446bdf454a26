// Reads and writes blocks.json, which lists the blocks of a split dataset. docs/reference/clusters.md describes it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrazzo/core/maths.h"

namespace terrazzo::blocks {

inline constexpr int kManifestVersion = 1;
inline constexpr const char* kManifestFile = "blocks.json";
inline constexpr const char* kRunFolder = "run";  // in a block's folder
inline constexpr int kMaxBlocks = 1000;

// The points p with dot(normal, p) >= offset.
struct HalfSpace {
  Vec3d normal;  // of unit length
  double offset;
};

// A convex part of space, which need not be bounded.
struct Region {
  std::vector<HalfSpace> sides;

  // Returns how far inside the region a point is, or a negative value outside. The value changes by no more than the
  // point moves.
  double depthOf(const Vec3d& point) const;
  bool contains(const Vec3d& point) const { return depthOf(point) >= 0; }
};

struct Block {
  std::string name;  // of its folder, beside the manifest
  Region region;
  size_t views = 0;  // the number of training views
};

// `folder` is the one that holds the blocks. Both throw FileError.
std::vector<Block> readManifest(const std::filesystem::path& folder);
void saveManifest(const std::filesystem::path& folder, const std::vector<Block>& blocks);

}  // namespace terrazzo::blocks
