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
    if (type != Type::Float32 && type != Type::Float64) full_[channel] = type == Type::Uint16 ? 65535 : 255;
  }
}

Vec4 Colors::at(const Block& block, size_t row) const {
  Vec4d color(1);
  for (int channel = 0; channel < 4; ++channel) {
    if (columns_[channel]) color[channel] = block.columns[*columns_[channel]].values[row];
  }
  return color / full_;
}

void Colors::normalizeRange(std::span<Vec4> colors) const {
  if (full_.r != 1) return;
  Vec4 highest(0);
  for (const Vec4& color : colors) {
    if (isFinite(color)) highest = glm::max(highest, color);
  }
  const Vec4 full(Vec3(std::max({highest.r, highest.g, highest.b}) >= 2 ? 255 : 1), highest.a >= 2 ? 255 : 1);
  for (Vec4& color : colors) color /= full;
}

}  // namespace terrazzo::ply
