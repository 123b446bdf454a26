// A generated town: blocks of houses in rows that are staggered like bricks. Avenues run along X between the rows, and
// short lanes join them. Lengths are metres, and +Y is up.
#pragma once

#include <filesystem>
#include <functional>
#include <random>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/model/model.h"

namespace town {

using namespace terrazzo;

inline constexpr float kPitch = 32;  // a block with half of each street around it
inline constexpr float kPavement = 2;
inline constexpr float kHalfRoad = 3;
inline constexpr float kKerb = 0.12F;

// The standard's distributions differ between libraries, and its engines do not.
class Dice {
 public:
  explicit Dice(uint32_t seed) : engine_(seed) {}

  uint32_t bits() { return engine_(); }
  float between(float low, float high) { return low + (high - low) * static_cast<float>(bits() >> 8) * 0x1p-24F; }
  float about(float deviation) { return deviation * (between(-1, 1) + between(-1, 1) + between(-1, 1)); }
  bool chance(float share) { return between(0, 1) < share; }
  const auto& pick(const auto& items) { return items[bits() % std::size(items)]; }

 private:
  std::mt19937 engine_;
};

// The sRGB colour at so many metres across and up a face.
using Paint = std::function<Vec3(Vec2)>;

// A rectangle, or a trapezium whose top is shorter by `inset` at each end. Its front is cross(across, up).
struct Face {
  Vec3 corner;
  Vec3 across;
  Vec3 up;
  Paint paint;
  float inset = 0;
  bool inProxy = true;
  bool isRoof = false;

  Vec2 size() const { return {glm::length(across), glm::length(up)}; }
  Vec3 normal() const { return glm::normalize(glm::cross(across, up)); }
  Vec3 at(Vec2 metres) const { return corner + across * (metres.x / size().x) + up * (metres.y / size().y); }
  float insetAt(float height) const { return inset * height / size().y; }
};

// A block depends on the seed and its place alone, so a small town is the middle of a large one.
struct Block {
  int column = 0;
  int row = 0;
  uint32_t seed = 0;

  Vec3 center() const { return Vec3(column + (row % 2 == 0 ? 0.25F : 0.75F), 0, row + 0.5F) * kPitch; }
};

// plan.cpp
std::vector<Block> blocksOf(int side, uint32_t seed);
std::vector<Face> facesOf(const Block& block);

// paint.cpp
struct Facade {
  Vec3 color;
  Vec3 trim;
  float width = 0;
  float height = 0;
  float storey = 0;
  bool isShop = false;
  uint32_t seed = 0;
};
Paint facadePaint(const Facade& facade);
Paint plasterPaint(const Vec3& color, uint32_t seed);
Paint stripePaint(const Vec3& color);
Paint tilePaint(const Vec3& color, Vec2 tile, uint32_t seed);
Paint roadPaint(float length, bool isLane, uint32_t seed);  // of half a road, from its middle to the kerb

// surfaces.cpp
Gaussians splatsOf(const Face& face, int shDegree, Dice& dice);
Mesh texturedMeshOf(const Face& face);
Mesh proxyOf(const std::vector<Block>& blocks);

// exhibits.cpp: real captures that stand on the pavements.
class Exhibits {
 public:
  Exhibits(const std::filesystem::path& data, int shDegree, bool fromOneFile);
  std::vector<Instance> in(const Block& block) const;

 private:
  std::vector<SharedModel> models_;  // upright, standing on the origin
};

// walks.cpp
std::vector<Camera> streetViews(const std::vector<Block>& blocks, int count, int width, int height);
std::vector<Camera> flight(int side);

}  // namespace town
