// The faces of a block: its streets, nine houses and some parked vans.
#include <array>

#include "town.h"

namespace town {
namespace {

constexpr Vec3 kUp{0, 1, 0};
constexpr std::array<Vec3, 4> kOutwards{{{0, 0, 1}, {1, 0, 0}, {0, 0, -1}, {-1, 0, 0}}};
constexpr std::array<Vec3, 8> kWalls{{{0.87F, 0.78F, 0.6F},
                                      {0.68F, 0.36F, 0.28F},
                                      {0.85F, 0.85F, 0.8F},
                                      {0.6F, 0.7F, 0.76F},
                                      {0.88F, 0.68F, 0.36F},
                                      {0.64F, 0.72F, 0.58F},
                                      {0.84F, 0.6F, 0.54F},
                                      {0.58F, 0.52F, 0.47F}}};
constexpr std::array<Vec3, 3> kRoofs{{{0.66F, 0.3F, 0.2F}, {0.32F, 0.34F, 0.4F}, {0.5F, 0.3F, 0.24F}}};
constexpr std::array<Vec3, 4> kBright{
    {{0.7F, 0.12F, 0.1F}, {0.1F, 0.4F, 0.25F}, {0.14F, 0.25F, 0.6F}, {0.9F, 0.7F, 0.15F}}};

// The side of a box that looks `outward`.
Face sideOf(const Vec3& low, const Vec3& high, const Vec3& outward, Paint paint) {
  const Vec3 size = high - low;
  const Vec3 across = glm::cross(kUp, outward) * size;
  const Vec3 up = kUp * size;
  return {(low + high + outward * size - across - up) / 2.0F, across, up, std::move(paint)};
}

Face topOf(const Vec3& low, const Vec3& high, Paint paint) {
  return {{low.x, high.y, high.z}, {high.x - low.x, 0, 0}, {0, 0, low.z - high.z}, std::move(paint)};
}

class Builder {
 public:
  explicit Builder(const Block& block) : center_(block.center()), dice_(block.seed) {}

  std::vector<Face> build() {
    for (const Vec3& outward : kOutwards) addStreet(outward);
    addHouses();
    for (Face& face : faces_) light(face);
    return std::move(faces_);
  }

 private:
  static constexpr float kToKerb = kPitch / 2 - kHalfRoad;
  static constexpr float kToWall = kToKerb - kPavement;

  // A capture holds its own light: here a sun, and less sky towards the foot of a wall.
  static void light(Face& face) {
    const float sun = 0.74F + 0.3F * std::max(0.0F, glm::dot(face.normal(), glm::normalize(Vec3(0.5F, 0.7F, 0.6F))));
    const float rise = face.up.y / face.size().y;
    face.paint = [paint = std::move(face.paint), sun, rise, foot = face.corner.y](Vec2 point) {
      return glm::min(paint(point) * sun * std::min(1.0F, 0.88F + 0.015F * (foot + rise * point.y)), 1.0F);
    };
  }

  // A level strip around the block. Those of the avenues take the corners.
  void addStrip(const Vec3& outward, float inner, float outer, float height, Paint paint) {
    const Vec3 half = glm::cross(kUp, outward) * (outward.x == 0 ? outer : inner);
    faces_.push_back(
        {center_ + outward * outer - half + kUp * height, 2.0F * half, outward * (inner - outer), std::move(paint)});
  }

  void addStreet(const Vec3& outward) {
    const bool isLane = outward.x != 0;
    addStrip(outward, kToKerb, kPitch / 2, 0, roadPaint(isLane ? 2 * kToKerb : kPitch, isLane, dice_.bits()));
    addStrip(outward, kToWall, kToKerb, kKerb, tilePaint({0.66F, 0.63F, 0.58F}, {0.66F, 0.66F}, dice_.bits()));
    faces_.push_back(sideOf(center_ - Vec3(kToKerb, 0, kToKerb), center_ + Vec3(kToKerb, kKerb, kToKerb), outward,
                            plasterPaint(Vec3(0.6F), dice_.bits())));
    if (!isLane && dice_.chance(0.5F)) addVan(center_ + outward * (kToKerb + 0.9F) + Vec3(dice_.between(-9, 9), 0, 0));
  }

  // Too small to be in the proxy.
  void addBox(const Vec3& low, const Vec3& high, const Paint& sides, const Paint& top) {
    for (const Vec3& outward : kOutwards) faces_.emplace_back(sideOf(low, high, outward, sides)).inProxy = false;
    faces_.emplace_back(topOf(low, high, top)).inProxy = false;
  }

  void addVan(const Vec3& place) {
    const Paint body = plasterPaint(dice_.pick(kBright), dice_.bits());
    const Paint dark = plasterPaint({0.1F, 0.12F, 0.15F}, dice_.bits());
    for (const float x : {-1.2F, 1.2F})
      addBox(place + Vec3(x - 0.3F, 0, -0.7F), place + Vec3(x + 0.3F, 0.3F, 0.7F), dark, dark);
    addBox(place + Vec3(-2, 0.3F, -0.75F), place + Vec3(2, 1, 0.75F), body, body);
    addBox(place + Vec3(-1.8F, 1, -0.7F), place + Vec3(1, 1.5F, 0.7F), dark, body);
  }

  void addRoof(const Vec3& low, const Vec3& high) {
    const size_t first = faces_.size();
    const Vec3 size = high - low;
    const float run = std::min(size.x, size.z) / 2;
    if (dice_.chance(0.3F)) {
      faces_.push_back(topOf(low, high, plasterPaint(Vec3(0.48F), dice_.bits())));
    } else {
      const Paint tiles = tilePaint(dice_.pick(kRoofs), {0.6F, 0.4F}, dice_.bits());
      const float rise = run * dice_.between(0.5F, 0.9F);
      for (const Vec3& outward : kOutwards) {
        const Face wall = sideOf(low, high, outward, {});
        faces_.push_back({wall.corner + wall.up, wall.across, kUp * rise - outward * run, tiles, run});
      }
    }
    const Vec3 chimney(low.x + 1, high.y, low.z + size.z * dice_.between(0.2F, 0.7F));
    const Paint brick = plasterPaint(kWalls[1], dice_.bits());
    addBox(chimney, chimney + Vec3(0.7F, 2.4F, 0.7F), brick, brick);
    for (Face& face : std::span(faces_).subspan(first)) face.isRoof = true;
  }

  void addFront(const Vec3& low, const Vec3& high, const Vec3& outward, Facade facade) {
    Face wall = sideOf(low, high, outward, {});
    facade.width = wall.size().x;
    facade.isShop = dice_.chance(0.35F);
    facade.seed = dice_.bits();
    wall.paint = facadePaint(facade);
    faces_.push_back(wall);
    if (!facade.isShop) return;
    faces_.push_back({.corner = wall.at({0.4F, 2.55F}) + outward,
                      .across = wall.across * (1 - 0.8F / facade.width),
                      .up = kUp * 0.5F - outward,
                      .paint = stripePaint(dice_.pick(kBright)),
                      .inProxy = false});
  }

  void addHouses() {
    const auto cuts = [&] { return std::array{-kToWall, dice_.between(-5, -2.5F), dice_.between(2.5F, 5), kToWall}; };
    const std::array xs = cuts();
    const std::array zs = cuts();
    std::array<std::array<Facade, 3>, 3> houses{};
    for (auto& row : houses) {
      for (Facade& house : row) {
        house = {dice_.pick(kWalls), Vec3(dice_.chance(0.75F) ? 0.95F : 0.25F)};
        house.storey = dice_.between(2.9F, 3.3F);
        house.height = house.storey * std::floor(dice_.between(3, 6.3F)) + 0.4F;
      }
    }
    for (int lot = 0; lot < 9; ++lot) {
      const int x = lot % 3;
      const int z = lot / 3;
      const Facade& house = houses[z][x];
      const Vec3 low = center_ + Vec3(xs[x], kKerb, zs[z]);
      const Vec3 high = center_ + Vec3(xs[x + 1], kKerb + house.height, zs[z + 1]);
      for (const Vec3& outward : kOutwards) {
        const glm::ivec3 next = glm::ivec3(x, 0, z) + glm::ivec3(outward);
        if (std::min(next.x, next.z) < 0 || std::max(next.x, next.z) > 2) {
          addFront(low, high, outward, house);
        } else if (const float covered = houses[next.z][next.x].height; covered < house.height) {
          faces_.emplace_back(sideOf(low + kUp * covered, high, outward, plasterPaint(house.color, dice_.bits())))
              .isRoof = true;
        }
      }
      addRoof(low, high);
    }
  }

  Vec3 center_;
  Dice dice_;
  std::vector<Face> faces_;
};

}  // namespace

std::vector<Block> blocksOf(int side, uint32_t seed) {
  std::vector<Block> blocks;
  for (int row = -side / 2; row < side - side / 2; ++row) {
    for (int column = -side / 2; column < side - side / 2; ++column) {
      std::seed_seq mixer{seed, static_cast<uint32_t>(column), static_cast<uint32_t>(row)};
      blocks.push_back({column, row, static_cast<uint32_t>(std::mt19937(mixer)())});
    }
  }
  return blocks;
}

std::vector<Face> facesOf(const Block& block) { return Builder(block).build(); }

}  // namespace town
