// The instances of a frame as its camera sees them.
#pragma once

#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/render/cpu/packed_model.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo::cpu {

// The camera, in floats.
struct View {
  View() = default;
  View(const DrawList& list, const Camera& camera);

  int width = 0;
  int height = 0;
  Vec2 focal{0};
  Vec2 principal{0};
  Vec2 minSlope{0};  // see JacobianLimits
  Vec2 maxSlope{0};
  Mat3 worldFromCamera{1};
  Vec3 background{0};
  Lighting lighting;  // in the camera's frame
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
  uint32_t id;
};

struct GaussianDraw {
  Placement placement;
  const PackedGaussians* packed;
  float log2Opacity;
  Mat3 shFromCamera;
  Mat3 cofactors;  // of `linear`, up to a positive factor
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
};

struct MeshDraw {
  Placement placement;
  const PackedMesh* packed;
  const Mesh* mesh;
  Mat4d cameraFromModel;
  Mat4d screenFromModel;  // gives (x z, y z, z), with x and y in pixels
  Mat3d normalFromModel;
  AttributeLayout attributes;
  bool mirrored;
  bool seeThrough;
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

class Draws {
 public:
  View view;
  DrawsOfKind<GaussianDraw> gaussians;
  DrawsOfKind<MeshDraw> meshes;  // the opaque ones first

  // Places and culls. The draws point into the models of `list`.
  void prepare(const DrawList& list, const Camera& camera);

 private:
  // Saves asking the shared cache for a model that the same instance had in the last frame.
  struct Remembered {
    std::weak_ptr<const Model> model;
    std::shared_ptr<const PackedModel> packed;
  };
  // The visible groups of a run of instances.
  struct alignas(64) Share {
    std::vector<VisibleGroup> gaussians;
    std::vector<VisibleGroup> opaque;
    std::vector<VisibleGroup> seeThrough;
  };

  void prepareInstance(const Instance& instance, uint32_t index, const Camera& camera, Share& share);
  void join(std::vector<VisibleGroup> Share::*part, std::vector<VisibleGroup>& visible) const;

  std::vector<Remembered> remembered_;
  std::vector<Share> shares_;
};

}  // namespace terrazzo::cpu
