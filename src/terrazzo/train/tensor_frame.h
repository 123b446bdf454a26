// The renderer and its backward pass over flat arrays of floats, which is the form of another library's tensors. It
// serves terrazzo.torch, on either back end.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/backend/pass.h"
#include "terrazzo/render/draw_list.h"

namespace terrazzo {
struct CudaBuffer;
}

namespace terrazzo::train {

struct TensorRequest {
  size_t count = 0;
  bool areTriangles = false;
  // If it is absent, the colours are plain channels, which are blended three in a pass.
  std::optional<int> shDegree;
  size_t passes = 1;
  bool antialiased = false;
  float filterVariance = kScreenFilterVariance;
  float maxAlpha = kMaxSplatAlpha;
  double nearPlane = 0;  // see modelNearPlane()
  bool withDepth = false;
  bool withAbsMeans = false;  // only for Gaussians, and with depth
  bool onCuda = false;        // the caller would rather have the blocks in CUDA's memory

  Camera camera;  // a pinhole without distortion
  Mat4d worldFromModel{1};
  DrawList fixed;  // drawn with the splats, without shadows
};

// The arrays of a frame. The caller writes those before Screen, and the frame the rest. Their gradients go the other
// way, except that of Screen.
enum class Tensor {
  Positions,  // a triangle has three
  Scales,     // a Gaussian's three standard deviations, or a triangle's sigma
  Rotations,  // of Gaussians: w, x, y and z, of any length
  Opacities,
  Colors,  // by splat and coefficient, or by pass and splat
  // Of Gaussians: the a, b, c and log2Opacity of a cpu::ProjectedSplat, or zeros for one that is not on the screen. In
  // the place of their gradient is that of the centre on the screen, and then its absolute gradient.
  Screen,
  Pictures,  // the layer floatColor of each pass, over black
  Depth,
};
inline constexpr size_t kTensorCount = 8;

// Where each array lies in a block of floats.
class TensorLayout {
 public:
  TensorLayout() = default;
  explicit TensorLayout(const TensorRequest& request);

  size_t startOf(Tensor tensor) const { return starts_[static_cast<size_t>(tensor)]; }
  size_t sizeOf(Tensor tensor) const { return sizes_[static_cast<size_t>(tensor)]; }
  size_t size() const { return starts_.back(); }

 private:
  std::array<size_t, kTensorCount + 1> starts_{};
  std::array<size_t, kTensorCount> sizes_{};
};

// All three are in the camera's frame, and count only what the splats add to the picture.
struct CameraGradient {
  // These two are with respect to an affine map of the splats, at the identity. A change of the pose is such a map, and
  // so is one of the intrinsics. The colours are held as they are.
  Mat3d linear{0};
  Vec3d translation{0};
  Vec3d eye{0};  // with respect to the point from which the SH are seen

  CameraGradient& operator+=(const CameraGradient& other);
};

// It is in the host's memory, or else in CUDA's.
struct TensorBlock {
  std::shared_ptr<const void> owner;
  float* floats = nullptr;
  std::shared_ptr<const CudaBuffer> cuda;
};

// A cycle is prepare(), writing the splats, draw(), and any number of calls of backward(). The frame keeps its memory
// for the next cycle. One thread uses it at a time.
class TensorFrame {
 public:
  virtual ~TensorFrame() = default;

  // Throws Error for any camera but a pinhole without distortion.
  void prepare(TensorRequest request);

  const TensorLayout& layout() const { return layout_; }
  // Both are valid until the next prepare().
  virtual TensorBlock values() = 0;
  virtual TensorBlock gradients() = 0;

  // Returns why the blocks are not in CUDA's memory, if that was asked for.
  virtual std::string whyOnHost() const = 0;

  // Splats with a value that is not finite, or with a rotation of zero, are not drawn.
  virtual void draw() = 0;

  // A GPU sums in fixed point, so scale the gradients of the layers until a pixel's terms are about 1.
  virtual CameraGradient backward() = 0;

 protected:
  const TensorRequest& request() const { return request_; }

 private:
  virtual void makeRoom(size_t floats) = 0;

  TensorRequest request_;
  TensorLayout layout_;
};

// Throws Error if the choice cannot be met.
std::unique_ptr<TensorFrame> openTensorFrame(const DeviceChoice& choice);

std::unique_ptr<TensorFrame> cpuTensorFrame();
std::unique_ptr<TensorFrame> gpuTensorFrame(std::shared_ptr<Device> device);

}  // namespace terrazzo::train
