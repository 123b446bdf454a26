#include <fmt/format.h>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/off/off.h"
#include "terrazzo/io/support/text_output.h"
#include "terrazzo/model/edit/bake.h"

namespace terrazzo {
namespace {

// Ends the line with colors[index], if there are colours.
void endOffLine(std::span<const Vec4> colors, size_t index, TextOutput& lines) {
  for (int channel = 0; channel < 4 && !colors.empty(); ++channel)
    lines.print(" {}", byteFromUnit(colors[index][channel]));
  lines.print("\n");
}

// `origin` is added in doubles, so map coordinates keep their digits.
void writeOffLines(OutputFile& file, const Mesh& mesh, const Vec3d& origin) {
  TextOutput lines(file);
  lines.print("{}OFF\n{} {} 0\n", mesh.colors.empty() ? "" : "C", mesh.positions.size(), mesh.size());
  for (size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
    const auto add = [&](const auto& point) { lines.print("{} {} {}", point.x, point.y, point.z); };
    origin == Vec3d(0) ? add(mesh.positions[vertex]) : add(origin + Vec3d(mesh.positions[vertex]));
    endOffLine(mesh.colors, vertex, lines);
  }
  for (size_t face = 0; face < mesh.size(); ++face) {
    lines.print("3 {} {} {}", mesh.triangles[face].x, mesh.triangles[face].y, mesh.triangles[face].z);
    endOffLine(mesh.faceColors, face, lines);
  }
  lines.flush();
}

}  // namespace

Losses writeOff(OutputFile& file, std::span<const Instance> placed, const SaveOptions& /*options*/) {
  std::vector<Instance> instances(placed.begin(), placed.end());
  const Vec3d origin = recenter(instances);
  std::vector<std::string> lost;
  if (const SharedModel baked = bakedMesh(instances, lost)) {
    const Mesh& mesh = std::get<Mesh>(*baked);
    writeOffLines(file, mesh, origin);
    if (!mesh.normals.empty() || !mesh.uvs[0].empty()) lost.emplace_back("normals and textures are left out of an OFF");
    reportOtherKinds(instances, *baked, "an OFF of a mesh", lost);
  } else if (const SharedModel points = bakedPoints(instances, lost)) {
    const auto& cloud = std::get<PointCloud>(*points);
    writeOffLines(file, {.positions = cloud.positions, .colors = cloud.colors}, origin);
    if (!cloud.normals.empty()) lost.emplace_back("normals are left out of an OFF");
    reportOtherKinds(instances, *points, "an OFF of points", lost);
  } else {
    throw Error("OFF holds meshes or points, and there are only splats; write a .glb or a .ply");
  }
  return {lost};
}

}  // namespace terrazzo
