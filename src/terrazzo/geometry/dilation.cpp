#include "terrazzo/geometry/dilation.h"

#include <cmath>
#include <cstring>
#include <utility>

#include "terrazzo/geometry/ray_caster.h"

namespace terrazzo {
namespace {

constexpr float kBallsPerRadius = 2;  // more would hardly make a swollen plane flatter
constexpr float kWidestBall = 24;     // in pixels; only what all but touches the camera is cut by it
constexpr int kNormalSmoothings = 2;  // so that neighbours move alike, and small faces do not turn over
constexpr float kSheetGap = 0.3F;     // of the shrinking, left between the sides; more than they are uneven
constexpr size_t kVerticesPerTask = 4096;

void drawBall(const DepthView& from, int ballX, int ballY, float radius, int reach, const LinearOptics& optics,
              DepthView& to) {
  const float signedDepth = *from.depth.pixel(ballX, ballY);
  const float depth = std::abs(signedDepth);
  // Rays are treated as parallel across one ball.
  const Vec3 ray = optics.rayAt(ballX, ballY);
  const float inverseSquare = 1 / glm::dot(ray, ray);
  const Vec2 step(optics.pointAt(1, 1, depth) - optics.pointAt(0, 0, depth));
  for (int y = std::max(ballY - reach, 0); y <= std::min(ballY + reach, to.depth.height - 1); ++y) {
    for (int x = std::max(ballX - reach, 0); x <= std::min(ballX + reach, to.depth.width - 1); ++x) {
      const Vec2 toCenter = Vec2(ballX - x, ballY - y) * step;
      const float along = glm::dot(Vec2(ray), toCenter) * inverseSquare;
      const float square = along * along + (radius * radius - glm::dot(toCenter, toCenter)) * inverseSquare;
      if (square < 0) continue;
      const float hit = depth + along - std::sqrt(square);
      float& nearest = *to.depth.pixel(x, y);
      if (hit >= std::abs(nearest) || hit <= 0) continue;
      nearest = std::copysign(hit, signedDepth);
      std::memcpy(to.color.pixel(x, y), from.color.pixel(ballX, ballY), 4);
    }
  }
}

}  // namespace

DepthView dilated(const DepthView& view, float radius) {
  const LinearOptics optics(view.camera);
  DepthView result = view;
  for (int y = 0; y < view.depth.height; ++y) {
    for (int x = 0; x < view.depth.width; ++x) {
      const float depth = std::abs(*view.depth.pixel(x, y));
      if (!DepthView::isReading(depth)) continue;
      const float pixels = std::min(radius / optics.footprintAt(depth), kWidestBall);
      const int stride = std::max(1, static_cast<int>(pixels / kBallsPerRadius));
      if (stride > 1 && (x % stride != 0 || y % stride != 0)) continue;
      const float reach = pixels * glm::length(optics.rayAt(x, y));
      drawBall(view, x, y, radius, static_cast<int>(std::min(reach, kWidestBall)), optics, result);
    }
  }
  return result;
}

void shrink(Mesh& mesh, float distance) {
  std::vector<Vec3> normals(mesh.positions.size(), Vec3(0));
  const auto addToCorners = [&](const Triangle& face, const Vec3& normal) {
    for (const uint32_t corner : {face.x, face.y, face.z}) normals[corner] += normal;
  };
  for (const Triangle& face : mesh.triangles) {
    const Vec3& first = mesh.positions[face.x];
    addToCorners(face, glm::cross(mesh.positions[face.y] - first, mesh.positions[face.z] - first));
  }
  for (int pass = 0; pass < kNormalSmoothings; ++pass) {
    const std::vector<Vec3> rough = std::exchange(normals, std::vector(normals.size(), Vec3(0)));
    for (const Triangle& face : mesh.triangles) addToCorners(face, rough[face.x] + rough[face.y] + rough[face.z]);
  }
  const RayCaster swollenMesh(mesh.positions, mesh.triangles);
  const float gap = kSheetGap * distance;
  parallelRanges(normals.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (size_t vertex = begin; vertex < end; ++vertex) {
      if (!std::isnormal(glm::length(normals[vertex]))) continue;
      const Vec3 inwards = -glm::normalize(normals[vertex]);
      Vec3& position = mesh.positions[vertex];
      const auto farSide = swollenMesh.firstHit(position + gap * inwards, inwards, 2 * distance);
      position += inwards * (farSide ? (glm::distance(position, farSide->position) - gap) / 2 : distance);
    }
  });
}

}  // namespace terrazzo
