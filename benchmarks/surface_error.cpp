// Prints, as JSON, how far a mesh lies from the truth.
//   mesh MESH TRUTH      mean distances both ways, over the area, as shares of the truth's diagonal
//   depth MESH DATASET   the median error of depth over the readings of the held-out views; a miss counts as endless
#include <fmt/format.h>

#include <array>
#include <exception>

#include "terrazzo/core/median.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo {
namespace {

Mesh loadMesh(const char* path) {
  const Asset::Part part = loadAsset(path).parts.at(0);
  return transformed(std::get<Mesh>(*part.model), part.assetFromModel);
}

double meanDistance(const Mesh& from, const Mesh& to) {
  const RayCaster target(to.positions, to.triangles);
  double sum = 0;
  double areas = 0;
  for (const Triangle& face : from.triangles) {
    const Mat3 corners(from.positions[face.x], from.positions[face.y], from.positions[face.z]);
    const Vec3 center = corners * Vec3(1.0F / 3);
    const double area = glm::length(glm::cross(corners[1] - corners[0], corners[2] - corners[0]));
    sum += area * glm::distance(center, target.closestTo(center).value().position);
    areas += area;
  }
  return sum / areas;
}

void compareMeshes(const Mesh& mesh, const Mesh& truth) {
  Box bounds;
  for (const Vec3& position : truth.positions) bounds.add(position);
  const double diagonal = glm::length(bounds.size());
  fmt::print(R"({{"to_truth": {}, "from_truth": {}}})", meanDistance(mesh, truth) / diagonal,
             meanDistance(truth, mesh) / diagonal);
}

void compareDepths(const Mesh& mesh, const Dataset& dataset) {
  const RayCaster surface(mesh.positions, mesh.triangles);
  std::vector<double> errors;
  size_t views = 0;
  for (const DatasetView& view : dataset.views) {
    if (!view.heldOut) continue;
    ++views;
    const Photo photo = loadPhoto(view);
    const Camera& camera = photo.camera;
    const Optics optics(camera);
    for (int y = 0; y < photo.depth.height; ++y) {
      for (int x = 0; x < photo.depth.width; ++x) {
        const float reading = *photo.depth.pixel(x, y);
        if (reading == 0) continue;
        const Vec3d ray = camera.worldFromCamera * optics.rayThrough({x + 0.5, y + 0.5}).direction;
        const auto hit = surface.firstHit(camera.position, ray);
        const double depth = hit ? glm::distance(Vec3d(hit->position), camera.position) / glm::length(ray) : kInfinity;
        errors.push_back(std::abs(depth - reading));
      }
    }
  }
  const double misses = std::ranges::count(errors, kInfinity);
  fmt::print(R"({{"median": {}, "coverage": {}, "views": {}}})", median(errors), 1 - misses / errors.size(), views);
}

}  // namespace
}  // namespace terrazzo

int main(int count, char** words) try {
  using namespace terrazzo;
  if (count != 4) throw std::runtime_error("usage: benchmark_surface_error mesh|depth MESH TRUTH");
  if (std::string_view(words[1]) == "mesh") {
    compareMeshes(loadMesh(words[2]), loadMesh(words[3]));
  } else {
    compareDepths(loadMesh(words[2]), loadDataset(words[3]));
  }
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
