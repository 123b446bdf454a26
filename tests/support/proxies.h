// Proxies, and splats to put on them.
#pragma once

#include <functional>

#include "terrazzo/deform/transfer.h"

namespace terrazzo::test {

using Field = std::function<Vec3d(const Vec3d&)>;

// From -1 to 1 in X and Y, at Z = 0.
Mesh sheet(unsigned cells);

// Open, around the Y axis from -1 to 1, with a seam.
Mesh tube(double radius, unsigned rings, unsigned segments);

// From -1 to 1, of eight vertices.
Mesh cube();

// The same surface with holes, faces that are doubled, turned over, flat or have vertices of their own, and fins.
Mesh damaged(const Mesh& mesh);

std::shared_ptr<const Proxy> proxyOf(const Mesh& mesh);
std::shared_ptr<const Binding> bound(Model model, const Mesh& proxy, const BindOptions& options = {});

std::vector<Vec3> movedBy(std::vector<Vec3> points, const Field& field);
std::shared_ptr<const ProxyPose> posed(const std::shared_ptr<const Binding>& binding, const Field& field);

// About the Y axis, by `radians` for each unit of Y.
Field twisting(double radians);
Field affine(const Mat4d& matrix);

}  // namespace terrazzo::test
