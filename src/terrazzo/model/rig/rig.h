// The animation rig of an asset: a tree of nodes, the models attached to them, and each clip's keyframes.
#pragma once

#include <optional>
#include <vector>

#include "terrazzo/model/asset.h"
#include "terrazzo/model/rig/deformable.h"
#include "terrazzo/model/track.h"

namespace terrazzo {

struct Rig {
  struct Node {
    std::optional<size_t> parent;
    Vec3d translation{0};
    Quatd rotation{1, 0, 0, 0};
    Vec3d scale{1};
    std::optional<Mat4d> matrix;  // in place of the three above
    bool visible = true;          // false hides its descendants too
  };

  struct Joint {
    size_t node = 0;
    Mat4d jointFromBind{1};
  };
  using Skin = std::vector<Joint>;

  struct Shape {
    SharedModel atRest;
    std::shared_ptr<const Deformable> deformable;  // null if it is rigid
  };

  // The models attached to one node.
  struct Attachment {
    std::string name;
    size_t node = 0;
    std::shared_ptr<const Skin> skin;  // may be null
    std::vector<double> morphWeights;
    std::vector<Shape> shapes;
    std::vector<Mat4d> nodeFromCopies;  // each copy draws every shape
  };

  // The tracks of one clip for one node. An empty track leaves its value at rest.
  struct Motion {
    Track<Vec3d> translation;
    Track<Quatd> rotation;
    Track<Vec3d> scale;
    Track<double> visible;
    std::vector<Track<double>> morphWeights;

    bool moves() const { return !translation.empty() || !rotation.empty() || !scale.empty(); }
  };
  using Motions = std::map<size_t, Motion>;  // by node

  std::vector<Node> nodes;
  std::vector<size_t> parentsFirst;  // every node, each after its parent
  std::vector<Attachment> attachments;
  std::vector<Motions> clips;  // as in Asset::clips
};

// Where a rig's nodes are at one time. `rig` and `motions` must outlive it.
class RigPose {
 public:
  explicit RigPose(const Rig& rig);  // at rest
  RigPose(const Rig& rig, const Rig::Motions& motions, double time);

  // Returns one matrix per joint, or none without a skin.
  std::vector<Mat4d> modelFromBind(const Rig::Attachment& attachment) const;

  // Returns the visible parts. A shape that the motions do not deform keeps its model.
  std::vector<Asset::Part> parts() const;

 private:
  struct PosedNode {
    Mat4d assetFromNode{1};
    bool visible = true;
    bool moves = false;
  };

  const Rig::Motion& motionOf(size_t node) const;
  Mat4d assetFromModel(const Rig::Attachment& attachment) const;
  std::vector<SharedModel> models(const Rig::Attachment& attachment) const;

  const Rig& rig_;
  const Rig::Motions& motions_;
  double time_;
  std::vector<PosedNode> nodes_;
};

}  // namespace terrazzo
