// Parsers for the values of options. Each throws Error("must be ...").
#pragma once

#include <filesystem>
#include <string_view>

#include "terrazzo/core/axes.h"
#include "terrazzo/model/edit/edit.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/frame_files.h"

namespace terrazzo::cli {

std::filesystem::path parsePath(std::string_view text);
std::string parseHost(std::string_view text);
int parseCount(std::string_view text, int lowest, int highest);
double parsePositive(std::string_view text);
double parseWeight(std::string_view text);    // 0 or more
double parseFraction(std::string_view text);  // from 0 to 1
double parseFactor(std::string_view text);    // above 1
double parseDownscale(std::string_view text);
int parseHoldout(std::string_view text);
glm::ivec2 parseSize(std::string_view text);  // "1280x720"
Vec3 parseColor(std::string_view text);       // "1,0.5,0"
Vec3d parseDirection(std::string_view text);  // "-y" or "0,-1,0"
Vec3d parseOffset(std::string_view text);     // "1,0,-2"
Vec3d parseScale(std::string_view text);      // "2" or "-1,1,1"
Quatd parseRotation(std::string_view text);   // degrees about the fixed X, Y and Z in turn: "180,0,0"
Box parseBox(std::string_view text);          // opposite corners: "-1,-1,-1,1,1,1"
Sphere parseSphere(std::string_view text);    // centre and radius: "0,0,0,2"
double parseDistance(std::string_view text);  // two points and the meters between them; gives meters per unit
Layers parseLayers(std::string_view text);    // "color,depth"
Axes parseAxes(std::string_view text);        // "RUB"
Backend parseBackend(std::string_view text);
BindBy parseBindBy(std::string_view text);
double parseSeconds(std::string_view text);
double parseFrameRate(std::string_view text);       // "25" or "30000/1001"
double parseFieldOfView(std::string_view text);     // from degrees to radians
FrameRange parseFrameRange(std::string_view text);  // "10:20", "10:" or ":20"
Projection parseProjection(std::string_view text);
Viewpoint parseViewpoint(std::string_view text);
DebugView parseDebugView(std::string_view text);

}  // namespace terrazzo::cli
