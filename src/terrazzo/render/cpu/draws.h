// The instances of a frame as its camera sees them.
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

struct SplatDraw : PlacedSplats {
  const PackedSplats* packed = nullptr;
  const PackedPose* pose = nullptr;       // null at rest
  const uint32_t* culledLanes = nullptr;  // see DecodedAnchors
};

// Where each of the values that vary over a triangle is among them, or kAbsent.
struct AttributeLayout {
  static constexpr int kAbsent = -1;
  static constexpr int kNormal = 0;
  static constexpr int kMaxCount = 17;

  int count = 3;
  int color = kAbsent;
  std::array<int, 2> uvs{kAbsent, kAbsent};
  int textureAxes = kAbsent;  // the directions of +u and +v, for a normal map
  int shSight =
      kAbsent;  // from the camera, in the frame of an SH texture whose mesh has moved; its places are UV set 0
};

struct MeshDraw : PlacedMesh {
  const PackedMesh* packed;
  const Mesh* mesh;
  Mat4d screenFromModel;  // gives (x w, y w, w), with x and y in pixels; or the camera's frame if the view is curved
  AttributeLayout attributes;
  bool parallel;
};

// Sixteen slots of a frame: a group that culling kept.
struct VisibleGroup {
  uint32_t draw;
  uint32_t group;
};

template <class Draw>
struct DrawsOfKind {
  std::vector<Draw> draws;  // by instance; valid where a visible group names them
  std::vector<VisibleGroup> visible;

  const Draw& drawOf(int32_t slot) const { return draws[visible[slot / kLanes].draw]; }
  size_t packedIndexOf(int32_t slot) const { return size_t{visible[slot / kLanes].group} * kLanes + slot % kLanes; }
};

// Splats that change from frame to frame, so that whoever changes them keeps them packed.
struct LearnedSplats {
  const PackedSplats* packed = nullptr;
  Vec3d origin{0};  // in the world
  int shDegree = 0;
  double nearPlane = 0;  // see modelNearPlane()
  bool solid = false;    // triangles that are drawn as an opaque mesh, which is the last instance of the pass
  // If they are anchors, `packed` is the splats() of `decoded`, which each frame fills. If they have a margin, their
  // occluder is the last of the pass.
  const PackedAnchors* anchors = nullptr;
  DecodedAnchors* decoded = nullptr;
};

class Draws {
 public:
  explicit Draws(DerivedCache& cache) : cache_(&cache) {}

  View view;
  BinLens binLens;  // if the view is curved
  DrawsOfKind<SplatDraw> splats;
  DrawsOfKind<MeshDraw> meshes;  // the opaque ones first
  bool withTriangleSplats = false;

  // What the depth pass chooses from, and what it leaves.
  std::vector<uint32_t> opaqueMeshes;  // among meshes.draws
  uint32_t firstOccluder = 0;          // likewise; they come after the instances
  size_t work = 0;                     // see hidableWork()
  DepthPyramid pyramid;

  // Anchors that need a pyramid of their occluder alone, since other things may hide too.
  struct Proxied {
    DecodedAnchors* anchors;
    uint32_t occluder;  // among meshes.draws
  };
  std::vector<Proxied> needingOwnPyramid;

  // The draws point into `pass`, its models and its lights. Learned splats are the last draw of splats.
  void place(const Pass& pass, const LearnedSplats* learned);

  // Lists the groups that are in view and not hidden.
  GroupCounts cull();
  size_t decodedAnchors() const;

  // For the meshes that are listed.
  void prepareLens() { binLens.prepare(pass_->camera, !meshes.visible.empty(), *cache_); }

 private:
  // Saves asking the shared cache for a model that the same instance had in the last frame.
  struct Remembered {
    std::weak_ptr<const Model> model;
    std::shared_ptr<const PackedModel> packed;
    std::shared_ptr<const PackedPose> pose;
    std::shared_ptr<DecodedAnchors> decoded;  // null unless it is of anchors
  };
  // The visible groups of a run of instances.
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
  const Pass* pass_ = nullptr;  // until the frame is culled
  const LearnedSplats* learned_ = nullptr;
  std::vector<Remembered> remembered_;
  std::vector<std::shared_ptr<const ClusteredMesh>> occluders_;
  std::vector<Share> shares_;
};

}  // namespace terrazzo::cpu
