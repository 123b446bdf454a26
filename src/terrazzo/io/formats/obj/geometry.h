#pragma once

#include <array>
#include <map>
#include <string>

#include "terrazzo/core/maths.h"
#include "terrazzo/io/file.h"

namespace terrazzo::obj {

inline constexpr uint32_t kNone = UINT32_MAX;

// One corner of a face. Its indices count from 0.
struct Corner {
  uint32_t position = kNone;
  uint32_t uv = kNone;
  uint32_t normal = kNone;

  bool operator==(const Corner&) const = default;
};

struct Face {
  std::array<Corner, 3> corners;
  uint32_t smoothingGroup = 0;  // 0 is flat
};

// The geometry of an OBJ file. Its polygons are triangulated, and every index is in range.
struct Geometry {
  struct Surface {
    std::string material;  // empty for none
    std::vector<Face> faces;
  };

  std::vector<Vec3d> positions;
  std::vector<Vec4> colors;  // linear; empty, or one per position
  std::vector<Vec2> uvs;     // with V down, as a Texture wants it
  std::vector<Vec3> normals;
  std::vector<Surface> surfaces;  // one per material, in order of first use
  std::vector<std::string> materialLibraries;
  std::map<std::string, size_t> dropped;
};

// Throws Error.
Geometry parseGeometry(ByteView bytes);

}  // namespace terrazzo::obj
