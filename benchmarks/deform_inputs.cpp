// Prepares a textured mesh for the experiment of "UniMGS", in a folder:
//   subject.glb  unlit, so that bending changes no colour, and with edges short enough to bend
//   exact.ply    its faces as a proxy
//   poor.ply     a tenth of them, with holes and noise
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <random>

#include "terrazzo/geometry/connectivity.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/model/merge.h"
#include "terrazzo/model/transform.h"

namespace {

using namespace terrazzo;

// Lengths are shares of the diagonal.
constexpr double kLongestEdge = 0.012;
constexpr double kNoise = 0.003;  // its standard deviation
constexpr double kHoleRadius = 0.025;
constexpr int kHoles = 30;

// An edge is cut for its own length alone, so the faces on its two sides agree.
void cutLongEdges(Mesh& mesh, double longest) {
  std::map<Edge, uint32_t> middles;
  const auto middleOf = [&](uint32_t from, uint32_t to) {
    const auto [entry, isNew] = middles.try_emplace(std::minmax(from, to), mesh.positions.size());
    const auto addMean = [&](auto& values) {
      if (!values.empty()) values.push_back((values[from] + values[to]) / 2.0F);
    };
    if (isNew)
      std::apply([&](auto&... arrays) { (addMean(arrays), ...); },
                 std::tie(mesh.positions, mesh.uvs[0], mesh.uvs[1], mesh.colors));
    return entry->second;
  };
  for (size_t index = 0; index < mesh.size();) {
    const Triangle face = mesh.triangles[index];
    const auto lengthAt = [&](int k) {
      return glm::distance(mesh.positions[face[k]], mesh.positions[face[(k + 1) % 3]]);
    };
    const int k = std::ranges::max({0, 1, 2}, {}, lengthAt);
    if (lengthAt(k) <= longest) {
      ++index;
      continue;
    }
    const uint32_t middle = middleOf(face[k], face[(k + 1) % 3]);
    mesh.triangles[index][k] = middle;
    mesh.triangles.emplace_back(face[k], middle, face[(k + 2) % 3]);
  }
}

Mesh spoiled(const Mesh& exact, double diagonal) {
  Mesh mesh = simplified(exact, exact.size() / 10);
  std::mt19937 random(1);
  for (int hole = 0; hole < kHoles; ++hole) {
    const Vec3 center = exact.positions[random() % exact.positions.size()];
    std::erase_if(mesh.triangles, [&](const Triangle& face) {
      const Vec3 middle = (mesh.positions[face.x] + mesh.positions[face.y] + mesh.positions[face.z]) / 3.0F;
      return glm::distance(middle, center) < kHoleRadius * diagonal;
    });
  }
  std::normal_distribution noise(0.0, kNoise * diagonal);
  for (Vec3& position : mesh.positions) position += Vec3{noise(random), noise(random), noise(random)};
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
