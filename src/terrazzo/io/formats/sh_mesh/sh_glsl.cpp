#include "terrazzo/io/formats/sh_mesh/sh_glsl.h"

#include <fmt/format.h>

#include <cstring>

#include "terrazzo/io/formats/sh_mesh/sh_mesh.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/model/sh_texture/texel_taps.h"

namespace terrazzo {
namespace {

constexpr int kShGlslFileVersion = 1;

constexpr std::string_view kShVertexShader =
#include "sh_texture.vert.inc"
    ;
constexpr std::string_view kShFragmentShader =
#include "sh_texture.frag.inc"
    ;

constexpr size_t kGpuTableSide = 2048;  // what OpenGL ES 3.0 promises
constexpr size_t kBytesPerGpuPixel = 16;

// An RGBA32UI array texture.
class GpuTable {
 public:
  // Each `group` of the items starts a pixel.
  template <class Item>
  GpuTable(std::span<Item> items, size_t group) {
    const auto countOf = [](size_t size, size_t unit) { return std::max<size_t>((size + unit - 1) / unit, 1); };
    const size_t pixelsPerGroup = countOf(group * sizeof(Item), kBytesPerGpuPixel);
    const size_t rows = countOf(countOf(items.size(), group) * pixelsPerGroup, kGpuTableSide);
    shape_ = {countOf(rows, kGpuTableSide), 0, kGpuTableSide, 4};
    shape_[1] = countOf(rows, shape_[0]);
    bytes_.resize(shape_[0] * shape_[1] * kGpuTableSide * kBytesPerGpuPixel);
    for (size_t first = 0; first < items.size(); first += group) {
      std::memcpy(&bytes_[first / group * pixelsPerGroup * kBytesPerGpuPixel], &items[first],
                  std::min(group, items.size() - first) * sizeof(Item));
    }
  }

  TensorView tensor(std::string name) const { return {std::move(name), "U32", shape_, bytes_}; }

 private:
  std::vector<size_t> shape_;
  Bytes bytes_;
};

// Three for each face.
struct GpuCorners {
  GpuCorners(const Mesh& mesh, const Mat4d& fileFromModel) {
    const TexelLayout& layout = *mesh.shTexture->layout;
    const Mat3d modelFromFile = glm::transpose(orthogonalFactor(Mat3d(fileFromModel)));
    const bool turnsOver = glm::determinant(modelFromFile) < 0;
    mirrorsSight = turnsOver != mesh.shMirrored;
    for (size_t face = 0; face < mesh.size(); ++face) {
      const TexelGrid& grid = layout.grids()[face];
      const Mat3d texturedFromFile = texturedFromCurrent(mesh, face) * modelFromFile;
      const Quatd turn = glm::quat_cast(glm::determinant(texturedFromFile) < 0 ? -texturedFromFile : texturedFromFile);
      const std::array<Vec2d, 3> inGrid = texelPlaces(mesh, face);
      for (const int corner : {0, turnsOver ? 2 : 1, turnsOver ? 1 : 2}) {
        positions.emplace_back(transformPoint(fileFromModel, mesh.positions[mesh.triangles[face][corner]]));
        places.emplace_back(inGrid[corner]);
        lattices.emplace_back(layout.faces()[face].firstPoint, grid.columns, grid.rows, grid.apex);
        turns.emplace_back(turn.x, turn.y, turn.z, turn.w);
      }
    }
  }

  std::vector<Vec3> positions;
  std::vector<Vec2> places;
  std::vector<glm::ivec4> lattices;
  std::vector<Vec4> turns;
  bool mirrorsSight;  // a reflection is stored as a rotation of the negated view direction
};

// What the shaders take as given: the model's own settings, and the constants that define the sampling.
std::string shaderPreamble(const Mesh& mesh, bool mirrorsSight) {
  const auto real = [](std::string_view name, double value) {
    return fmt::format("const float {} = {:#.8g};\n", name, value);
  };
  const auto whole = [](std::string_view name, size_t value) {
    return fmt::format("const int {} = {};\n", name, value);
  };
  const Vec4& tint = mesh.material.baseColor;
  return "#version 300 es\nprecision highp float;\nprecision highp int;\n" +
         whole("kCoefficients", mesh.shTexture->coefficients()) +
         fmt::format("const bool kEwa = {};\n", mesh.shTexture->ewa) +
         fmt::format("const vec3 kTint = vec3({:#.8g}, {:#.8g}, {:#.8g});\n", tint.r, tint.g, tint.b) +
         real("kSightSign", mirrorsSight ? -1 : 1) + whole("kTableWidth", kGpuTableSide) +
         real("kApexSteps", TexelGrid::kApexSteps) + real("kEwaFrom", kEwaFrom) +
         real("kEwaPixelVariance", kEwaPixelVariance) + real("kEwaTexelVariance", kEwaTexelVariance) +
         real("kEwaRimWeight", kEwaRimWeight) + whole("kEwaReach", kEwaReach) +
         real("kEwaTexelsAStep", kEwaTexelsPerStep) + "\n";
}

}  // namespace

Losses writeShGlsl(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  Losses losses;
  Instance instance = firstShMesh(instances, losses);
  const Vec3d origin = recenter({&instance, 1});
  const Mesh& mesh = std::get<Mesh>(*instance.model);
  const ShTexture& texture = *mesh.shTexture;
  const TexelLayout& layout = *texture.layout;

  static_assert(sizeof(TexelLayout::Blend) == kBytesPerGpuPixel);
  const GpuCorners corners(mesh, instance.worldFromModel);
  const GpuTable points(layout.points(), 4);
  const GpuTable blends(layout.blends(), 1);
  const GpuTable texels(texture.halves.first(layout.texelCount() * texture.halvesPerTexel()), texture.halvesPerTexel());
  const size_t count = corners.positions.size();
  const std::array tensors{tensorOf("position", "F32", {count, 3}, corners.positions),
                           tensorOf("place", "F32", {count, 2}, corners.places),
                           tensorOf("lattice", "I32", {count, 4}, corners.lattices),
                           tensorOf("turn", "F32", {count, 4}, corners.turns),
                           points.tensor("points"),
                           blends.tensor("blends"),
                           texels.tensor("texels")};
  const std::string preamble = shaderPreamble(mesh, corners.mirrorsSight);
  writeTensors(file, tensors,
               {{"format", "terrazzo sh-glsl"},
                {"version", std::to_string(kShGlslFileVersion)},
                {"two_sided", mesh.material.twoSided ? "true" : "false"},
                {"origin", fmt::format("[{}, {}, {}]", origin.x, origin.y, origin.z)},
                {"vertex_shader", preamble + std::string(kShVertexShader)},
                {"fragment_shader", preamble + std::string(kShFragmentShader)}});

  if (instance.opacity != 1) losses.leftOut.emplace_back("opacity is left out; the shader draws an opaque mesh");
  return losses;
}

}  // namespace terrazzo
