#include <algorithm>
#include <cmath>
#include <glm/gtc/noise.hpp>

#include "still_life.h"

namespace demo {

Daylight daylightAt(const Vec3d& point, const Vec3d& normal, std::span<const Fruit> shading) {
  constexpr double kSunRadius = 0.16;  // radians; a wide sun gives soft shadows
  Daylight light;
  for (const Fruit& fruit : shading) {
    const double distance = glm::distance(fruit.center, point);
    const Vec3d toFruit = (fruit.center - point) / distance;
    const double facing = glm::dot(toFruit, normal);
    if (facing <= 0) continue;  // also the fruit that the point is on
    const double sine = std::min(1.0, fruit.radius / distance);
    light.sky *= 1 - facing * sine * sine;
    if (glm::dot(toFruit, kToSun) <= 0) continue;
    const double clearance = glm::length(glm::cross(toFruit, kToSun)) - sine;
    light.sun *= 1 - std::min(1.0, sine / kSunRadius) * (1 - glm::smoothstep(-kSunRadius, kSunRadius, clearance));
  }
  return light;
}

double noise(const Vec3d& point) { return 0.5 + 0.5 * glm::simplex(glm::vec3(point)); }

}  // namespace demo
