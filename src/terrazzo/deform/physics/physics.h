// The material of a simulated proxy, and the forces and colliders around it. docs/reference/deformation.md explains
// each value.
#pragma once

#include <optional>
#include <vector>

#include "terrazzo/deform/region.h"
#include "terrazzo/model/model.h"

namespace terrazzo {

class FixedColliders;

inline constexpr double kEarthGravity = 9.81;

struct Physics {
  enum class Type { Soft, Cloth };

  static constexpr double kMinStiffness = 0.01;
  static constexpr double kMaxStiffness = 1e6;
  static constexpr double kMaxFriction = 100;
  static constexpr double kMaxDuration = 600;
  static constexpr int kMaxResolution = 48;

  Type type = Type::Soft;

  // Young's modulus, divided by the pressure under a column as high as the body is long. So a value behaves the same at
  // any scale.
  std::optional<double> stiffness;

  double bending = 0.01;  // of cloth, as a share of its stiffness
  int resolution = 12;    // of a soft body: cells along its longest side
  double damping = 1.5;   // per second
  double friction = 0.6;
  double duration = 4;  // seconds; then it holds still
  Vec3d velocity{0};    // at time 0
  std::vector<Region> pins;

  double stiffnessOrUsual() const { return stiffness.value_or(type == Type::Soft ? 40 : 200); }

  // Throws Error for a value that is out of range.
  void validate() const;

  bool operator==(const Physics&) const = default;
};

// The world at one moment.
struct Surroundings {
  struct Floor {
    Vec3d up{0, 1, 0};  // of unit length
    double height = 0;

    bool operator==(const Floor&) const = default;
  };

  Mat4d worldFromProxy{1};
  std::vector<Vec3> driven;  // the proxy's vertices without physics: the start shape, and later the pins' targets
  Vec3d gravity{0, -kEarthGravity, 0};
  std::optional<Floor> floor;
  std::vector<Instance> colliders;                       // meshes without a deformation
  std::shared_ptr<const FixedColliders> fixedColliders;  // a scene sets this; other programs leave it null
};

}  // namespace terrazzo
