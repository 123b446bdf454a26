// A TensorFrame on the CPU. It makes a model of the arrays, and packs that as any other.
#include <cmath>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/train/cpu/model_gradient.h"
#include "terrazzo/train/tensor_frame.h"

namespace terrazzo::train {
namespace {

class CpuTensorFrame final : public TensorFrame {
 public:
  TensorBlock values() override { return {values_, values_->data()}; }
  TensorBlock gradients() override { return {gradients_, gradients_->data()}; }
  std::string whyOnHost() const override { return "the CPU draws"; }

  void draw() override {
    const TensorRequest& asked = request();
    if (asked.areTriangles) {
      packed_.emplace(splats_.emplace<TriangleSplats>(readSplats<TriangleSplats>()));
    } else {
      packed_.emplace(splats_.emplace<Gaussians>(readSplats<Gaussians>()));
    }
    const cpu::LearnedSplats learned{.packed = &*packed_,
                                     .origin = asked.worldFromModel[3],
                                     .shDegree = packed_->shDegree,
                                     .nearPlane = asked.nearPlane,
                                     .linear = asked.worldFromModel,
                                     .filterVariance = asked.filterVariance,
                                     .maxAlpha = asked.maxAlpha,
                                     .colors = colorsOf(0)};
    const Frame& frame =
        renderer_.draw(learned, asked.fixed, asked.camera, asked.withDepth ? cpu::Detail::Depth : cpu::Detail::Color);
    blendedPass_ = 0;
    std::ranges::copy(frame.depth.values, valuesOf<float>(Tensor::Depth).begin());
    for (size_t pass = 0; pass < asked.passes; ++pass) {
      blend(pass);
      std::ranges::copy(frame.floatColor.values, ofPass(valuesOf<float>(Tensor::Pictures), pass).begin());
    }
    if (asked.areTriangles) return;
    const std::span<Vec4> screen = valuesOf<Vec4>(Tensor::Screen);
    std::ranges::fill(screen, Vec4(0));
    renderer_.forEachOnScreen([&](uint32_t splat, const cpu::ProjectedSplat& record) {
      screen[splat] = {record.a, record.b, record.c, record.log2Opacity};
    });
  }

  CameraGradient backward() override {
    std::fill_n(gradients_->data(), layout().startOf(Tensor::Pictures), 0.0F);
    return std::visit([&](const auto& splats) { return backwardOver(splats); }, splats_);
  }

 private:
  void makeRoom(size_t floats) override {
    if (floats <= capacity_) return;
    const size_t capacity = floats + floats / 4;
    capacity_ = 0;
    values_ = std::make_shared<Buffer<float>>(capacity);
    gradients_ = std::make_shared<Buffer<float>>(capacity);
    capacity_ = capacity;
  }

  template <class Item>
  std::span<Item> partOf(Buffer<float>& block, Tensor tensor) const {
    return {reinterpret_cast<Item*>(&block[layout().startOf(tensor)]),
            layout().sizeOf(tensor) * sizeof(float) / sizeof(Item)};
  }
  template <class Item>
  std::span<Item> valuesOf(Tensor tensor) const {
    return partOf<Item>(*values_, tensor);
  }
  template <class Item>
  std::span<Item> gradientsOf(Tensor tensor) const {
    return partOf<Item>(*gradients_, tensor);
  }
  template <class Item>
  std::span<Item> ofPass(std::span<Item> all, size_t pass) const {
    const size_t each = all.size() / request().passes;
    return all.subspan(pass * each, each);
  }

  std::span<const Vec3> colorsOf(size_t pass) const {
    return request().shDegree ? std::span<Vec3>() : ofPass(valuesOf<Vec3>(Tensor::Colors), pass);
  }

  void blend(size_t pass) {
    if (std::exchange(blendedPass_, pass) != pass) renderer_.recolor(colorsOf(pass));
  }

  // Each overload returns whether the splat can be drawn, and otherwise leaves it as it is.
  bool readShape(size_t splat, Gaussians& splats) const {
    const Vec3 position = valuesOf<Vec3>(Tensor::Positions)[splat];
    const Vec3 scale = valuesOf<Vec3>(Tensor::Scales)[splat];
    const Vec4 turn = valuesOf<Vec4>(Tensor::Rotations)[splat];
    if (!std::isfinite(glm::dot(position + scale, Vec3(1)) + glm::dot(turn, turn)) || glm::dot(turn, turn) == 0)
      return false;
    splats.positions[splat] = position;
    splats.logScales[splat] = glm::log(glm::abs(scale));
    splats.rotations[splat] = Quat(turn[0], turn[1], turn[2], turn[3]);
    return true;
  }

  bool readShape(size_t splat, TriangleSplats& splats) const {
    const std::span<const Vec3> corners = valuesOf<Vec3>(Tensor::Positions).subspan(3 * splat, 3);
    if (!std::isfinite(glm::dot(corners[0] + corners[1] + corners[2], Vec3(1)))) return false;
    std::ranges::copy(corners, splats.cornersOf(splat).begin());
    splats.sigmas[splat] = valuesOf<float>(Tensor::Scales)[splat];
    return true;
  }

  // With plain channels the SH stay zero. That is grey, so their clamp at black stops no gradient.
  template <Splats Kind>
  Kind readSplats() const {
    constexpr size_t kSplatsPerTask = 4096;
    Kind splats{.shDegree = request().shDegree.value_or(0)};
    if constexpr (std::is_same_v<Kind, Gaussians>) splats.antialiased = request().antialiased;
    splats.resize(request().count);
    if (request().shDegree) std::ranges::copy(valuesOf<Vec3>(Tensor::Colors), splats.sh.begin());
    const std::span<const float> opacities = valuesOf<float>(Tensor::Opacities);
    parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
      for (size_t splat = begin; splat < end; ++splat)
        splats.opacityLogits[splat] =
            logitFromOpacity(readShape(splat, splats) && opacities[splat] > 0 ? opacities[splat] : 0);
    });
    return splats;
  }

  void addShapeGradient(const cpu::SplatGradient& group, size_t lane, size_t splat, const Gaussians& own) {
    gradientsOf<Vec3>(Tensor::Positions)[splat] += own.positions[splat];
    const Vec3 scale = valuesOf<Vec3>(Tensor::Scales)[splat];
    for (int axis = 0; axis < 3; ++axis) {
      if (scale[axis] != 0) gradientsOf<Vec3>(Tensor::Scales)[splat][axis] += own.logScales[splat][axis] / scale[axis];
    }
    const Quat& turn = own.rotations[splat];
    gradientsOf<Vec4>(Tensor::Rotations)[splat] += Vec4(turn.w, turn.x, turn.y, turn.z);
    Vec4& screen = gradientsOf<Vec4>(Tensor::Screen)[splat];
    for (int axis = 0; axis < 2; ++axis) {
      screen[axis] += group.gaussian.mean[axis][lane];
      if (request().withAbsMeans) screen[2 + axis] += group.gaussian.absMean[axis][lane];
    }
  }

  void addShapeGradient(const cpu::SplatGradient& /*group*/, size_t /*lane*/, size_t splat, const TriangleSplats& own) {
    for (size_t corner = 3 * splat; corner < 3 * splat + 3; ++corner)
      gradientsOf<Vec3>(Tensor::Positions)[corner] += own.positions[corner];
    gradientsOf<float>(Tensor::Scales)[splat] += own.sigmas[splat];
  }

  void addLookGradient(const cpu::SplatGradient& group, size_t lane, size_t splat, size_t pass) {
    gradientsOf<float>(Tensor::Opacities)[splat] += group.logOpacity[lane] / valuesOf<float>(Tensor::Opacities)[splat];
    const std::span<Vec3> colors = ofPass(gradientsOf<Vec3>(Tensor::Colors), pass);
    const Vec3 color = inLane(group.color, lane);
    if (request().shDegree) {
      const size_t each = shCoefficientCount(*request().shDegree);
      for (size_t k = 0; k < each; ++k) colors[splat * each + k] = group.basis[k][lane] * color;
    } else {
      colors[splat] = color;
    }
  }

  // The gradient of the depth counts in the first pass alone.
  cpu::FrameGradient frameGradientOf(size_t pass) const {
    const Camera& camera = request().camera;
    cpu::FrameGradient gradient{.color = FloatImage(camera.width, camera.height, 4),
                                .withAbsMeans = request().withAbsMeans};
    std::ranges::copy(ofPass(gradientsOf<float>(Tensor::Pictures), pass), gradient.color.values.begin());
    if (request().withDepth) gradient.depth = FloatImage(camera.width, camera.height, 1);
    if (pass == 0) std::ranges::copy(gradientsOf<float>(Tensor::Depth), gradient.depth.values.begin());
    return gradient;
  }

  template <Splats Kind>
  CameraGradient backwardOver(const Kind& splats) {
    const Mat4d cameraFromModel = request().camera.cameraFromObject(request().worldFromModel);
    const Mat3d modelFromCamera = glm::inverse(Mat3d(cameraFromModel));
    const Mat3d gradientToCamera = glm::transpose(modelFromCamera);
    Kind shapes = zerosLike(splats, 0);
    std::vector<CameraGradient> byGroup(packed_->bounds.size());  // so that the sum has one order
    for (size_t pass = request().passes; pass-- > 0;) {
      blend(pass);
      renderer_.backward(frameGradientOf(pass), [&](const cpu::SplatGradient& group) {
        const std::span<const uint32_t> members = packed_->membersOf(group.group);
        CameraGradient& camera = byGroup[group.group];
        Mat3d shapeGradient(0);
        for (size_t lane = 0; lane < members.size(); ++lane) {
          if (!(group.weight[lane] > 0)) continue;
          const size_t splat = members[lane];
          shapeGradient += setShapeGradient(group, lane, splats, splat, shapes);
          addShapeGradient(group, lane, splat, shapes);
          addLookGradient(group, lane, splat, pass);
          const Vec3d center = inLane(group.center, lane);
          camera += {glm::outerProduct(center, transformPoint(cameraFromModel, centerIn(splats, splat))), center,
                     center - gradientToCamera * Vec3d(inLane(group.position, lane))};
        }
        camera.linear += gradientToCamera * shapeGradient * glm::transpose(Mat3d(cameraFromModel));
      });
    }
    CameraGradient whole;
    for (const CameraGradient& part : byGroup) whole += part;
    return whole;
  }

  static Vec3d centerIn(const Gaussians& splats, size_t splat) { return splats.positions[splat]; }
  static Vec3d centerIn(const TriangleSplats& splats, size_t splat) { return splats.centerOf(splat); }

  // Python's views may outlive a block.
  std::shared_ptr<Buffer<float>> values_;
  std::shared_ptr<Buffer<float>> gradients_;
  size_t capacity_ = 0;
  std::variant<Gaussians, TriangleSplats> splats_;
  std::optional<PackedSplats> packed_;
  cpu::DifferentiableRenderer renderer_;
  size_t blendedPass_ = 0;  // the one whose picture the renderer has
};

}  // namespace

std::unique_ptr<TensorFrame> cpuTensorFrame() { return std::make_unique<CpuTensorFrame>(); }

}  // namespace terrazzo::train
