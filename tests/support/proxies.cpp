#include "support/proxies.h"

#include <numbers>

#include "support/shapes.h"

namespace terrazzo::test {
namespace {

Mesh surfaceOver(unsigned columns, unsigned rows, const std::function<Vec3d(double, double)>& pointOf) {
  Mesh mesh;
  for (unsigned row = 0; row <= rows; ++row) {
    for (unsigned column = 0; column <= columns; ++column) {
      mesh.positions.emplace_back(pointOf(2.0 * column / columns - 1, 2.0 * row / rows - 1));
      if (row == rows || column == columns) continue;
      const unsigned first = row * (columns + 1) + column;
      mesh.triangles.emplace_back(first, first + 1, first + columns + 2);
      mesh.triangles.emplace_back(first, first + columns + 2, first + columns + 1);
    }
  }
  return mesh;
}

}  // namespace

Mesh sheet(unsigned cells) {
  return surfaceOver(cells, cells, [](double x, double y) { return Vec3d(x, y, 0); });
}

Mesh tube(double radius, unsigned rings, unsigned segments) {
  return surfaceOver(segments, rings, [&](double around, double y) {
    const double angle = std::numbers::pi * (around == 1 ? -1 : around);
    return Vec3d(radius * std::sin(angle), y, radius * std::cos(angle));
  });
}

Mesh cube() {
  Mesh mesh;
  for (int k = 0; k < 8; ++k) mesh.positions.push_back(glm::mix(Vec3(-1), Vec3(1), glm::bvec3(k & 1, k & 2, k & 4)));
  for (const glm::uvec4 side :
       {glm::uvec4(0, 2, 3, 1), {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}}) {
    mesh.triangles.emplace_back(side.x, side.y, side.z);
    mesh.triangles.emplace_back(side.x, side.z, side.w);
  }
  return mesh;
}

Mesh damaged(const Mesh& mesh) {
  Mesh result{mesh.positions};
  const auto added = [&](const Vec3& position) {
    result.positions.push_back(position);
    return static_cast<uint32_t>(result.positions.size() - 1);
  };
  for (size_t index = 0; index < mesh.size(); ++index) {
    Triangle face = mesh.triangles[index];
    const std::array corners{mesh.positions[face.x], mesh.positions[face.y], mesh.positions[face.z]};
    if (index % 11 == 0) continue;
    if (index % 3 == 0) face = {added(corners[0]), added(corners[1]), added(corners[2])};
    if (index % 5 == 0) std::swap(face.x, face.y);
    result.triangles.push_back(face);
    if (index % 7 == 0) result.triangles.emplace_back(face.y, face.x, face.z);
    if (index % 13 == 0) result.triangles.emplace_back(face.x, face.x, face.y);
    if (index % 17 == 0) result.triangles.emplace_back(face.x, face.y, added((corners[0] + corners[1]) / 2.0F));
    if (index % 19 == 0) result.triangles.emplace_back(face.x, face.y, added(corners[2] + Vec3(0.03F, 0.01F, 0.02F)));
  }
  added(Vec3(3));  // in no face
  return result;
}

std::shared_ptr<const Proxy> proxyOf(const Mesh& mesh) {
  return std::make_shared<const Proxy>(mesh.positions, mesh.triangles);
}

std::shared_ptr<const Binding> bound(Model model, const Mesh& proxy, const BindOptions& options) {
  return std::make_shared<const Binding>(bindModel(share(std::move(model)), proxyOf(proxy), options));
}

std::vector<Vec3> movedBy(std::vector<Vec3> points, const Field& field) {
  for (Vec3& point : points) point = field(point);
  return points;
}

std::shared_ptr<const ProxyPose> posed(const std::shared_ptr<const Binding>& binding, const Field& field) {
  return std::make_shared<const ProxyPose>(binding, movedBy(binding->proxy().positions(), field));
}

Field twisting(double radians) {
  return [=](const Vec3d& point) {
    return transformPoint(rotation(glm::degrees(radians * point.y), {0, 1, 0}), point);
  };
}

Field affine(const Mat4d& matrix) {
  return [=](const Vec3d& point) { return transformPoint(matrix, point); };
}

}  // namespace terrazzo::test
