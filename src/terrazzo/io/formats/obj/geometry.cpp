#include "terrazzo/io/formats/obj/geometry.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/common/polygon.h"
#include "terrazzo/io/formats/obj/statements.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::obj {
namespace {

// Positive indices count from 1, and negative ones back from the last item so far.
uint32_t parseIndex(std::string_view word, size_t count, std::string_view kind) {
  const std::optional<int64_t> written = parseInteger(word);
  if (!written) throw Error(fmt::format("{} is not a {} index", excerpt(word), kind));
  const int64_t index = *written < 0 ? static_cast<int64_t>(count) + *written : *written - 1;
  if (static_cast<size_t>(index) >= count) {
    throw Error(fmt::format("{} {} is used, but there are {} so far, counted from 1", kind, *written, count));
  }
  return static_cast<uint32_t>(index);
}

std::string_view takeField(std::string_view& word) {
  const std::string_view field = word.substr(0, word.find('/'));
  word.remove_prefix(std::min(field.size() + 1, word.size()));
  return field;
}

size_t countWords(std::string_view text) {
  size_t count = 0;
  for (text = withoutComment(text); !takeWord(text).empty();) ++count;
  return count;
}

// The colours of scans are sRGB, from 0 to 1 or from 0 to 255.
void decodeColors(std::span<Vec4> colors) {
  const bool bytes = std::ranges::any_of(colors, [](const Vec4& c) { return std::max({c.r, c.g, c.b}) >= 2; });
  for (Vec4& color : colors) {
    for (int i = 0; i < 3; ++i) {
      color[i] = color[i] >= 0 ? static_cast<float>(linearFromSrgb(color[i] / (bytes ? 255.0 : 1.0))) : 1;
    }
  }
}

class Parser {
 public:
  void handle(std::string_view keyword, std::string_view arguments) {
    if (keyword == "v") return addPosition(parseNumbers(arguments, 3));
    if (keyword == "f") return addPolygon(withoutComment(arguments));
    if (keyword == "vt") {
      const Numbers uv = parseNumbers(arguments, 1);
      const Vec2 flipped(uv[0], 1 - uv[1]);
      geometry_.uvs.push_back(std::isfinite(flipped.x + flipped.y) ? flipped : Vec2(0));
    } else if (keyword == "vn") {
      const Numbers normal = parseNumbers(arguments, 3);
      geometry_.normals.emplace_back(normal[0], normal[1], normal[2]);
    } else if (keyword == "s") {
      const std::string_view group = takeWord(arguments);
      smoothingGroup_ = static_cast<uint32_t>(parseInteger(group).value_or(group == "on" ? 1 : 0));
    } else if (keyword == "usemtl") {
      material_ = utf8OrLatin1(arguments);
    } else if (keyword == "mtllib") {
      geometry_.materialLibraries.emplace_back(arguments);
    } else if (keyword == "p") {
      geometry_.dropped["points"] += countWords(arguments);
    } else if (keyword == "l") {
      geometry_.dropped["lines"] += std::max<size_t>(countWords(arguments), 1) - 1;
    } else if (keyword == "curv" || keyword == "surf") {
      ++geometry_.dropped["free-form curves and surfaces"];
    }
  }

  Geometry finish() && {
    if (geometry_.positions.empty()) throw Error("has no vertices, where an OBJ mesh was expected");
    if (geometry_.surfaces.empty()) geometry_.dropped.erase("points");  // every vertex becomes one
    if (!geometry_.colors.empty()) geometry_.colors.resize(geometry_.positions.size(), kUncolored);
    decodeColors(geometry_.colors);
    return std::move(geometry_);
  }

 private:
  static constexpr Vec4 kUncolored{-1, -1, -1, 1};  // white, once the scale of the others is known

  void addPosition(const Numbers& numbers) {
    if (numbers.count >= 6) {
      geometry_.colors.resize(geometry_.positions.size(), kUncolored);
      geometry_.colors.emplace_back(glm::max(Vec3(numbers[3], numbers[4], numbers[5]), 0.0F), 1);
    }
    geometry_.positions.emplace_back(numbers[0], numbers[1], numbers[2]);
  }

  // v, v/vt, v//vn or v/vt/vn. Some exporters fill in all three fields though they write only positions.
  Corner parseCorner(std::string_view word) const {
    Corner corner{.position = parseIndex(takeField(word), geometry_.positions.size(), "vertex")};
    const std::string_view uv = takeField(word);
    if (!uv.empty() && !geometry_.uvs.empty()) corner.uv = parseIndex(uv, geometry_.uvs.size(), "texture coordinate");
    if (!word.empty() && !geometry_.normals.empty())
      corner.normal = parseIndex(word, geometry_.normals.size(), "normal");
    return corner;
  }

  void addPolygon(std::string_view arguments) {
    corners_.clear();
    outline_.clear();
    for (std::string_view word; !(word = takeWord(arguments)).empty();) {
      corners_.push_back(parseCorner(word));
      outline_.push_back(geometry_.positions[corners_.back().position]);
    }
    if (corners_.size() < 3) {
      ++geometry_.dropped["faces with fewer than three corners"];
      return;
    }
    const auto [surface, isNew] = surfaceOfMaterial_.try_emplace(material_, geometry_.surfaces.size());
    if (isNew) geometry_.surfaces.push_back({.material = material_});
    for (const Triangle& triangle : triangulatePolygon(outline_)) {
      geometry_.surfaces[surface->second].faces.push_back(
          {{corners_[triangle.x], corners_[triangle.y], corners_[triangle.z]}, smoothingGroup_});
    }
  }

  Geometry geometry_;
  std::string material_;
  uint32_t smoothingGroup_ = 0;
  std::map<std::string, size_t> surfaceOfMaterial_;
  std::vector<Corner> corners_;  // of the polygon at hand
  std::vector<Vec3d> outline_;
};

}  // namespace

Geometry parseGeometry(ByteView bytes) {
  Parser parser;
  forEachStatement(bytes, std::bind_front(&Parser::handle, &parser));
  return std::move(parser).finish();
}

}  // namespace terrazzo::obj
