// The gradient at a vertex is fitted to its edges, as in "Sparse Data Driven Mesh Deformation". A surface does not show
// what happens across it, so that part is guessed.
#include "terrazzo/deform/proxy.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

// These three are ratios of a fan's second moments along two of its axes.
constexpr double kFullVertexDepth = 0.25;   // as at a box's corner; shallower edges would take bending for swelling
constexpr double kFullOverallDepth = 1e-6;  // below this the rounding of floats shows
constexpr double kLeastVertexWidth = 1e-3;

// At these relative errors, the affine fit of the whole proxy is no longer used for a vertex.
constexpr float kOverallMisfit = 0.05F;
constexpr float kLocalMisfit = 0.1F;

// This least thickness keeps a fan that is pressed through itself from turning the bound splats inside out.
constexpr float kLeastThickness = 0.02F;

std::vector<Triangle> checkedFaces(std::span<const Vec3> positions, std::vector<Triangle> faces) {
  if (!allFinite<Vec3>(positions)) {
    throw Error("a vertex of the proxy is not finite");
  }
  bool hasArea = false;
  for (const Triangle& face : faces) {
    if (std::max({face.x, face.y, face.z}) >= positions.size()) throw Error("a face of the proxy names no vertex");
    const Vec3d first = positions[face.x];
    hasArea = hasArea || glm::cross(Vec3d(positions[face.y]) - first, Vec3d(positions[face.z]) - first) != Vec3d(0);
  }
  if (!hasArea) throw Error("a proxy needs a face with an area");
  return faces;
}

// The image of a surface's normal, given those of two unit tangents. Its length is the median of 1 and the two
// principal stretches: so a uniform scaling scales it, and a pull, a bend or a shear leaves it alone.
Vec3 guessedNormal(const Vec3& first, const Vec3& second) {
  const float firstSquare = glm::dot(first, first);
  const float secondSquare = glm::dot(second, second);
  constexpr float kVast = 0x1p20F;  // the fourth power of a stretch must fit a float
  if (firstSquare + secondSquare > kVast * kVast && isFinite(first + second)) {
    return kVast * guessedNormal(first / kVast, second / kVast);
  }
  const Vec3 across = glm::cross(first, second);
  const float area = glm::length(across);
  if (!(area > 0)) return Vec3(0);
  const float difference = (firstSquare - secondSquare) / 2;
  const float skew = glm::dot(first, second);
  const float most = std::sqrt(secondSquare + difference + std::sqrt(difference * difference + skew * skew));
  return across * (std::max(area / most, std::min(1.0F, most)) / area);
}

// Returns the signed volume over the area to the power 1.5, or 0 for a surface that is far from closed.
double fullnessOf(std::span<const Vec3> positions, std::span<const Triangle> faces) {
  constexpr double kMostOpen = 0.2;  // a bowl has a half
  const Vec3d center = boxAround(positions).center();
  Vec3d opening(0);
  double area = 0;
  double volume = 0;
  for (const Triangle& face : faces) {
    const Vec3d first = positions[face.x];
    const Vec3d normal = glm::cross(Vec3d(positions[face.y]) - first, Vec3d(positions[face.z]) - first) / 2.0;
    opening += normal;
    area += glm::length(normal);
    volume += glm::dot(normal, first - center) / 3;
  }
  return glm::length(opening) < kMostOpen * area ? volume / std::pow(area, 1.5) : 0;
}

}  // namespace

// The affine map that is nearest to the motion of the whole.
struct Proxy::Overall {
  Mat3 matrix;  // times the sign
  float sign;
  float trust;  // 1 if the motion is exactly this map

  Vec3 normalImage(const Mat3& axes, const Mat3& images, const Vec3& guess) const {
    if (trust == 0) return guess;
    const float misfit = glm::distance(matrix * axes[0], images[0]) + glm::distance(matrix * axes[1], images[1]);
    const float allowed = kLocalMisfit * (glm::length(images[0]) + glm::length(images[1]));
    return misfit < allowed ? glm::mix(guess, matrix * axes[2], trust * (1 - misfit * misfit / (allowed * allowed)))
                            : guess;
  }
};

Proxy::Proxy(std::vector<Vec3> positions, std::vector<Triangle> faces)
    : positions_(std::move(positions)),
      faces_(checkedFaces(positions_, std::move(faces))),
      welded_(positions_, faces_) {
  std::vector<bool> isUsed(positions_.size());
  for (const Triangle& face : faces_) isUsed[face.x] = isUsed[face.y] = isUsed[face.z] = true;
  for (size_t vertex = 0; vertex < positions_.size(); ++vertex) {
    if (isUsed[vertex]) usedPositions_.push_back(positions_[vertex]);
  }
  fullness_ = fullnessOf(positions_, faces_);
  addVertexFans();
  addOverallFan();
}

void Proxy::validatePose(std::span<const Vec3> moved) const {
  const auto isNear = [](const Vec3& position) { return glm::dot(position, position) < 1e30F; };
  if (moved.size() != positions_.size()) {
    throw Error(fmt::format("the moved proxy has {} vertices, but {} at rest", moved.size(), positions_.size()));
  }
  if (!std::ranges::all_of(moved, isNear)) {
    throw Error("a vertex of the moved proxy is not finite, or beyond 1e15");
  }
}

Proxy::Fan Proxy::addFan(std::span<const Edge> edges, std::span<const double> weights, double fullDepth,
                         double leastWidth) {
  const auto vectorOf = [&](size_t i) {
    return Vec3d(positions_[edges[i].second]) - Vec3d(positions_[edges[i].first]);
  };
  Mat3d moments(0);
  for (size_t i = 0; i < edges.size(); ++i) moments += weights[i] * glm::outerProduct(vectorOf(i), vectorOf(i));
  const SymmetricEigen eigen = symmetricEigen(moments);
  if (!(eigen.values[1] > leastWidth * eigen.values[2])) return {};
  const Mat3d axes(eigen.axes[2], eigen.axes[1], -eigen.axes[0]);
  const Vec3d spreads(eigen.values[2], eigen.values[1], std::max(eigen.values[0], fullDepth * eigen.values[1]));
  const auto first = static_cast<uint32_t>(spokes_.size());
  for (size_t i = 0; i < edges.size(); ++i) {
    spokes_.push_back({edges[i].first, edges[i].second, weights[i] * (vectorOf(i) * axes) / spreads});
  }
  return {axes, static_cast<float>(1 - eigen.values[0] / spreads.z), first, static_cast<uint32_t>(spokes_.size())};
}

// An edge keeps the vertices of its own face, so a seam that opens does not count as a stretch.
void Proxy::addVertexFans() {
  constexpr double kShortEdge = 1e-2;  // of the longest; the direction of a shorter one is mostly rounding
  constexpr size_t kMostWidenedEdges = 256;
  const std::vector<uint32_t>& placeOf = welded_.placeOfVertex;
  std::vector<std::vector<Edge>> edgesOf(welded_.positions.size());
  for (const Triangle& face : faces_) {
    for (int corner = 0; corner < 3; ++corner) {
      for (const int step : {1, 2})
        edgesOf[placeOf[face[corner]]].emplace_back(face[corner], face[(corner + step) % 3]);
    }
  }
  const auto farEnd = [&](const Edge& edge) { return placeOf[edge.second]; };
  for (std::vector<Edge>& edges : edgesOf) {
    std::ranges::stable_sort(edges, {}, farEnd);
    edges.erase(std::ranges::unique(edges, {}, farEnd).begin(), edges.end());
  }

  std::vector<double> weights;
  const auto addFanOf = [&](std::span<const Edge> edges) {
    weights.clear();
    for (const auto& [from, to] : edges)
      weights.push_back(glm::distance(Vec3d(positions_[from]), Vec3d(positions_[to])));
    const double floor = weights.empty() ? 0 : kShortEdge * std::ranges::max(weights);
    for (double& weight : weights) weight = 1 / (weight * weight + floor * floor);
    return floor > 0 ? addFan(edges, weights, kFullVertexDepth, kLeastVertexWidth) : Fan();
  };
  for (const std::vector<Edge>& edges : edgesOf) {
    fans_.push_back(addFanOf(edges));
    if (fans_.back().endSpoke != 0) continue;
    std::vector<Edge> wider;  // the tip of a sliver takes its neighbours' edges
    for (const Edge& edge : edges) {
      const std::vector<Edge>& next = edgesOf[farEnd(edge)];
      if (wider.size() + next.size() <= kMostWidenedEdges) wider.insert(wider.end(), next.begin(), next.end());
    }
    fans_.back() = addFanOf(wider);
  }
}

void Proxy::addOverallFan() {
  constexpr size_t kMostFaces = 512;
  constexpr double kLeastWidth = 1e-14;
  const size_t count = std::min(faces_.size(), kMostFaces);
  std::vector<Edge> edges;
  for (size_t i = 0; i < count; ++i) {
    const Triangle& face = faces_[i * faces_.size() / count];
    for (int corner = 0; corner < 3; ++corner) edges.emplace_back(faces_.front().x, face[corner]);
  }
  overall_ = addFan(edges, std::vector(edges.size(), 1.0), kFullOverallDepth, kLeastWidth);
}

// Returns the deformed axes of a fan. The last one lacks its guessed part.
Mat3 Proxy::axisImages(const Fan& fan, std::span<const Vec3> moved) const {
  Mat3 images(0);
  for (uint32_t i = fan.firstSpoke; i < fan.endSpoke; ++i) {
    const Spoke& spoke = spokes_[i];
    const Vec3 edge = moved[spoke.to] - moved[spoke.from];
    images[0] += edge * spoke.shares.x;
    images[1] += edge * spoke.shares.y;
    images[2] += edge * spoke.shares.z;
  }
  return images;
}

Proxy::Overall Proxy::overallMotion(std::span<const Vec3> moved) const {
  if (overall_.endSpoke == 0) return {Mat3(1), 1, 0};
  Mat3 images = axisImages(overall_, moved);
  images[2] += overall_.guessedShare * guessedNormal(images[0], images[1]);
  const Mat3 matrix = images * glm::transpose(overall_.axes);
  // The misfit is measured against the proxy's depth, since a slight bend of a thin one fits any map across it.
  double misfit = 0;
  double depth = 0;
  for (uint32_t i = overall_.firstSpoke; i < overall_.endSpoke; ++i) {
    const Vec3 edge = positions_[spokes_[i].to] - positions_[spokes_[i].from];
    const Vec3d error = matrix * edge - (moved[spokes_[i].to] - moved[spokes_[i].from]);
    const Vec3d across = images[2] * glm::dot(edge, overall_.axes[2]);
    misfit += glm::dot(error, error);
    depth += glm::dot(across, across);
  }
  const double allowed = kOverallMisfit * kOverallMisfit * depth;
  const float trust = overall_.guessedShare == 0 && misfit < allowed ? static_cast<float>(1 - misfit / allowed) : 0;
  // A strong bend can fit a mirror too. So unless the fit is good, the proxy must also have turned inside out.
  constexpr double kLeastFullness = 0.002;
  const auto isInsideOut = [&] {
    return std::abs(fullness_) > kLeastFullness && fullnessOf(moved, faces_) / fullness_ < -0.5;
  };
  const float sign = glm::determinant(Mat3d(matrix)) < 0 && (trust > 0 || isInsideOut()) ? -1 : 1;
  return {sign * matrix, sign, trust};
}

Proxy::Gradients Proxy::gradients(std::span<const Vec3> moved) const {
  constexpr size_t kPlacesPerTask = 512;
  const Overall overall = overallMotion(moved);
  Gradients result{std::vector<Mat3>(positions_.size()), overall.sign};
  const auto gradientOf = [&](const Fan& fan) {
    if (fan.endSpoke == 0) return overall.matrix;
    Mat3 images = overall.sign * axisImages(fan, moved);
    const Vec3 guess = guessedNormal(images[0], images[1]);
    images[2] += fan.guessedShare * overall.normalImage(fan.axes, images, guess);
    const float lacking = kLeastThickness * (1 - overall.trust) * glm::dot(guess, guess) - glm::dot(images[2], guess);
    if (lacking > 0) images[2] += guess * (lacking / glm::dot(guess, guess));
    return images * glm::transpose(fan.axes);
  };
  parallelRanges(fans_.size(), kPlacesPerTask, [&](size_t begin, size_t end) {
    for (size_t place = begin; place < end; ++place) {
      result.matrices[welded_.vertexOfPlace[place]] = gradientOf(fans_[place]);
    }
  });
  if (fans_.size() == positions_.size()) return result;
  for (size_t vertex = 0; vertex < positions_.size(); ++vertex) {
    result.matrices[vertex] = result.matrices[welded_.vertexOfPlace[welded_.placeOfVertex[vertex]]];
  }
  return result;
}

}  // namespace terrazzo
