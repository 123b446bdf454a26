#include <algorithm>
#include <cmath>

#include "still_life.h"
#include "terrazzo/core/color.h"

namespace demo {
namespace {

using namespace terrazzo;

constexpr double kSpacing = 0.0075;  // between splats
constexpr double kGoldenAngle = 2.399963229728653;

struct Skin {
  Vec3d color;  // linear
  double gloss;
  double bumps;
};

double bell(double offset, double width) { return std::exp(-offset * offset / (width * width)); }

// Directions here are unit vectors in the fruit's own frame, whose stalk is at +Y.
double radiusTowards(Kind kind, const Vec3d& direction) {
  const double fromAxis = std::hypot(direction.x, direction.z);
  const double height = direction.y;
  switch (kind) {
    case Kind::Orange:
      return 1 - 0.04 * height * height - 0.03 * bell(fromAxis, 0.12);
    case Kind::Apple:
    case Kind::GreenApple:
      return 1 + 0.1 * height * fromAxis - 0.26 * bell(fromAxis, 0.3);
    case Kind::Lemon:
      return 0.92 + 0.26 * std::pow(height, 4) + 0.14 * bell(fromAxis, 0.15);
    case Kind::Grape:
      break;
  }
  return 0.97 + 0.14 * height * height;
}

Skin skinAt(Kind kind, const Vec3d& direction, const Vec3d& seed) {
  const double patches = noise(direction * 1.1 + seed);
  const double streaks = noise(direction * Vec3d(13, 1.2, 13) + seed);
  const double nearStalk = direction.y > 0 ? bell(std::hypot(direction.x, direction.z), 0.3) : 0;
  const double speck = glm::smoothstep(0.88, 0.96, noise(direction * 24.0));
  switch (kind) {
    case Kind::Orange: {
      const Vec3d peel = glm::mix(Vec3d(0.92, 0.2, 0.004), Vec3d(1, 0.33, 0.01), patches);
      return {glm::mix(peel, Vec3d(0.1, 0.13, 0.02), glm::smoothstep(0.88, 0.95, nearStalk)), 0.22, 0.12};
    }
    case Kind::Apple: {
      const double yellow = glm::smoothstep(0.45, 1.25, 0.65 * patches + 0.3 * streaks + 0.7 * nearStalk + 0.4 * speck);
      return {glm::mix(Vec3d(0.5, 0.008, 0.012), Vec3d(0.85, 0.55, 0.07), yellow), 0.5, 0.01};
    }
    case Kind::GreenApple:
      return {glm::mix(Vec3d(0.24, 0.48, 0.02), Vec3d(0.56, 0.7, 0.1), 0.7 * patches + 0.5 * speck), 0.4, 0.01};
    case Kind::Lemon:
      return {glm::mix(Vec3d(0.95, 0.62, 0.015), Vec3d(0.95, 0.76, 0.04), patches), 0.25, 0.08};
    case Kind::Grape:
      break;
  }
  return {glm::mix(Vec3d(0.07, 0.008, 0.06), Vec3d(0.17, 0.05, 0.22), patches), 0.45, 0};
}

// A rotation whose second column is `up`.
Mat3d frameAround(const Vec3d& up) {
  const Vec3d side = glm::normalize(glm::cross(up, std::abs(up.z) < 0.9 ? Vec3d(0, 0, 1) : Vec3d(1, 0, 0)));
  return {side, up, glm::cross(side, up)};
}

// Point `index` of `count` that cover a sphere evenly.
Vec3d spiralDirection(int index, int count) {
  const double height = 1 - (2 * index + 1.0) / count;
  const double ring = std::sqrt(1 - height * height);
  return {ring * std::cos(kGoldenAngle * index), height, ring * std::sin(kGoldenAngle * index)};
}

Vec3 encoded(const Vec3d& linear) {
  return {srgbFromLinear(linear.x), srgbFromLinear(linear.y), srgbFromLinear(linear.z)};
}

class Painter {
 public:
  Painter(std::span<const Fruit> shading, const Vec3d& origin) : shading_(shading), origin_(origin) {}

  void paint(const Fruit& fruit) {
    paintSkin(fruit);
    if (fruit.kind == Kind::Apple || fruit.kind == Kind::GreenApple) paintStalk(fruit);
  }

  Gaussians take() { return std::move(splats_); }

 private:
  void paintSkin(const Fruit& fruit) {
    const Mat3d worldFromFruit = frameAround(glm::normalize(fruit.axis));
    const auto surface = [&](const Vec3d& towards) {
      const Vec3d unit = glm::normalize(towards);
      return fruit.center + worldFromFruit * unit * fruit.radius * radiusTowards(fruit.kind, unit);
    };
    const int count = static_cast<int>(4 * kPi * std::pow(fruit.radius / kSpacing, 2));
    for (int index = 0; index < count; ++index) {
      const Vec3d direction = spiralDirection(index, count);
      const Mat3d around = frameAround(direction);
      const Vec3d point = surface(direction);
      const Vec3d across = surface(direction + 1e-4 * around[0]) - point;
      const Vec3d normal = glm::normalize(glm::cross(surface(direction + 1e-4 * around[2]) - point, across));
      addDisc(point, normal, skinAt(fruit.kind, direction, fruit.center * 9.0));
    }
  }

  void paintStalk(const Fruit& fruit) {
    constexpr int kCount = 600;
    const Mat3d worldFromFruit = frameAround(glm::normalize(fruit.axis));
    for (int index = 0; index < kCount; ++index) {
      const double along = static_cast<double>(index) / kCount;
      const Vec3d outwards(std::cos(kGoldenAngle * index), 0, std::sin(kGoldenAngle * index));
      const Vec3d local = Vec3d(0.15 * along * along, 0.74 + 0.5 * along, 0) + (0.015 + 0.015 * along) * outwards;
      addDisc(fruit.center + worldFromFruit * local * fruit.radius, worldFromFruit * outwards,
              {{0.12, 0.055, 0.02}, 0, 0});
    }
  }

  void addDisc(const Vec3d& point, const Vec3d& normal, const Skin& skin) {
    const size_t splat = splats_.size();
    splats_.resize(splat + 1);
    splats_.positions[splat] = point - origin_;
    splats_.logScales[splat] = glm::log(kSpacing * Vec3d(0.7, 0.1, 0.7));
    splats_.rotations[splat] = Quat(glm::quat_cast(frameAround(normal)));
    splats_.opacityLogits[splat] = logitFromOpacity(0.95F);
    shade(point, normal, skin, splats_.shOf(splat));
  }

  void shade(const Vec3d& point, const Vec3d& smoothNormal, const Skin& skin, std::span<Vec3> sh) const {
    const Vec3d pore = point * 45.0;
    const Vec3d tilt = Vec3d(noise(pore), noise(pore + 17.0), noise(pore + 41.0)) - 0.5;
    const Vec3d normal = glm::normalize(smoothNormal + 2 * skin.bumps * tilt);
    const Daylight light = daylightAt(point, smoothNormal, shading_);
    const double sun = light.sun * std::max(0.0, glm::dot(normal, kToSun));
    sh[0] = dcFromColor(encoded(skin.color * (0.8 * sun + (0.06 + 0.3 * light.sky) * (1 + 0.2 * normal.y))));

    // The highlight is a lobe about the sun's reflection. SH of degree 3 are too broad for a glint, so it is also
    // kept to the part of the skin that the demo's camera sees it on.
    const double glint = std::max(0.0, glm::dot(normal, glm::normalize(kToSun + glm::normalize(kEye - point))));
    const double strength = skin.gloss * light.sun * (std::pow(glint, 110) + 0.2 * std::pow(glint, 12));
    const auto lobe = shBasis(glm::reflect(kToSun, normal));
    constexpr double kLobePeak = kMaxShCoefficients / (4 * kPi);
    for (size_t index = 0; index < sh.size(); ++index) {
      sh[index] += static_cast<float>(strength * lobe[index] / kLobePeak);
    }
  }

  std::span<const Fruit> shading_;
  Vec3d origin_;
  Gaussians splats_{.shDegree = kMaxShDegree};
};

}  // namespace

Gaussians fruitSplats(std::span<const Fruit> fruit, std::span<const Fruit> shading, const Vec3d& origin) {
  Painter painter(shading, origin);
  for (const Fruit& each : fruit) painter.paint(each);
  return painter.take();
}

}  // namespace demo
