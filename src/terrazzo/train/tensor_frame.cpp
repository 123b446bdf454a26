#include "terrazzo/train/tensor_frame.h"

#include "terrazzo/render/prepared/differentiable_pass.h"
#include "terrazzo/train/run/devices.h"

namespace terrazzo::train {

TensorLayout::TensorLayout(const TensorRequest& request) {
  constexpr size_t kAlignment = 64;
  const size_t count = request.count;
  const size_t gaussians = request.areTriangles ? 0 : count;
  const size_t triangles = count - gaussians;
  const size_t pixels = static_cast<size_t>(request.camera.width) * request.camera.height;
  const size_t colors = request.shDegree ? shCoefficientCount(*request.shDegree) : request.passes;
  sizes_ = {3 * gaussians + 9 * triangles,
            3 * gaussians + triangles,
            4 * gaussians,
            count,
            3 * colors * count,
            4 * gaussians,
            4 * request.passes * pixels,
            request.withDepth ? pixels : 0};
  for (size_t i = 0; i < kTensorCount; ++i) starts_[i + 1] = starts_[i] + (sizes_[i] / kAlignment + 1) * kAlignment;
}

CameraGradient& CameraGradient::operator+=(const CameraGradient& other) {
  linear += other.linear;
  translation += other.translation;
  eye += other.eye;
  return *this;
}

void TensorFrame::prepare(TensorRequest request) {
  requireDifferentiable(request.camera);
  request_ = std::move(request);
  request_.fixed.background = Vec3(0);
  layout_ = TensorLayout(request_);
  makeRoom(layout_.size());
}

std::unique_ptr<TensorFrame> openTensorFrame(const DeviceChoice& choice) {
  requireTrainable(choice.backend);
  std::shared_ptr<Device> device = openDevice(choice);
  return device == cpuDevice() ? cpuTensorFrame() : gpuTensorFrame(std::move(device));
}

}  // namespace terrazzo::train
