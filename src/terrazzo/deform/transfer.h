// A bound model as its moved proxy carries it. docs/deformation.md defines the result.
#pragma once

#include "terrazzo/deform/binding.h"
#include "terrazzo/model/deformation.h"

namespace terrazzo {

// A deformation gradient as turn * stretch, with the stretch symmetric.
struct PolarParts {
  Quatd turn;
  Mat3d stretch;
};

PolarParts polarParts(const Mat3d& gradient);

// A proxy with its vertices somewhere else.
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

// Make it an instance's deformation, and the fast back ends move the splats as they project them. The functions here
// are the plain version of that.
class ProxyPose final : public Deformation {
 public:
  // Throws Error unless `moved` has a finite position for each vertex of the proxy.
  ProxyPose(const std::shared_ptr<const Binding>& binding, std::vector<Vec3> moved);

  // For several models on one proxy.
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
