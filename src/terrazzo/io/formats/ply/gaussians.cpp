#include "terrazzo/io/formats/ply/gaussians.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/splat_asset.h"
#include "terrazzo/io/formats/ply/colors.h"
#include "terrazzo/io/formats/ply/dialects.h"
#include "terrazzo/io/formats/ply/writer.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo::ply {
namespace {

constexpr int kHighestStoredDegree = 4;

// The 3D filter of "Mip-Splatting: Alias-free 3D Gaussian Splatting": a blur that keeps the splat's mass.
void bakeFilter(Gaussians& gaussians, size_t splat, double radius) {
  if (radius == 0) return;
  const Vec3d logScale = gaussians.logScales[splat];
  const Vec3d widened = 0.5 * glm::log(glm::exp(2.0 * logScale) + radius * radius);
  const double fading = std::exp(glm::dot(logScale - widened, Vec3d(1)));
  gaussians.logScales[splat] = widened;
  gaussians.opacityLogits[splat] = logitFromOpacity(opacityFromLogit(gaussians.opacityLogits[splat]) * fading);
}

// Which column holds each value of a splat.
class Layout {
 public:
  explicit Layout(const Element& vertices)
      : storedDegree_(storedShDegree(vertices)),
        position_{vertices.require("x"), vertices.require("y"), vertices.require("z")},
        scale_{vertices.require("scale_0"), vertices.require("scale_1")},
        thickness_(vertices.find("scale_2")),
        hasLinearOpacity_(vertices.find("opacity_linear").has_value()),
        opacity_(vertices.require(hasLinearOpacity_ ? "opacity_linear" : "opacity")),
        filter_(hasLinearOpacity_ ? std::nullopt : vertices.find("filter_3d")) {
    for (int i = 0; i < 4; ++i) rotation_[i] = vertices.require(fmt::format("rot_{}", i));
    for (const char* normal : {"nx", "ny", "nz"}) vertices.find(normal);  // they mean nothing, so none is lost
    if (const Colors colors(vertices); colors && !vertices.find("f_dc_0")) colors_ = colors;
    for (int coefficient = colors_ ? 1 : 0; coefficient < shCoefficientCount(shDegree()); ++coefficient) {
      for (int channel = 0; channel < 3; ++channel) {
        sh_[coefficient][channel] = vertices.require(shName(storedDegree_, coefficient, channel));
      }
    }
  }

  int shDegree() const { return std::min(storedDegree_, kMaxShDegree); }

  std::vector<std::string> warnings() const {
    std::vector<std::string> lines = shDegreeWarnings(storedDegree_);
    if (!thickness_) lines.emplace_back("2D splats are drawn as flat 3D ones, which is close but not exact");
    return lines;
  }

  bool hasLinearOpacity() const { return hasLinearOpacity_; }
  bool needsBlocks() const { return colors_.has_value(); }

  void copy(const Block& block, const Vec3d& origin, Gaussians& gaussians) const {
    for (size_t row = 0; row < block.count; ++row) {
      const auto at = [&](size_t column) { return block.columns[column].values[row]; };
      const size_t splat = block.first + row;
      copySplat(at, gaussians, splat);
      gaussians.positions[splat] = Vec3d(at(position_[0]), at(position_[1]), at(position_[2])) - origin;
      if (colors_) gaussians.shOf(splat)[0] = dcFromColor(colors_->at(block, row));
    }
  }

  // `at` gives the value in a column.
  template <class At>
  void copySplat(At at, Gaussians& gaussians, size_t splat) const {
    const auto vectorAt = [&](const Columns<3>& xyz) { return Vec3(at(xyz[0]), at(xyz[1]), at(xyz[2])); };
    gaussians.positions[splat] = vectorAt(position_);
    gaussians.logScales[splat] = Vec3(at(scale_[0]), at(scale_[1]), thickness_ ? at(*thickness_) : -kInfinity);
    gaussians.rotations[splat] = Quat(at(rotation_[0]), at(rotation_[1]), at(rotation_[2]), at(rotation_[3]));
    gaussians.opacityLogits[splat] = at(opacity_);
    const std::span<Vec3> sh = gaussians.shOf(splat);
    for (size_t coefficient = 0; coefficient < sh.size(); ++coefficient) sh[coefficient] = vectorAt(sh_[coefficient]);
    if (filter_) bakeFilter(gaussians, splat, at(*filter_));
  }

 private:
  template <size_t Count>
  using Columns = std::array<size_t, Count>;

  int storedDegree_;
  Columns<3> position_;
  Columns<2> scale_;
  std::optional<size_t> thickness_;
  Columns<4> rotation_{};
  bool hasLinearOpacity_;
  size_t opacity_;
  std::optional<size_t> filter_;
  std::array<Columns<3>, kMaxShCoefficients> sh_{};
  std::optional<Colors> colors_;  // in place of degree 0
};

}  // namespace

int storedShDegree(const Element& vertices) {
  int fields = 0;
  for (const Property& property : vertices.properties) {
    if (!property.name.starts_with("f_rest_")) continue;
    property.wanted = true;  // those of degree 4 have a warning of their own
    ++fields;
  }
  for (int degree = 0; degree <= kHighestStoredDegree; ++degree) {
    if (fields == 3 * (shCoefficientCount(degree) - 1)) return degree;
  }
  throw Error(fmt::format("has {} f_rest properties, where SH need 0, 9, 24, 45 or 72", fields));
}

std::string shName(int degree, int coefficient, int channel) {
  if (coefficient == 0) return fmt::format("f_dc_{}", channel);
  return fmt::format("f_rest_{}", channel * (shCoefficientCount(degree) - 1) + coefficient - 1);
}

void putSh(std::span<const Vec3> sh, Cursor& cursor) {
  cursor.put(sh[0]);
  for (int channel = 0; channel < 3; ++channel) {
    for (const Vec3& coefficient : sh.subspan(1)) cursor.put(coefficient[channel]);
  }
}

bool holdsGaussians(const Element& vertices) { return vertices.find("scale_0") || vertices.find("rot_0"); }

Asset readGaussians(const Reader& reader, const Element& vertices, const Vec3d& origin) {
  const Layout layout(vertices);
  Gaussians gaussians{.shDegree = layout.shDegree(), .antialiased = isTaggedAntialiased(reader.header())};
  gaussians.resize(vertices.count);
  if (reader.holdsOnlyFloats(vertices) && !layout.needsBlocks()) {
    const size_t size = vertices.properties.size() * sizeof(float);
    reader.readBytes(vertices, [&](size_t splat, ByteView records) {
      for (; !records.empty(); records = records.subspan(size)) {
        const auto at = [&](size_t column) { return storedAt<float>(&records[column * sizeof(float)]); };
        layout.copySplat(at, gaussians, splat++);
      }
    });
  } else {
    reader.read(vertices, [&](const Block& block) { layout.copy(block, origin, gaussians); });
  }
  std::vector<std::string> warnings = layout.warnings();
  if (layout.hasLinearOpacity()) convertLinearOpacities(gaussians.opacityLogits, warnings);
  return splatAsset(std::move(gaussians), std::move(warnings));
}

void writeGaussians(OutputFile& file, const Gaussians& gaussians, const Positions& positions,
                    const std::optional<Vec3d>& up) {
  // Readers that go by position and not by name expect the original's 62 floats, with its unused normals.
  const bool withNormals = gaussians.shDegree == kMaxShDegree;
  std::vector<std::string> names{"f_dc_0", "f_dc_1", "f_dc_2"};
  if (withNormals) names.insert(names.begin(), {"nx", "ny", "nz"});
  for (size_t i = 0; i < 3 * (gaussians.shCount() - 1); ++i) names.push_back(fmt::format("f_rest_{}", i));
  names.insert(names.end(), {"opacity", "scale_0", "scale_1", "scale_2", "rot_0", "rot_1", "rot_2", "rot_3"});

  std::string header = headerOpening(gaussians.antialiased, up) + fmt::format("element vertex {}\n", gaussians.size());
  header += positions.properties();
  for (const std::string& name : names) header += fmt::format("property float {}\n", name);
  file.write(asBytes(header + "end_header\n"));

  writeRecords(file, gaussians.size(), positions.size() + names.size() * sizeof(float),
               [&](size_t splat, Cursor cursor) {
                 const Quat& rotation = gaussians.rotations[splat];
                 positions.put(gaussians.positions[splat], cursor);
                 if (withNormals) cursor.put(Vec3(0));
                 putSh(gaussians.shOf(splat), cursor);
                 cursor.put(gaussians.opacityLogits[splat]);
                 cursor.put(gaussians.logScales[splat]);
                 cursor.put(Vec4(rotation.w, rotation.x, rotation.y, rotation.z));
               });
}

}  // namespace terrazzo::ply
