// A light's shadow maps, and the format of their texels. A map is a mip chain of two-layer texels, after "Deep Shadow
// Maps", so that a penumbra of any width takes the same few reads.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "terrazzo/core/image.h"
#include "terrazzo/core/maths.h"

namespace terrazzo {

// The texels of a map that stays on the GPU that drew it.
struct DeviceShadow {
  virtual ~DeviceShadow() = default;
};

// How the frame of a map's eye leads to its texels. Texel centres are whole numbers, and border texels are empty.
struct ShadowProjection {
  static constexpr int kMaxLevels = 16;
  static constexpr int kLeastSide = 5;

  int width = 0;
  int height = 0;
  int levels = 1;
  std::array<int32_t, kMaxLevels> firsts{};  // the index of each level's first texel, and then the number of texels
  bool isPerspective = false;
  double focal = 0;  // texels for a unit of length, or in a perspective map for a unit of slope
  Vec2d principal{0};
  double firstDepth = 0;  // which a texel stores as 0
  double stepsPerUnit = 0;
  double spread = 0;  // the half width of a penumbra, over the distance from its caster

  // A level has half the resolution of the one before, and a border wide enough for its blur.
  glm::ivec2 sizeOf(int level) const { return ((glm::ivec2(width, height) - kLeastSide) >> level) + kLeastSide; }
};

struct ShadowMap : ShadowProjection {
  static constexpr int kDepthSteps = 0xFFFF;
  static constexpr int kAlphaSteps = 0xFFFF;
  // A lookup moves this many texels along a mesh's normal, and then towards the light.
  static constexpr double kNormalOffset = 1.5;
  static constexpr double kDepthBias = 0.5;
  // A receiver's plane is followed from texel to texel up to this slope. Coarse levels add a bias of this much of it.
  static constexpr double kMostSlope = 4;
  static constexpr double kSlopeBias = 0.5;
  // A level blurs as much as a disc whose radius is one of its texels over this.
  static constexpr double kTexelsPerRadius = 0.78;
  // The second search for blockers is at most this many levels finer than the first. A coarse texel may have merged a
  // blocker with a farther mesh, and a search that trusted it would give a hard edge.
  static constexpr int kMostNarrowing = 2;
  // Where the meshes' alpha in the map is below this, the shadow of splats on them fades out.
  static constexpr float kLeastAlpha = 0.02F;

  // Each of a texel's two layers has a depth in its high half, and in its low half the share of the light that it
  // stops. An empty layer is 0.
  using Texel = std::array<uint32_t, 2>;

  Mat4d eyeFromCamera{1};
  std::vector<Texel> texels;  // of all levels

  // If splats cast shadows: the alpha of the solid meshes in the low byte, and in the next that alpha times the
  // transmittance of the splats in front of them.
  std::vector<uint32_t> underSplats;
  float splatShare = 0;  // how much of that shadow counts

  // The depth of the first splats, at a lower resolution, or 0. They catch a mesh's shadow, so that it does not fall
  // again on what is over `catchDistance` beyond them. It may be empty.
  FloatImage catchers;
  double catchDistance = 0;

  std::shared_ptr<DeviceShadow> onDevice;  // a GPU sets this instead of `texels` and `underSplats`
};

struct LightShadow {
  float strength = 0;
  std::vector<ShadowMap> maps;  // one, or the faces of a cube. What they stop adds up, so that no seam shows.
};

enum class ReceiverKind {
  Splat,
  SeeThroughMesh,
  SolidMesh,  // splats cast shadows on it too
};

}  // namespace terrazzo
