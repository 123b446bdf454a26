// The instances of a frame as its camera sees them.
#pragma once

#include <vector>

#include "terrazzo/render/cpu/depth_pyramid.h"
#include "terrazzo/render/cpu/lens_tables.h"
#include "terrazzo/render/cpu/packed_model.h"
#include "terrazzo/render/pass.h"

namespace terrazzo::cpu {

struct ClusteredMesh;
class DecodedAnchors;
struct PackedPose;

// The pass and its camera, in floats.
struct View {
  View() = default;
  explicit View(const Pass& pass);

  int width = 0;
  int height = 0;
  Vec2 focal{0};
  Vec2 principal{0};
  Vec2 minSlope{0};  // see JacobianLimits
  Vec2 maxSlope{0};
  Mat3 worldFromCamera{1};
  Vec3 background{0};
  Lens lens;
  bool parallel = false;    // orthographic
  bool curved = false;      // straight lines bend
  float trustedRadius = 0;  // see Optics; infinite without distortion
  float period = 0;         // see columnPeriod()
  const Lights* lights = nullptr;
  float log2MaxAlpha = 0;
  bool whiteMeshes = false;
  bool onlyHidden = false;
  const FloatImage* depthBuffer = nullptr;
};

// A point p of the model is at linear * (p - pivot) + offset in the camera's frame. The pivot is the camera's own
// place in the model, so that what is near the camera keeps its precision however far the model's origin is.
struct Placement {
  Mat3 linear;
  Vec3 pivot;
  Vec3 offset;
  float stretch;  // no vector grows by more
  float nearPlane;
  float opacity;
  Vec3 tint;
  uint32_t id;
};

struct SplatDraw {
  Placement placement;
  const PackedSplats* packed;
  const PackedPose* pose;  // null at rest
  float log2Opacity;
  float log2OpacityScale;
  float splatScale;
  float filterVariance;
  int shDegree;
  float dcBasis;       // 0 leaves the colour of degree 0 out
  CutoutTest cutouts;  // in the camera's frame
  Mat3 shFromCamera;
  Mat3 cofactors;                         // of `linear`, up to a positive factor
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

struct MeshDraw {
  Placement placement;
  const PackedMesh* packed;
  const Mesh* mesh;
  Mat4d cameraFromModel;
  Mat4d screenFromModel;  // gives (x w, y w, w), with x and y in pixels; or the camera's frame if the view is curved
  Mat3d normalFromModel;
  Mat3d shFromCamera;
  AttributeLayout attributes;
  bool mirrored;
  bool seeThrough;
  bool solid;
  bool parallel;
  bool showsNormal;  // in its colour
  float margin;      // of an occluder: it hides only what is that much deeper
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
  View view;
  LensTables lensTables;  // if the view is curved
  DrawsOfKind<SplatDraw> splats;
  DrawsOfKind<MeshDraw> meshes;  // the opaque ones first
  bool withTriangleSplats = false;

  // What the depth pass chooses from, and what it leaves.
  std::vector<uint32_t> opaqueMeshes;  // among meshes.draws
  uint32_t firstOccluder = 0;          // likewise; they come after the instances
  size_t work = 0;                     // that hiding could save, in groups of splats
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
  void prepareLens() { lensTables.prepare(pass_->camera, !meshes.visible.empty()); }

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
  void placeOccluder(const Occluder& occluder);
  void findWhatMayHide();
  void findProxy(size_t instance);
  void useProxy(DecodedAnchors& anchors, size_t occluder);
  void cullInstance(uint32_t index, Share& share);
  void join(std::vector<VisibleGroup> Share::*part, std::vector<VisibleGroup>& visible) const;

  const Pass* pass_ = nullptr;  // until the frame is culled
  const LearnedSplats* learned_ = nullptr;
  std::vector<Remembered> remembered_;
  std::vector<std::shared_ptr<const ClusteredMesh>> occluders_;
  std::vector<Share> shares_;
};

}  // namespace terrazzo::cpu
