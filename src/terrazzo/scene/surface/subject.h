// Renders depth views of instances, for depth fusion.
#pragma once

#include <mutex>
#include <optional>
#include <span>

#include "terrazzo/geometry/depth_view.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::surface {

class Subject {
 public:
  // Point clouds are turned into surfels, with no more detail than `voxel` can hold.
  Subject(std::span<const Instance> instances, std::optional<double> voxel, const ProgressListener& listener);

  // Prepares for cameras that may stand anywhere. The back of a one-sided face then hides what is behind it. Neither
  // such a back nor anything outside `bounds` gives a depth reading.
  void isolate(const Box& bounds);

  // Until this is called, the CPU draws. Throws Error if the device is missing or cannot be used.
  void drawOn(const DeviceChoice& choice) { renderer_ = Renderer::createOn(choice); }
  DeviceReport device() const { return renderer_->device(); }

  // Safe from several threads.
  DepthView seenBy(const Camera& camera) const;

  // The subject must outlive the result.
  DepthViews seenBy(std::vector<Camera> cameras) const;

  std::span<const Instance> instances() const { return list_.instances; }
  bool hasColor() const { return hasColor_; }

  // The number of splats and points. It is absent if there is a mesh, which has detail at any scale.
  std::optional<size_t> samples() const { return samples_; }

 private:
  bool isWithinBounds(const Vec3d& point) const;
  Frame draw(const Camera& camera) const;

  DrawList list_;
  Box bounds_;  // empty unless it is isolated
  bool hasColor_ = false;
  std::optional<size_t> samples_ = 0;

  mutable std::mutex rendererMutex_;
  std::unique_ptr<Renderer> renderer_ = Renderer::create();
};

}  // namespace terrazzo::surface
