#include "terrazzo/train/differentiable_frame.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/render/prepared/near_plane.h"

namespace terrazzo {
namespace {

Vec3 inLane(const Vec3Lanes& lanes, size_t lane) { return {lanes[0][lane], lanes[1][lane], lanes[2][lane]}; }

void setShapeGradient(const cpu::SplatGradient& group, size_t lane, const Gaussians& splats, size_t splat,
                      Gaussians& gradients) {
  const Vec3d own = inLane(group.gaussian.variances, lane);
  const Vec3d mixed = inLane(group.gaussian.covariances, lane);
  const Mat3d axes = splats.axes(splat);
  const Mat3d axesGradient =
      2.0 * Mat3d(own.x, mixed.z, mixed.y, mixed.z, own.y, mixed.x, mixed.y, mixed.x, own.z) * axes;
  Vec3d rotationGradient(0);
  for (int axis = 0; axis < 3; ++axis) {
    gradients.logScales[splat][axis] = static_cast<float>(glm::dot(axes[axis], axesGradient[axis]));
    rotationGradient += glm::cross(axes[axis], axesGradient[axis]);
  }
  // A small rotation t multiplies the quaternion by (1, t / 2).
  const Quatd rotation = splats.rotations[splat];
  gradients.rotations[splat] = Quatd(0, 2.0 * rotationGradient / glm::dot(rotation, rotation)) * rotation;
  gradients.positions[splat] = inLane(group.position, lane);
}

// TriangleSplatGroup defines the two vectors, `first` and `second`, that stand for the corners.
void setShapeGradient(const cpu::SplatGradient& group, size_t lane, const TriangleSplats& splats, size_t splat,
                      TriangleSplats& gradients) {
  const Vec3 firstGradient = inLane(group.triangle.first, lane);
  const Vec3 gapGradient = inLane(group.triangle.second, lane) / (2 * kHalfRoot3);
  const Vec3 sharedGradient = (inLane(group.position, lane) - firstGradient) / 3.0F;
  std::ranges::copy(
      std::array{sharedGradient + firstGradient, sharedGradient + gapGradient, sharedGradient - gapGradient},
      gradients.cornersOf(splat).begin());
  const float sigma = splats.sigmas[splat];
  if (sigma >= TriangleSplats::kMinSigma && sigma <= TriangleSplats::kMaxSigma)
    gradients.sigmas[splat] = group.triangle.logSigma[lane] / sigma;
}

template <Splats Kind>
Kind zerosLike(const Kind& splats) {
  Kind zeros{.shDegree = splats.shDegree};
  zeros.resize(splats.size());
  if constexpr (std::is_same_v<Kind, Gaussians>) {
    std::ranges::fill(zeros.rotations, Quat(0, 0, 0, 0));
  } else {
    std::ranges::fill(zeros.sigmas, 0);
  }
  return zeros;
}

PackedSplats packedForGradients(const SharedModel& model) {
  if (const auto* gaussians = std::get_if<Gaussians>(model.get())) return PackedSplats(*gaussians);
  if (const auto* triangles = std::get_if<TriangleSplats>(model.get())) return PackedSplats(*triangles);
  throw Error("only Gaussians and triangle splats have gradients");
}

}  // namespace

struct DifferentiableFrame::Parts {
  SharedModel splats;
  PackedSplats packed;
  DrawList fixed;
  cpu::DifferentiableRenderer renderer;
  const Frame* frame = nullptr;

  template <Splats Kind>
  Kind gradientOver(const Kind& own, const cpu::FrameGradient& frameGradient) {
    Kind gradients = zerosLike(own);
    renderer.backward(frameGradient, [&](const cpu::SplatGradient& group) {
      const std::span<const uint32_t> members = packed.membersOf(group.group);
      for (size_t lane = 0; lane < members.size(); ++lane) {
        if (!(group.weight[lane] > 0)) continue;
        const size_t splat = members[lane];
        setShapeGradient(group, lane, own, splat, gradients);
        gradients.opacityLogits[splat] = group.logOpacity[lane] * opacityFromLogit(-own.opacityLogits[splat]);
        for (size_t k = 0; k < own.shCount(); ++k)
          gradients.shOf(splat)[k] = group.basis[k][lane] * inLane(group.color, lane);
      }
    });
    return gradients;
  }
};

DifferentiableFrame::DifferentiableFrame(const SharedModel& splats, const Camera& camera, DrawList fixed)
    : parts_(new Parts{splats, packedForGradients(splats), std::move(fixed)}) {
  const cpu::LearnedSplats learned{
      .packed = &parts_->packed, .shDegree = parts_->packed.shDegree, .nearPlane = modelNearPlane(*splats)};
  parts_->frame = &parts_->renderer.draw(learned, parts_->fixed, camera, cpu::Detail::Depth);
}

DifferentiableFrame::~DifferentiableFrame() = default;

const Frame& DifferentiableFrame::frame() const { return *parts_->frame; }

Model DifferentiableFrame::gradient(const FloatImage& colorGradient, const FloatImage& depthGradient) {
  const auto fits = [](const FloatImage& image, const FloatImage& layer) {
    return image.width == layer.width && image.height == layer.height && image.values.size() == layer.values.size();
  };
  if (!fits(colorGradient, frame().floatColor) || !(depthGradient.empty() || fits(depthGradient, frame().depth)))
    throw Error("a gradient must have the size and the channels of its layer");
  const cpu::FrameGradient frameGradient{colorGradient, depthGradient};
  if (const auto* gaussians = std::get_if<Gaussians>(parts_->splats.get()))
    return parts_->gradientOver(*gaussians, frameGradient);
  return parts_->gradientOver(std::get<TriangleSplats>(*parts_->splats), frameGradient);
}

}  // namespace terrazzo
