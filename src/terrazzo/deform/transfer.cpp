#include "terrazzo/deform/transfer.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo {
namespace {

constexpr size_t kTransferredPerTask = 1024;

// The local affine motion at one element.
struct Motion {
  Vec3d center;
  PolarParts parts;
  Mat3d orthogonal;  // the turn, and the mirror if there is one
  Mat3d linear;
};

class Transfer {
 public:
  Transfer(const Binding& binding, const MovedProxy& moved)
      : binding_(binding), moved_(moved), parts_(moved.positions().size()) {
    parallelRanges(parts_.size(), kTransferredPerTask, [&](size_t begin, size_t end) {
      for (size_t vertex = begin; vertex < end; ++vertex)
        parts_[vertex] = polarParts(moved.gradients().matrices[vertex]);
    });
  }

  // Calls visit(i, motion) for `count` elements at even steps.
  template <class Visit>
  void forEach(size_t count, const Visit& visit) const {
    const size_t elements = elementCount(*binding_.model());
    parallelRanges(count, kTransferredPerTask, [&](size_t begin, size_t end) {
      std::vector<Influence> influences;
      for (size_t i = begin; i < end; ++i) visit(i, motionOf(i * elements / count, influences));
    });
  }

 private:
  // q and -q are the same rotation, so each quaternion is added with the sign that is nearer to the sum.
  Motion motionOf(size_t element, std::vector<Influence>& influences) const {
    binding_.findInfluences(element, influences);
    Vec3d shift(0);
    PolarParts parts{Quatd(0, 0, 0, 0), Mat3d(0)};
    for (const Influence& influence : influences) {
      const double weight = influence.weight;
      const PolarParts& own = parts_[influence.vertex];
      shift += weight *
               (Vec3d(moved_.positions()[influence.vertex]) - Vec3d(binding_.proxy().positions()[influence.vertex]));
      parts.turn += (glm::dot(parts.turn, own.turn) < 0 ? -weight : weight) * own.turn;
      parts.stretch += weight * own.stretch;
    }
    parts.turn = glm::normalize(parts.turn);
    const Mat3d orthogonal = double{moved_.gradients().sign} * glm::mat3_cast(parts.turn);
    const Mat3d linear = orthogonal * parts.stretch;
    const Vec3d offset = binding_.offsetOf(element, influences);
    return {Vec3d(elementCenter(*binding_.model(), element)) + shift + (linear * offset - offset), parts, orthogonal,
            linear};
  }

  const Binding& binding_;
  const MovedProxy& moved_;
  std::vector<PolarParts> parts_;
};

void turnColors(Splats auto& splats, size_t splat, const Motion& motion) {
  if (splats.shDegree > 0) ShRotation(motion.orthogonal).apply(splats.shOf(splat));
}

void carry(Gaussians& splats, size_t splat, const Motion& motion) {
  constexpr double kRounding = 1e-4;  // of the gradients; within it a splat keeps its own axes
  const Mat3d& stretch = motion.parts.stretch;
  const double scale = (stretch[0][0] + stretch[1][1] + stretch[2][2]) / 3;
  splats.positions[splat] = motion.center;
  if (largestStretch(stretch - Mat3d(scale)) < kRounding * scale) {
    splats.rotations[splat] = motion.parts.turn * Quatd(splats.rotations[splat]);
    splats.logScales[splat] += static_cast<float>(std::log(scale));
  } else {
    reshape(splats, splat, motion.linear);
  }
  turnColors(splats, splat, motion);
}

void carry(TriangleSplats& splats, size_t splat, const Motion& motion) {
  const Vec3d center = splats.centerOf(splat);
  for (Vec3& corner : splats.cornersOf(splat)) corner = motion.center + motion.linear * (Vec3d(corner) - center);
  turnColors(splats, splat, motion);
}

template <class MeshOrCloud>
void carry(MeshOrCloud& model, size_t vertex, const Motion& motion) {
  model.positions[vertex] = motion.center;
  if (model.normals.empty()) return;
  const Vec3d normal = normalMatrix(motion.linear) * Vec3d(model.normals[vertex]);
  model.normals[vertex] = glm::length(normal) > 0 ? glm::normalize(normal) : normal;
}

}  // namespace

PolarParts polarParts(const Mat3d& gradient) {
  Mat3d rotation = orthogonalFactor(gradient);
  if (glm::determinant(rotation) < 0) {  // it is mirrored along the axis that it squashes most
    const Vec3d axis = symmetricEigen(glm::transpose(gradient) * gradient).axes[0];
    rotation -= 2.0 * glm::outerProduct(rotation * axis, axis);
  }
  return {glm::quat_cast(rotation), glm::transpose(rotation) * gradient};
}

MovedProxy::MovedProxy(const Proxy& proxy, std::vector<Vec3> positions) : positions_(std::move(positions)) {
  proxy.validatePose(positions_);
  gradients_ = proxy.gradients(positions_);
}

ProxyPose::ProxyPose(const std::shared_ptr<const Binding>& binding, std::vector<Vec3> moved)
    : binding_(binding), moved_(std::make_shared<const MovedProxy>(binding->proxy(), std::move(moved))) {}

ProxyPose::ProxyPose(std::shared_ptr<const Binding> binding, std::shared_ptr<const MovedProxy> moved)
    : binding_(std::move(binding)), moved_(std::move(moved)) {
  binding_->proxy().validatePose(moved_->positions());
}

SharedModel ProxyPose::deformed() const {
  if (moved_->positions() == binding_->proxy().positions()) return atRest();
  Model model = *atRest();
  const Transfer transfer(*binding_, *moved_);
  const size_t count = elementCount(model);
  const auto carryAll = [&]<class Kind>(Kind& kind) {
    if constexpr (!std::is_same_v<Kind, Anchors>)  // which no binding holds
      transfer.forEach(count, [&](size_t i, const Motion& motion) { carry(kind, i, motion); });
  };
  std::visit(carryAll, model);
  if (auto* mesh = std::get_if<Mesh>(&model); mesh != nullptr && moved_->gradients().sign < 0) mesh->turnFacesOver();
  return share(std::move(model));
}

std::vector<Vec3> ProxyPose::centers(size_t most) const {
  std::vector<Vec3> result(std::min(most, elementCount(*atRest())));
  Transfer(*binding_, *moved_).forEach(result.size(), [&](size_t i, const Motion& motion) {
    result[i] = motion.center;
  });
  return result;
}

}  // namespace terrazzo
