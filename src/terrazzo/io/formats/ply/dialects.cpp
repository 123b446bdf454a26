#include "terrazzo/io/formats/ply/dialects.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::ply {
namespace {

// Element::find() would mark the property as read.
const Property* propertyNamed(const Element& element, std::string_view name) {
  const auto found = std::ranges::find(element.properties, name, &Property::name);
  return found == element.properties.end() ? nullptr : &*found;
}

// CloudCompare puts a prefix before each field that it does not know.
void stripPrefix(Element& vertices, const std::string& prefix) {
  if (propertyNamed(vertices, "rot_0") != nullptr || propertyNamed(vertices, prefix + "rot_0") == nullptr) return;
  for (Property& property : vertices.properties) {
    if (property.name.starts_with(prefix)) property.name.erase(0, prefix.size());
  }
}

// PLY has no type for half floats. The logarithm of a scale is mostly negative, so it is never an unsigned integer.
bool markHalfFloats(Element& vertices) {
  const Property* scale = propertyNamed(vertices, "scale_0");
  if (scale == nullptr || scale->type != Type::Uint16) return false;
  for (Property& property : vertices.properties) {
    const bool isColor = property.name == "red" || property.name == "green" || property.name == "blue";
    if (property.type == Type::Uint16 && !isColor) property.type = Type::Float16;
  }
  return true;
}

std::optional<Vec3d> directionOf(std::string_view words) {
  if (words == "x") return Vec3d(1, 0, 0);
  if (words == "z") return Vec3d(0, 0, 1);
  Vec3d direction;  // "y" is the format's own up, which in splats is -Y
  for (int axis = 0; axis < 3; ++axis) direction[axis] = parseNumber(takeWord(words)).value_or(kInfinity);
  if (!std::isnormal(glm::length(direction))) return std::nullopt;
  return glm::normalize(direction);
}

}  // namespace

void normalizeDialect(Header& header) {
  const auto vertices = std::ranges::find(header.elements, "vertex", &Element::name);
  if (vertices == header.elements.end()) return;
  if (propertyNamed(*vertices, "f_anchor_feat_0") != nullptr) {
    throw Error(
        "holds the anchors of Scaffold-GS, which cannot be drawn without that program's networks; train its dataset "
        "with 'terrazzo train --method anchors'");
  }
  for (const char* prefix : {"scalar_scal_", "scalar_"}) stripPrefix(*vertices, prefix);
  if (header.encoding != Encoding::Ascii && markHalfFloats(*vertices))
    header.warnings.emplace_back("its 16-bit integers are read as half floats");
  if (isTaggedAntialiased(header) && std::ranges::count(header.comments, "exported from brush") > 0)
    header.warnings.emplace_back(
        "Brush trains anti-aliased splats with a smaller filter; in a scene file, set \"filter_variance\": 0.1");
}

bool isTaggedAntialiased(const Header& header) {
  bool antialiased = false;
  for (std::string_view comment : header.comments) {
    const std::string_view key = takeWord(comment);
    if (key == "splatrendermode:") antialiased = takeWord(comment) == "mip";
    if (key == "antialiased") antialiased = takeWord(comment) == "1";
    if (key.starts_with("postshot.anti_aliasing=")) antialiased = key.ends_with("=1");
  }
  return antialiased;
}

std::optional<Vec3d> taggedUp(const Header& header) {
  constexpr std::string_view kKey = "vertical axis:";
  for (const std::string_view comment : header.comments) {
    if (comment.starts_with(kKey)) return directionOf(trim(comment.substr(kKey.size())));
  }
  return std::nullopt;
}

std::string headerOpening(bool antialiased, const std::optional<Vec3d>& up) {
  std::string lines = "ply\nformat binary_little_endian 1.0\n";
  if (antialiased) lines += "comment SplatRenderMode: mip\n";
  if (up) lines += fmt::format("comment Vertical axis: {:.9g} {:.9g} {:.9g}\n", up->x, up->y, up->z);
  return lines;
}

}  // namespace terrazzo::ply
