#include "terrazzo/io/formats/ply/colors.h"

#include <algorithm>

#include "terrazzo/core/finite.h"

namespace terrazzo::ply {

Colors::Colors(const Element& element) {
  const std::array<std::string, 4> channels{"red", "green", "blue", "alpha"};
  for (int channel = 0; channel < 4; ++channel) {
    const std::string& name = channels[channel];
    std::optional<size_t>& column = columns_[channel];
    for (const std::string& spelling : {name, "diffuse_" + name, name.substr(0, 1)}) {
      if (!column) column = element.find(spelling);
    }
    if (!column) continue;
    const Type type = element.properties[*column].type;
    if (!isFloat(type)) full_[channel] = type == Type::Uint16 ? 65535 : 255;
  }
}

Vec4 Colors::at(const Block& block, size_t row) const {
  Vec4d color(1);
  for (int channel = 0; channel < 4; ++channel) {
    if (columns_[channel]) color[channel] = block.columns[*columns_[channel]].values[row];
  }
  return color / full_;
}

void Colors::normalizeRange(std::span<Vec4> colors, std::vector<std::string>& warnings) const {
  if (colors.empty()) return;
  Vec4 highest(0);
  for (const Vec4& color : colors) {
    if (isFinite(color)) highest = glm::max(highest, color);
  }
  const Vec4d stored = glm::round(Vec4d(highest) * full_);
  const double brightest = std::max({stored.r, stored.g, stored.b});
  Vec4 full(1);
  if (full_.r == 1 && std::max({highest.r, highest.g, highest.b}) >= 2) full = Vec4(Vec3(255), 1);
  if (full_.a == 1 && highest.a >= 2) full.a = 255;
  if (full_.r == 65535 && brightest > 0 && brightest <= 255) {
    full = Vec4(Vec3(255.0F / 65535), full.a);
    warnings.emplace_back("its 16-bit colours stop at 255, so they are read as 8-bit ones");
  }
  if (full_.r == 255 && brightest > 255) {
    full = Vec4(Vec3(65535.0F / 255), full.a);
    warnings.emplace_back("its colours pass 255, so they are read as 16-bit ones");
  }
  if (full_.a == 255 && stored.a > 255) full.a = 65535.0F / 255;
  if (full_.a == 65535 && stored.a > 1 && stored.a <= 255) {
    full.a = 255.0F / 65535;
    warnings.emplace_back("its 16-bit alpha stops at 255, so it is read as an 8-bit one");
  }
  if (full_.a > 1 && stored.a == 1) {
    full.a = highest.a;
    warnings.emplace_back("its alpha stops at 1, which is read as opaque");
  }
  for (Vec4& color : colors) color /= full;
}

}  // namespace terrazzo::ply
