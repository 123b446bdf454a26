// One instance as rays meet it. Its hierarchy is built once for each model, in the model's frame, and is shared.
#pragma once

#include <memory>

#include "terrazzo/core/optics.h"
#include "terrazzo/geometry/bvh.h"
#include "terrazzo/model/model.h"
#include "terrazzo/scene/sensors/fragments.h"

namespace terrazzo::sensors {

// Here a ray's direction has unit length, so that distances are in the world's units.
class RayTarget {
 public:
  // `index` is what its fragments call it. Throws Error for an invalid model, style, mask or deformation.
  RayTarget(const Instance& instance, uint32_t index);

  // Its deformation is baked, and anchors and points have become Gaussians.
  const Instance& instance() const { return instance_; }
  bool isMesh() const { return faces_ != nullptr; }

  // In the world. It is empty if no ray can meet the instance.
  Box bounds() const;

  Vec3d modelPointOf(const Vec3d& point) const {
    return modelFromWorld_ * (point - Vec3d(instance_.worldFromModel[3]));
  }

  void addFragments(const Ray& ray, Fragments& fragments) const;

  // Returns the unit normal in the world of one of its fragments.
  Vec3d normalOf(const Fragment& fragment, const Vec3d& direction) const;

 private:
  struct SplatTree;
  struct ModelRay;
  struct SplatCrossing;

  void addFaces(const ModelRay& ray, Fragments& fragments) const;
  void addGaussian(uint32_t splat, const ModelRay& ray, Fragments& fragments) const;
  void addTriangleSplat(uint32_t splat, const ModelRay& ray, Fragments& fragments) const;
  void addSplat(uint32_t splat, SplatCrossing crossing, const ModelRay& ray, Fragments& fragments) const;
  double distanceOnSurface(uint32_t splat, const Vec3d& center, const ModelRay& ray) const;

  Instance instance_;
  uint32_t index_;
  Mat3d modelFromWorld_;
  CutoutTest cutouts_;
  std::shared_ptr<const TriangleBvh> faces_;
  std::shared_ptr<const SplatTree> splats_;
};

}  // namespace terrazzo::sensors
