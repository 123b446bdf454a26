// The values of options, from text. Each throws Error("must be ...").
#pragma once

#include <filesystem>
#include <string_view>

#include "terrazzo/core/axes.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::cli {

std::filesystem::path parsePath(std::string_view text);
int parseCount(std::string_view text, int lowest, int highest);
double parsePositive(std::string_view text);
glm::ivec2 parseSize(std::string_view text);  // "1280x720"
Vec3 parseColor(std::string_view text);       // "1,0.5,0"
Vec3d parseDirection(std::string_view text);  // "-y" or "0,-1,0"
Layers parseLayers(std::string_view text);    // "color,depth"
Axes parseAxes(std::string_view text);        // "RUB"
Backend parseBackend(std::string_view text);

}  // namespace terrazzo::cli
