// Transfers the motion of a proxy to the model that is bound to it. docs/reference/deformation.md defines the result.
#pragma once

#include "terrazzo/deform/binding.h"
#include "terrazzo/model/deformation.h"

namespace terrazzo {

// The polar decomposition of a deformation gradient: the rotation `turn` times the symmetric `stretch`.
struct PolarParts {
  Quatd turn;
  Mat3d stretch;
};

PolarParts polarParts(const Mat3d& gradient);

// The moved vertices of a proxy, and the deformation gradients at them.
class MovedProxy {
 public:
  // Throws Error unless `positions` has a finite one for each vertex.
  MovedProxy(const Proxy& proxy, std::vector<Vec3> positions);

  const std::vector<Vec3>& positions() const { return positions_; }
  const Proxy::Gradients& gradients() const { return gradients_; }

 private:
  std::vector<Vec3> positions_;
  Proxy::Gradients gradients_;
};

// Set this as an instance's deformation, and the fast back ends move the splats as they project them. Its own functions
// are the reference for that.
class ProxyPose final : public Deformation {
 public:
  // Throws Error unless `moved` has a finite position for each vertex of the proxy.
  ProxyPose(const std::shared_ptr<const Binding>& binding, std::vector<Vec3> moved);

  // Lets several models that are bound to one proxy share its gradients.
  ProxyPose(std::shared_ptr<const Binding> binding, std::shared_ptr<const MovedProxy> moved);

  const std::shared_ptr<const Binding>& binding() const { return binding_; }
  const MovedProxy& moved() const { return *moved_; }

  const SharedModel& atRest() const override { return binding_->model(); }
  SharedModel deformed() const override;
  std::vector<Vec3> centers(size_t most) const override;

 private:
  std::shared_ptr<const Binding> binding_;
  std::shared_ptr<const MovedProxy> moved_;
};

}  // namespace terrazzo
