#include "terrazzo/io/formats/gltf/splats.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/gltf/attributes.h"
#include "terrazzo/io/formats/spz/spz.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::gltf {
namespace {

// A splat with SH takes about as much memory as this many vertices.
constexpr size_t kCostOfSplat = 4;

std::optional<Accessor> findSplatAttribute(const Attributes& attributes, const std::string& name, int components) {
  auto found = attributes.find(splatAttribute(name), components, components);
  return found ? found : attributes.find("_" + name, components, components);  // as early drafts have it
}

// Finds the coefficients of each SH degree that is complete.
std::vector<Accessor> findCoefficients(const Attributes& attributes, int& degree, std::vector<std::string>& warnings) {
  std::vector<Accessor> higher;
  for (int coefficient = 1; coefficient <= kMaxShCoefficients; ++coefficient) {
    const auto found = findSplatAttribute(attributes, shAttributeName(coefficient), 3);
    if (!found) break;
    higher.push_back(*found);
    if (coefficient + 1 == shCoefficientCount(degree + 1)) ++degree;
  }
  if (std::ssize(higher) + 1 != shCoefficientCount(degree))
    warnings.push_back(fmt::format("SH above degree {} are left out", degree));
  return higher;
}

// Drafts of the extension stored logarithms, which are mostly negative. The final text allows no negative scale.
void convertScales(std::span<Vec3> scales, std::vector<std::string>& warnings) {
  const auto hasNegative = [](const Vec3& scale) { return glm::any(glm::lessThan(scale, Vec3(0))); };
  if (2 * std::ranges::count_if(scales, hasNegative) > std::ssize(scales)) {
    warnings.emplace_back(
        "the splats' scales are negative, so they are read as logarithms, as in the extension's drafts");
    return;
  }
  parallelRanges(scales.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (Vec3& scale : scales.subspan(begin, end - begin)) scale = glm::log(glm::abs(Vec3d(scale)));
  });
}

Gaussians readPlain(const Document& document, const JsonField& primitive, std::vector<std::string>& warnings) {
  const Attributes attributes(document, primitive);
  const auto positions = attributes.find("POSITION", 3, 3);
  const auto rotations = findSplatAttribute(attributes, "ROTATION", 4);
  const auto scales = findSplatAttribute(attributes, "SCALE", 3);
  const auto opacities = findSplatAttribute(attributes, "OPACITY", 1);
  const auto base = findSplatAttribute(attributes, shAttributeName(0), 3);
  const auto colors = attributes.find("COLOR_0", 3, 4);
  if (!positions || !rotations || !scales || !(colors || (base && opacities))) {
    primitive["attributes"].fail("lack the position, rotation, scale, opacity or colour of the splats");
  }
  Gaussians splats;
  const std::vector<Accessor> higher = findCoefficients(attributes, splats.shDegree, warnings);
  const std::vector<uint32_t> vertices = attributes.indices();
  document.chargeElements(kCostOfSplat * vertices.size());
  splats.resize(vertices.size());
  parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
    for (size_t splat = begin; splat < end; ++splat) {
      const uint32_t vertex = vertices[splat];
      const Vec4 xyzw = rotations->at(vertex);
      const Vec4 color = base && opacities ? Vec4d(1) : colors->at(vertex, Vec4d(1));
      splats.positions[splat] = positions->at(vertex);
      splats.rotations[splat] = Quat(xyzw.w, xyzw.x, xyzw.y, xyzw.z);
      splats.logScales[splat] = scales->at(vertex);
      splats.opacityLogits[splat] = logitFromOpacity(opacities ? static_cast<float>(opacities->at(vertex).x) : color.a);
      const std::span<Vec3> sh = splats.shOf(splat);
      // Since opacity has had an attribute of its own, COLOR_0 is a linear stand-in for viewers of points.
      sh[0] = base ? Vec3(base->at(vertex)) : dcFromColor(opacities ? encodedColor(color) : color);
      for (size_t i = 1; i < sh.size(); ++i) sh[i] = higher[i - 1].at(vertex);
    }
  });
  convertScales(splats.logScales, warnings);
  return splats;
}

// The draft stores SPZ a half turn about Y from glTF's frame, but Cesium stores glTF's own numbers. The bounds that the
// positions declare tell which it is.
bool isTurned(const Gaussians& splats, const JsonField& positions) {
  if (!positions.find("min") || !positions.find("max") || splats.size() == 0) return false;
  Box stored;
  for (const Vec3& position : splats.positions) stored.add(position);
  const Vec3d declared = (numbersOr(positions, "min", Vec3d(0)) + numbersOr(positions, "max", Vec3d(0))) / 2.0;
  constexpr double kRounding = 1e-3;  // SPZ keeps positions to 1/4096
  return 2 * glm::distance(stored.center() * Vec3d(-1, 1, -1), declared) + kRounding <
         glm::distance(stored.center(), declared);
}

Gaussians readCompressed(const Document& document, const JsonField& primitive, const JsonField& compression,
                         std::vector<std::string>& warnings) {
  DecodedSpz decoded = decodeSpz(document.bufferView(compression["bufferView"]));
  document.chargeElements(kCostOfSplat * decoded.gaussians.size());
  warnings.insert(warnings.end(), decoded.warnings.begin(), decoded.warnings.end());
  const auto positions = primitive["attributes"].find("POSITION");
  const bool turned = positions && isTurned(decoded.gaussians, document.item("accessors", *positions));
  return transformed(std::move(decoded.gaussians), turned ? Mat3d(-1, 0, 0, 0, 1, 0, 0, 0, -1) : Mat3d(1));
}

// Exact for the base colour. The higher coefficients follow the slope of the encoding there.
void encodeAsSrgb(Gaussians& splats) {
  constexpr float kStep = 0.02F;  // wide enough to tame the steep slope at black
  const auto encoded = [](const Vec3& linear) { return Vec3(encodedColor(Vec4(glm::max(linear, 0.0F), 1))); };
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    const std::span<Vec3> sh = splats.shOf(splat);
    const Vec3 linear = colorFromDc(sh[0]);
    const Vec3 slope = (encoded(linear + kStep) - encoded(linear - kStep)) / (2 * kStep);
    sh[0] = dcFromColor(encoded(linear));
    for (Vec3& coefficient : sh.subspan(1)) coefficient *= slope;
  }
}

}  // namespace

std::optional<Gaussians> readSplats(const Document& document, const JsonField& primitive,
                                    std::vector<std::string>& warnings) {
  const auto settings = extension(primitive, kSplatExtension);
  if (!settings) return std::nullopt;
  auto compression = extension(*settings, "KHR_gaussian_splatting_compression_spz_2");
  if (!compression) compression = extension(*settings, "KHR_gaussian_splatting_compression_spz");
  Gaussians splats = compression ? readCompressed(document, primitive, *compression, warnings)
                                 : readPlain(document, primitive, warnings);

  if (const std::string_view kernel = stringOr(*settings, "kernel", "ellipse"); kernel != "ellipse") {
    warnings.push_back(fmt::format("splats with the kernel {} are drawn as Gaussians", excerpt(kernel)));
  }
  const std::string_view space = stringOr(*settings, "colorSpace", "srgb_rec709_display");
  if (space == "lin_rec709_display") {
    encodeAsSrgb(splats);
    warnings.emplace_back("splats in linear colour are turned to sRGB, so they blend a little differently");
  } else if (space != "srgb_rec709_display") {
    warnings.push_back(fmt::format("the colour space {} is taken as sRGB", excerpt(space)));
  }
  return splats;
}

}  // namespace terrazzo::gltf
