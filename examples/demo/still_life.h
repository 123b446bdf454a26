// What the demo shows, and the light that is baked into it. Y is up, and the floor is at 0.
#pragma once

#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/model/gaussians.h"

namespace demo {

using terrazzo::Vec3d;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kFloorRadius = 2.7;
inline const Vec3d kEye(0.5, 2.9, 5.3);
inline const Vec3d kToSun = glm::normalize(Vec3d(-0.62, 0.74, 0.3));

enum class Kind { Orange, Apple, GreenApple, Lemon, Grape };

struct Fruit {
  Kind kind;
  Vec3d center;
  double radius;
  Vec3d axis{0, 1, 0};  // towards the stalk
};

// The fruit of one file.
struct Group {
  std::string name;
  std::vector<Fruit> fruit;
  bool inBowl = true;
};

// The share of the sun, and of the sky, that gets past the fruit to a point.
struct Daylight {
  double sun = 1;
  double sky = 1;
};
Daylight daylightAt(const Vec3d& point, const Vec3d& normal, std::span<const Fruit> shading);

// Smooth, repeatable and between 0 and 1, with features about one unit across.
double noise(const Vec3d& point);

// Flat Gaussians on the skins, as a capture would have them, with the highlights in their SH.
terrazzo::Gaussians fruitSplats(std::span<const Fruit> fruit, std::span<const Fruit> shading, const Vec3d& origin);

// Each writes NAME.obj and NAME.mtl. The bowl stands on the origin and has a radius of about 1.
void writeBowl(const std::filesystem::path& folder);
void writeFloor(const std::filesystem::path& folder, std::span<const Fruit> shading);

}  // namespace demo
