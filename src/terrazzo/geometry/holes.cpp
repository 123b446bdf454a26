#include "terrazzo/geometry/holes.h"

#include <map>

#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/geometry/hole_patch.h"
#include "terrazzo/geometry/hole_triangulation.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/geometry/triangles.h"

namespace terrazzo {
namespace {

// These tell the opening of an object from the rim of a sheet. Lengths are in the square root of the opening's area.
constexpr double kLeastRimShare = 0.05;  // of the piece's area; a smaller opening is a hole in any case
constexpr double kLeastSolidDepth = 0.05;
constexpr double kLeastRoomDepth = 2;
constexpr double kSkirtHeight = 0.05;
constexpr double kSkirtCosine = 0.8;
constexpr double kMostSkirtShare = 0.3;  // of the opening's area

struct Opening {
  std::vector<uint32_t> rim;  // in the direction of its patch
  Vec3d center{0};
  Vec3d area{0};
  double width = 0;

  Opening(const Mesh& mesh, const BorderLoop& loop) : rim(loop.rbegin(), loop.rend()) {
    std::vector<Vec3d> points;
    for (const uint32_t vertex : rim)
      center += points.emplace_back(mesh.positions[vertex]) / static_cast<double>(rim.size());
    area = vectorArea(points);
    for (const Vec3d& point : points) width = std::max(width, 2 * glm::distance(point, center));
  }
};

struct MeshPiece {
  std::vector<uint32_t> faces;
  std::vector<Opening> openings;  // the largest first
};

std::map<uint32_t, MeshPiece> piecesWithOpenings(const Mesh& mesh) {
  DisjointSets sets = piecesOf(mesh);
  std::map<uint32_t, MeshPiece> pieces;
  for (uint32_t face = 0; face < mesh.size(); ++face) pieces[sets.rootOf(mesh.triangles[face].x)].faces.push_back(face);
  for (const BorderLoop& loop : borderLoops(mesh)) pieces[sets.rootOf(loop.front())].openings.emplace_back(mesh, loop);
  for (auto& [root, piece] : pieces)
    std::ranges::stable_sort(piece.openings, std::greater(), [](const Opening& own) { return glm::length(own.area); });
  return pieces;
}

// The largest opening is a rim if a cap would enclose next to nothing, would lie back to back with a skirt of ground,
// or would wall in the viewer of a part of a room.
bool hasOuterRim(const Mesh& mesh, const MeshPiece& piece) {
  const Opening& largest = piece.openings.front();
  const double capArea = glm::length(largest.area);
  const Vec3d capNormal = unitOrZero(largest.area);
  const double side = std::sqrt(capArea);
  double area = 0;
  double skirt = 0;
  double volume = 0;
  for (const uint32_t face : piece.faces) {
    const Corners corners = cornersOf(mesh, face);
    const Vec3d offset = centroidOf(corners) - largest.center;
    const Vec3d normal = areaNormal(corners) / 2.0;
    const double own = glm::length(normal);
    area += own;
    volume += glm::dot(offset, normal) / 3;
    if (glm::dot(normal, capNormal) < -kSkirtCosine * own && glm::dot(offset, capNormal) > -kSkirtHeight * side &&
        glm::length(offset) < largest.width / 2)
      skirt += own;
  }
  for (const Opening& opening : piece.openings) volume += glm::dot(opening.center - largest.center, opening.area) / 3;
  if (capArea < kLeastRimShare * area) return false;
  const double depth = volume / (capArea * side);
  return depth < 0 ? -depth < kLeastRoomDepth : depth < kLeastSolidDepth || skirt > kMostSkirtShare * capArea;
}

// `vertices` are those of the rim. Returns all of the patch's.
std::vector<uint32_t> addPatch(Mesh& mesh, const Mesh& patch, std::vector<uint32_t> vertices) {
  for (size_t own = vertices.size(); own < patch.positions.size(); ++own) {
    vertices.push_back(mesh.positions.size());
    mesh.positions.push_back(patch.positions[own]);
    if (!patch.colors.empty()) mesh.colors.push_back(patch.colors[own]);
  }
  for (const Triangle& face : patch.triangles)
    mesh.triangles.emplace_back(vertices[face.x], vertices[face.y], vertices[face.z]);
  return vertices;
}

// A ragged rim has spikes and curls, over which its patch must fold. So the vertices of the patches and their rims are
// moved to the middle of their neighbours for as long as a fold is near them.
void ironFolds(Mesh& mesh, std::span<const uint32_t> movable) {
  constexpr int kMostPasses = 50;
  constexpr double kFoldCosine = -0.3;
  const VertexFans fans(mesh);
  const auto normalOf = [&](uint32_t face) { return unitOrZero(areaNormal(cornersOf(mesh, face))); };
  const auto isFolded = [&](uint32_t from, uint32_t to, uint32_t face) {
    const auto beyond = std::ranges::find(fans.about(from), to, &VertexFans::IncidentFace::previous);
    return beyond != fans.about(from).end() && glm::dot(normalOf(face), normalOf(beyond->face)) < kFoldCosine;
  };
  std::vector<bool> isStirred(mesh.positions.size(), true);
  for (int pass = 0; pass < kMostPasses; ++pass) {
    for (const uint32_t vertex : movable) {
      if (!isStirred[vertex]) continue;
      const auto incidents = fans.about(vertex);
      isStirred[vertex] = std::ranges::any_of(incidents, [&](const VertexFans::IncidentFace& own) {
        return isFolded(vertex, own.next, own.face) || isFolded(own.next, own.previous, own.face);
      });
      if (!isStirred[vertex]) continue;
      Vec3 sum(0);
      for (const VertexFans::IncidentFace& own : incidents) {
        sum += mesh.positions[own.next];
        isStirred[own.next] = true;
      }
      mesh.positions[vertex] = sum / static_cast<float>(incidents.size());
    }
  }
}

// A face is inside a solid if next to no ray from its front gets out, and most of them meet the back of another.
bool isInnerFace(const Corners& corners, const RayCaster& caster) {
  constexpr int kRays = 16;
  constexpr int kMostEscapes = 2;
  constexpr double kLift = 0.01;  // of the face's size
  const Vec3d normal = unitOrZero(areaNormal(corners));
  if (normal == Vec3d(0)) return true;
  const Vec3d origin = centroidOf(corners) + kLift * glm::distance(corners[0], corners[1]) * normal;
  int escapes = 0;
  int backs = 0;
  for (int ray = 0; ray < kRays && escapes <= kMostEscapes; ++ray) {
    const Vec3 direction = 1.01 * normal + sphereDirection(ray, kRays);
    const auto hit = caster.firstHit(origin, direction);
    escapes += hit ? 0 : 1;
    backs += hit && glm::dot(hit->normal, direction) > 0 ? 1 : 0;
  }
  return escapes <= kMostEscapes && backs >= kRays / 2;
}

}  // namespace

void dropInnerFaces(Mesh& mesh) {
  std::vector<uint32_t> waiting;
  for (const BorderLoop& loop : borderLoops(mesh)) waiting.insert(waiting.end(), loop.begin(), loop.end());
  if (waiting.empty()) return;
  const VertexFans fans(mesh);
  const RayCaster caster(mesh.positions, mesh.triangles);
  std::vector<std::optional<bool>> isInner(mesh.size());
  while (!waiting.empty()) {
    const uint32_t vertex = waiting.back();
    waiting.pop_back();
    for (const auto& [face, next, previous] : fans.about(vertex)) {
      if (isInner[face].has_value()) continue;
      isInner[face] = isInnerFace(cornersOf(mesh, face), caster);
      if (*isInner[face]) waiting.insert(waiting.end(), {next, previous});
    }
  }
  std::vector<Triangle> kept;
  for (size_t face = 0; face < mesh.size(); ++face) {
    if (!isInner[face].value_or(false)) kept.push_back(mesh.triangles[face]);
  }
  if (!kept.empty()) mesh.triangles = std::move(kept);
}

size_t fillHoles(Mesh& mesh, double widest, const ProgressListener& listener) {
  separateSheets(mesh);
  std::vector<Opening> holes;
  for (const auto& [root, piece] : piecesWithOpenings(mesh)) {
    if (piece.openings.empty()) continue;
    for (const Opening& opening : std::span(piece.openings).subspan(hasOuterRim(mesh, piece) ? 1 : 0)) {
      if (opening.width <= widest) holes.push_back(opening);
    }
  }
  if (holes.empty()) return 0;

  const VertexFans fans(mesh);
  std::vector<Mesh> patches(holes.size());
  Progress progress(listener, "Filling holes", holes.size());
  parallelTasks(holes.size(), [&](size_t hole, int) {
    patches[hole] = patchFor(mesh, fans, holes[hole].rim);
    progress.advance();
  });
  std::vector<uint32_t> patched;
  for (size_t hole = 0; hole < holes.size(); ++hole)
    std::ranges::copy(addPatch(mesh, patches[hole], holes[hole].rim), std::back_inserter(patched));
  ironFolds(mesh, patched);
  separateSheets(mesh);  // a tangled rim may have had no triangulation without an edge of the mesh
  return holes.size();
}

}  // namespace terrazzo
