// Prepares a textured mesh for the experiment of "UniMGS", in a folder:
//   subject.glb  unlit, so that bending changes no colour, and with edges short enough to bend
//   exact.ply    its faces as a proxy
//   poor.ply     a tenth of them, with holes and noise
#include <fmt/format.h>

#include <random>

#include "terrazzo/geometry/connectivity.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/geometry/subdivide.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"

namespace {

using namespace terrazzo;

// Lengths are shares of the diagonal.
constexpr double kLongestEdge = 0.012;
constexpr double kNoise = 0.003;  // its standard deviation
constexpr double kHoleRadius = 0.025;
constexpr int kHoles = 30;

// As a scan is: noisy first, and then simplified.
Mesh spoiled(const Mesh& exact, double diagonal) {
  std::mt19937 random(1);
  std::normal_distribution noise(0.0, kNoise * diagonal);
  Mesh mesh = exact;
  for (Vec3& position : mesh.positions) position += Vec3{noise(random), noise(random), noise(random)};
  mesh = simplified(mesh, exact.size() / 10);
  for (int hole = 0; hole < kHoles; ++hole) {
    const Vec3 center = exact.positions[random() % exact.positions.size()];
    std::erase_if(mesh.triangles, [&](const Triangle& face) {
      const Vec3 middle = (mesh.positions[face.x] + mesh.positions[face.y] + mesh.positions[face.z]) / 3.0F;
      return glm::distance(middle, center) < kHoleRadius * diagonal;
    });
  }
  return mesh;
}

void prepare(const std::filesystem::path& source, const std::filesystem::path& folder) {
  std::vector<Mesh> meshes;
  for (const Asset::Part& part : loadAsset(source).parts)
    meshes.push_back(transformed(std::get<Mesh>(*part.model), part.assetFromModel));
  const double diagonal = glm::length(boxAround(merged(meshes).positions).size());
  std::vector<Instance> subject;
  for (Mesh& mesh : meshes) {
    mesh.normals.clear();
    mesh.material.shading = Shading::Unlit;
    cutLongEdges(mesh, kLongestEdge * diagonal);
    subject.push_back({share(mesh)});
  }
  const Mesh whole = merged(meshes);
  const WeldedMesh welded(whole.positions, whole.triangles);
  Mesh exact{welded.positions};
  for (const Triangle& face : whole.triangles) {
    exact.triangles.emplace_back(welded.placeOfVertex[face.x], welded.placeOfVertex[face.y],
                                 welded.placeOfVertex[face.z]);
  }
  saveModels(folder / "subject.glb", subject);
  saveModels(folder / "exact.ply", std::array{Instance{share(exact)}});
  saveModels(folder / "poor.ply", std::array{Instance{share(spoiled(exact, diagonal))}});
}

}  // namespace

int main(int count, char** words) {
  try {
    if (count != 3) throw std::runtime_error("usage: benchmark_deform_inputs MESH FOLDER");
    prepare(words[1], words[2]);
    return 0;
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 1;
  }
}
