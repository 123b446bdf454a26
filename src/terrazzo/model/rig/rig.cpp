#include "terrazzo/model/rig/rig.h"

#include <algorithm>

namespace terrazzo {
namespace {

const Rig::Motions kNoMotions;
const Rig::Motion kNoMotion;

Mat4d parentFromNode(const Rig::Node& node, const Rig::Motion& motion, double time) {
  if (node.matrix) return *node.matrix;
  return composeTransform(motion.translation.at(time, node.translation), motion.rotation.at(time, node.rotation),
                          motion.scale.at(time, node.scale));
}

}  // namespace

RigPose::RigPose(const Rig& rig) : RigPose(rig, kNoMotions, 0) {}

RigPose::RigPose(const Rig& rig, const Rig::Motions& motions, double time)
    : rig_(rig), motions_(motions), time_(time), nodes_(rig.nodes.size()) {
  for (const size_t index : rig.parentsFirst) {
    const Rig::Node& node = rig.nodes[index];
    const Rig::Motion& motion = motionOf(index);
    const PosedNode parent = node.parent ? nodes_[*node.parent] : PosedNode{};
    nodes_[index] = {.assetFromNode = parent.assetFromNode * parentFromNode(node, motion, time),
                     .visible = parent.visible && motion.visible.at(time, node.visible ? 1 : 0) != 0,
                     .moves = parent.moves || motion.moves()};
  }
}

const Rig::Motion& RigPose::motionOf(size_t node) const {
  const auto found = motions_.find(node);
  return found == motions_.end() ? kNoMotion : found->second;
}

// Only the joints place a skinned mesh, so it can be given any frame. Its node's frame is used, since that says whether
// it is mirrored.
Mat4d RigPose::assetFromModel(const Rig::Attachment& attachment) const {
  Mat4d frame = nodes_[attachment.node].assetFromNode;
  if (!attachment.skin) return frame;
  if (glm::determinant(frame) == 0) frame = Mat4d(1);
  frame[3] = nodes_[attachment.skin->front().node].assetFromNode[3];  // near the vertices, so that floats suffice
  return frame;
}

std::vector<Mat4d> RigPose::modelFromBind(const Rig::Attachment& attachment) const {
  std::vector<Mat4d> matrices;
  if (!attachment.skin) return matrices;
  const Mat4d modelFromAsset = glm::inverse(assetFromModel(attachment));
  for (const Rig::Joint& joint : *attachment.skin) {
    matrices.push_back(modelFromAsset * nodes_[joint.node].assetFromNode * joint.jointFromBind);
  }
  return matrices;
}

std::vector<SharedModel> RigPose::models(const Rig::Attachment& attachment) const {
  const std::vector<Track<double>>& tracks = motionOf(attachment.node).morphWeights;
  std::vector<double> weights = attachment.morphWeights;
  for (size_t i = 0; i < std::min(weights.size(), tracks.size()); ++i) weights[i] = tracks[i].at(time_, weights[i]);
  const auto moves = [&](const Rig::Joint& joint) { return nodes_[joint.node].moves; };
  const bool skinMoves =
      attachment.skin && (nodes_[attachment.node].moves || std::ranges::any_of(*attachment.skin, moves));
  const bool deforms = skinMoves || weights != attachment.morphWeights;
  const std::vector<Mat4d> joints = modelFromBind(attachment);
  std::vector<SharedModel> posed;
  posed.reserve(attachment.shapes.size());
  for (const Rig::Shape& shape : attachment.shapes) {
    posed.push_back(deforms && shape.deformable ? share(deformed(*shape.deformable, weights, joints)) : shape.atRest);
  }
  return posed;
}

std::vector<Asset::Part> RigPose::parts() const {
  std::vector<Asset::Part> visible;
  for (const Rig::Attachment& attachment : rig_.attachments) {
    if (!nodes_[attachment.node].visible) continue;
    const std::vector<SharedModel> posed = models(attachment);
    for (const Mat4d& nodeFromCopy : attachment.nodeFromCopies) {
      const Mat4d assetFromCopy = assetFromModel(attachment) * nodeFromCopy;
      for (const SharedModel& model : posed) visible.push_back({attachment.name, model, assetFromCopy});
    }
  }
  return visible;
}

}  // namespace terrazzo
