// The draws of a pass: each instance placed in the camera's frame, and the groups of it that survive culling.
#pragma once

#include <vector>

#include "terrazzo/render/cpu/bin/bin_lens.h"
#include "terrazzo/render/cpu/cull/depth_pyramid.h"
#include "terrazzo/render/prepared/clustered_mesh.h"
#include "terrazzo/render/prepared/packed_model.h"
#include "terrazzo/render/prepared/placements.h"

namespace terrazzo::cpu {

class DecodedAnchors;
struct PackedPose;

// The planes of a SurfaceBinding for one group.
struct SurfaceGroup {
  Vec3Lanes normal;
  FloatLanes distance;
};

struct SplatDraw : PlacedSplats {
  const PackedSplats* packed = nullptr;
  const PackedPose* pose = nullptr;       // null unless the splats are deformed
  const uint32_t* culledLanes = nullptr;  // see DecodedAnchors
  const SurfaceGroup* surface = nullptr;  // null unless the splats lie on a surface
  const uint16_t* shownLanes = nullptr;   // of each group; null unless the instance has a mask
};

// The index of each vertex attribute among a triangle's interpolated values, or kAbsent.
struct AttributeLayout {
  static constexpr int kAbsent = -1;
  static constexpr int kNormal = 0;
  static constexpr int kMaxCount = 17;

  int count = 3;
  int color = kAbsent;
  std::array<int, 2> uvs{kAbsent, kAbsent};
  int textureAxes = kAbsent;  // the directions of +u and +v, for a normal map
  // The view direction in the frame of an SH texture whose mesh has moved. Its texel coordinates are UV set 0.
  int shSight = kAbsent;
};

struct MeshDraw : PlacedMesh {
  const PackedMesh* packed;
  const Mesh* mesh;
  Mat4d screenFromModel;  // gives (x w, y w, w), with x and y in pixels; or the camera's frame if the view is curved
  AttributeLayout attributes;
  bool parallel;
};

// A group that culling kept. Its primitives get the sixteen slots from 16 times its index in the visible list.
struct VisibleGroup {
  uint32_t draw;
  uint32_t group;
};

template <class Draw>
struct DrawsOfKind {
  std::vector<Draw> draws;  // one per instance; valid only if a visible group refers to it
  std::vector<VisibleGroup> visible;

  const Draw& drawOf(int32_t slot) const { return draws[visible[slot / kLanes].draw]; }
  size_t packedIndexOf(int32_t slot) const { return size_t{visible[slot / kLanes].group} * kLanes + slot % kLanes; }
};

// The splats being trained. They change in every step, so the trainer keeps them packed.
struct LearnedSplats {
  const PackedSplats* packed = nullptr;
  Vec3d origin{0};  // in the world
  int shDegree = 0;
  double nearPlane = 0;  // see modelNearPlane()
  bool solid = false;    // the triangles are drawn as an opaque mesh, which is the last instance of the pass
  // For anchors, `packed` is decoded->splats(), which each frame refills. If the anchors have a margin, their proxy is
  // the last occluder of the pass.
  const PackedAnchors* anchors = nullptr;
  DecodedAnchors* decoded = nullptr;

  // Only a caller with its own optimizer sets these.
  Mat3d linear{1};  // with `origin`, from the splats' frame to the world
  float filterVariance = kScreenFilterVariance;
  float maxAlpha = kMaxSplatAlpha;
  std::span<const Vec3>
      colors;  // if not empty, these replace the SH, in the model's order, with any sign and unrounded
};

// Each frame calls place(), then runs the depth pass, and then calls cull().
class Draws {
 public:
  explicit Draws(DerivedCache& cache) : cache_(&cache) {}

  View view;
  BinLens binLens;  // if the view is curved
  DrawsOfKind<SplatDraw> splats;
  DrawsOfKind<MeshDraw> meshes;  // the opaque ones first
  bool withTriangleSplats = false;

  // The inputs of the depth pass, and the pyramid that it builds.
  std::vector<uint32_t> opaqueMeshes;  // indices into meshes.draws
  uint32_t firstOccluder = 0;          // an index into meshes.draws; occluders follow the instances
  size_t work = 0;                     // see hidableWork()
  DepthPyramid pyramid;

  // Anchors that must be tested against their proxy alone, when the frame's pyramid holds other things too.
  struct Proxied {
    DecodedAnchors* anchors;
    uint32_t occluder;  // an index into meshes.draws
  };
  std::vector<Proxied> needingOwnPyramid;

  // Places the instances. The draws point into `pass`, its models and its lights. `learned` becomes the last splat
  // draw.
  void place(const Pass& pass, const LearnedSplats* learned);

  // Lists the groups that pass frustum and occlusion culling.
  GroupCounts cull();
  size_t decodedAnchors() const;

  // Prepares the tables of a curved lens. It includes rays if they are asked for, or meshes.visible is not empty.
  void prepareLens(bool withRays = false) {
    binLens.prepare(pass_->camera, withRays || !meshes.visible.empty(), *cache_);
  }

 private:
  // Remembers an instance's packed model from the last frame, which saves a lookup in the shared cache.
  struct Remembered {
    std::weak_ptr<const Model> model;
    std::shared_ptr<const PackedModel> packed;
    std::shared_ptr<const PackedPose> pose;
    std::shared_ptr<DecodedAnchors> decoded;  // null unless the model is anchors
    std::shared_ptr<const std::vector<SurfaceGroup>> surface;
    std::shared_ptr<const std::vector<uint16_t>> shownLanes;
  };
  // The result of one culling task: the visible groups of a range of instances.
  struct alignas(64) Share {
    std::vector<VisibleGroup> splats;
    std::vector<VisibleGroup> opaque;
    std::vector<VisibleGroup> seeThrough;
    GroupCounts counts;
    size_t anchors = 0;
  };

  void placeInstance(uint32_t index);
  void placeLearned(const LearnedSplats& learned);
  void addOccluder(const Occluder& occluder);
  void findWhatMayHide();
  void useProxy(DecodedAnchors& anchors, size_t occluder);
  void cullInstance(uint32_t index, Share& share);
  void join(std::vector<VisibleGroup> Share::*part, std::vector<VisibleGroup>& visible) const;

  DerivedCache* cache_;
  const Pass* pass_ = nullptr;  // valid from place() until the frame is culled
  const LearnedSplats* learned_ = nullptr;
  std::vector<Remembered> remembered_;
  std::vector<std::shared_ptr<const ClusteredMesh>> occluders_;
  std::vector<Share> shares_;
};

}  // namespace terrazzo::cpu
