#include "terrazzo/train/differentiable_frame.h"

#include "terrazzo/core/error.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/render/prepared/near_plane.h"
#include "terrazzo/train/cpu/model_gradient.h"

namespace terrazzo {
namespace {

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
    Kind gradients = train::zerosLike(own, own.shDegree);
    renderer.backward(frameGradient, [&](const cpu::SplatGradient& group) {
      const std::span<const uint32_t> members = packed.membersOf(group.group);
      for (size_t lane = 0; lane < members.size(); ++lane) {
        if (!(group.weight[lane] > 0)) continue;
        const size_t splat = members[lane];
        train::setShapeGradient(group, lane, own, splat, gradients);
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
