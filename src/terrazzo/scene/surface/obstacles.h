// Approximates instances by triangles for ray casting, which is far quicker than rendering depth.
#pragma once

#include <span>

#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/model.h"

namespace terrazzo::surface {

class Obstacles {
 public:
  enum class Side { Front, Back, Either };  // Either is for a splat or a two-sided face

  struct Hit {
    double distance;
    Side side;
    double splatSize;  // of the splat that the triangle was made from, or 0 on a mesh
  };

  // Every face of a mesh blocks rays, even a transparent one. Splats block them only within `bounds`, and points never
  // do.
  Obstacles(std::span<const Instance> instances, const Box& bounds);

  // `direction` has unit length.
  std::optional<Hit> firstHit(const Vec3d& from, const Vec3d& direction) const;

  // The median width of the triangles that stand for splats, or 0 without splats.
  double splatWidth() const { return splatWidth_; }

  // The centres of some of the splats within the bounds. They are dense where the capture has detail.
  std::span<const Vec3d> splatSamples() const { return samples_; }

 private:
  void add(const Mesh& mesh, const Mat4d& localFromModel);
  void addSplats(const Splats auto& splats, const Instance& instance, const Mat4d& localFromModel, const Box& bounds);

  Vec3d origin_;
  double unit_;  // so that floats hold a scene of any size
  std::vector<double> splatWidths_;
  double splatWidth_ = 0;
  Mesh faces_;
  std::vector<bool> oneSided_;
  std::vector<float> splatSizes_;  // of each face
  std::vector<Vec3d> samples_;
  std::optional<RayCaster> caster_;
};

}  // namespace terrazzo::surface
