#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "still_life.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/image_file.h"

namespace demo {
namespace {

using namespace terrazzo;

// Points (radius, height) of an outline. The surface's front is on the right as one follows them.
using Profile = std::vector<Vec2d>;

Profile arc(const Vec2d& center, double radius, double fromAngle, double toAngle, int steps) {
  Profile profile;
  for (int step = 0; step <= steps; ++step) {
    const double angle = glm::mix(fromAngle, toAngle, static_cast<double>(step) / steps);
    profile.push_back(center + radius * Vec2d(std::cos(angle), std::sin(angle)));
  }
  return profile;
}

// Turns profiles about the Y axis into an OBJ file. Its texture coordinates map the floor from above.
class Lathe {
 public:
  Lathe(std::string name, int sides) : name_(std::move(name)), sides_(sides), text_("mtllib " + name_ + ".mtl\n") {}

  void turn(const Profile& profile, std::string_view material) {
    text_ += fmt::format("usemtl {}\n", material);
    for (size_t ring = 0; ring < profile.size(); ++ring) {
      const Vec2d along = profile[std::min(ring + 1, profile.size() - 1)] - profile[std::max<size_t>(ring, 1) - 1];
      addRing(profile[ring], glm::normalize(Vec2d(along.y, -along.x)));
      if (ring > 0) joinLastRings();
    }
  }

  void write(const std::filesystem::path& folder, std::string_view materials) const {
    writeFile(folder / (name_ + ".obj"), asBytes(text_));
    writeFile(folder / (name_ + ".mtl"), asBytes(materials));
  }

 private:
  void addRing(const Vec2d& point, const Vec2d& normal) {
    for (int side = 0; side < sides_; ++side) {
      const double x = std::cos(2 * kPi * side / sides_);
      const double z = -std::sin(2 * kPi * side / sides_);
      const Vec2d uv = 0.5 + Vec2d(x, -z) * point.x / (2 * kFloorRadius);
      text_ += fmt::format("v {:.5f} {:.5f} {:.5f}\nvn {:.4f} {:.4f} {:.4f}\nvt {:.5f} {:.5f}\n", point.x * x, point.y,
                           point.x * z, normal.x * x, normal.y, normal.x * z, uv.x, uv.y);
    }
    vertices_ += sides_;
  }

  void joinLastRings() {
    const int upper = vertices_ - sides_ + 1;
    const int lower = upper - sides_;
    for (int side = 0; side < sides_; ++side) {
      const int next = (side + 1) % sides_;
      text_ += fmt::format("f {0}/{0}/{0} {1}/{1}/{1} {2}/{2}/{2} {3}/{3}/{3}\n", lower + side, lower + next,
                           upper + next, upper + side);
    }
  }

  std::string name_;
  int sides_;
  std::string text_;
  int vertices_ = 0;
};

constexpr int kTextureSide = 2048;

// Chips of stone in cement. Each chip is the overlap of a few half-planes.
class Terrazzo {
 public:
  Terrazzo() {
    scatter(330, 34);
    scatter(2600, 15);
    scatter(16000, 6);
    scatter(50000, 2.4);
  }

  Vec3d colorAt(int x, int y) const { return colors_[y * kTextureSide + x]; }

 private:
  double random() { return static_cast<double>(engine_()) / std::mt19937::max(); }

  void scatter(int count, double size) {
    for (int chip = 0; chip < count; ++chip) {
      const double radius = size * (0.55 + 0.45 * random());
      const Vec2d center = Vec2d{random(), random()} * (kTextureSide - 4 * radius - 2) + 2 * radius;
      if (isClear(center, 1.5 * radius)) lay(center, radius);
    }
  }

  bool isClear(const Vec2d& center, double radius) const {
    const glm::ivec2 first(center - radius);
    const glm::ivec2 last(center + radius);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        if (colors_[y * kTextureSide + x] != kCement && glm::distance(Vec2d(x, y), center) < radius) return false;
      }
    }
    return true;
  }

  void lay(const Vec2d& center, double radius) {
    static const std::array<Vec3, 7> kStones{{{0.56, 0.19, 0.1},
                                              {0.06, 0.075, 0.085},
                                              {0.16, 0.29, 0.25},
                                              {0.75, 0.48, 0.2},
                                              {0.92, 0.9, 0.86},
                                              {0.72, 0.45, 0.36},
                                              {0.38, 0.39, 0.38}}};
    const Vec3 stone = kStones[engine_() % kStones.size()];
    const double turn = random();
    std::array<Vec3d, 6> edges;  // a normal, and the distance from the centre
    for (size_t edge = 0; edge < edges.size(); ++edge) {
      const double angle = 2 * kPi * (turn + (static_cast<double>(edge) + 0.7 * random()) / edges.size());
      edges[edge] = {std::cos(angle), std::sin(angle), radius * (0.45 + 0.75 * random())};
    }
    const glm::ivec2 first(center - 2 * radius);
    const glm::ivec2 last(center + 2 * radius);
    for (int y = first.y; y <= last.y; ++y) {
      for (int x = first.x; x <= last.x; ++x) {
        const Vec2d offset = Vec2d(x, y) - center;
        double inside = std::min(1.0, 1.7 * radius - glm::length(offset));
        for (const Vec3d& edge : edges) inside = std::min(inside, edge.z - glm::dot(Vec2d(edge), offset));
        if (inside <= 0) continue;
        const auto vein = static_cast<float>(0.88 + 0.2 * noise({x * 0.03, y * 0.1, turn * 50}));
        colors_[y * kTextureSide + x] = glm::mix(kCement, stone * vein, static_cast<float>(inside));
      }
    }
  }

  static constexpr Vec3 kCement{0.76, 0.71, 0.63};
  std::mt19937 engine_{7};
  std::vector<Vec3> colors_ = std::vector<Vec3>(static_cast<size_t>(kTextureSide) * kTextureSide, kCement);
};

constexpr double kBowlCenter = 1.1;  // the height of the centre of the sphere that the bowl is cut from
constexpr double kBowlRadius = 1.05;
constexpr double kRimAngle = -0.2;

// The glass tints the sunlight that passes through it, most where it passes at a glancing angle.
Vec3d sunThroughBowl(const Vec3d& point) {
  const Vec3d toCenter = Vec3d(0, kBowlCenter, 0) - point;
  const double miss = glm::length(glm::cross(toCenter, kToSun)) / kBowlRadius;
  const double entry = glm::dot(toCenter, kToSun) - kBowlRadius * std::sqrt(std::max(0.0, 1 - miss * miss));
  const double belowRim = kBowlCenter + kBowlRadius * std::sin(kRimAngle) - entry * kToSun.y;
  const double inShadow = glm::smoothstep(-0.08, 0.08, belowRim) * (1 - glm::smoothstep(0.92, 1.08, miss));
  return glm::mix(Vec3d(1), Vec3d(0.35, 0.55, 0.6), inShadow * (0.5 + 0.5 * miss * miss));
}

ByteImage floorTexture(std::span<const Fruit> shading) {
  const Terrazzo stone;
  ByteImage image(kTextureSide, kTextureSide, 3);
  parallelTasks(kTextureSide, [&](size_t row, int /*worker*/) {
    const int y = static_cast<int>(row);
    for (int x = 0; x < kTextureSide; ++x) {
      const Vec2d plan = ((Vec2d(x, y) + 0.5) / (kTextureSide / 2.0) - 1.0) * kFloorRadius;
      const Vec3d point(plan.x, 0, plan.y);
      const Daylight light = daylightAt(point, {0, 1, 0}, shading);
      const Vec3d color = stone.colorAt(x, y) * (0.58 * light.sun * sunThroughBowl(point) + 0.42 * light.sky);
      for (int channel = 0; channel < 3; ++channel) {
        image.pixel(x, y)[channel] = byteFromUnit(srgbFromLinear(color[channel]));
      }
    }
  });
  return image;
}

}  // namespace

void writeBowl(const std::filesystem::path& folder) {
  const Profile wall = arc({0, kBowlCenter}, kBowlRadius, -kPi / 2 + 1e-3, kRimAngle, 20);
  Lathe lathe("bowl", 72);
  lathe.turn(wall, "glass");
  lathe.turn(arc(wall.back(), 0.016, -kPi, kPi, 8), "thick-glass");
  lathe.turn(arc({0.34, 0.055}, 0.055, -kPi, kPi, 8), "thick-glass");
  lathe.write(folder,
              "newmtl glass\nKd 0.1 0.46 0.6\nKs 1 1 1\nNs 400\nd 0.24\n\n"
              "newmtl thick-glass\nKd 0.16 0.56 0.66\nKs 1 1 1\nNs 150\nd 0.45\n");
}

void writeFloor(const std::filesystem::path& folder, std::span<const Fruit> shading) {
  constexpr double kEdging = 0.05;
  Lathe lathe("floor", 160);
  lathe.turn({{kFloorRadius, 0}, {1e-4, 0}}, "terrazzo");
  lathe.turn(arc({kFloorRadius, -0.6 * kEdging}, kEdging, -kPi, kPi, 12), "brass");
  lathe.write(folder,
              "newmtl terrazzo\nKd 1 1 1\nNs 10\nmap_Kd floor.jpg\n\n"
              "newmtl brass\nKd 0.72 0.52 0.22\nKs 1 1 1\nNs 80\n");
  writeImage(folder / "floor.jpg", floorTexture(shading));
}

}  // namespace demo
