#include "terrazzo/geometry/texture_baking.h"

#include <fmt/format.h>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/color.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/memory.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/geometry/triangles.h"
#include "terrazzo/model/sh_texture/atlas_packing.h"

namespace terrazzo {
namespace {

constexpr size_t kTexelsPerBlock = 512;  // which a view culls together
constexpr float kLeastViewCosine = 0.1F;
constexpr float kFullViewCosine = 0.3F;
constexpr float kDepthTolerance = 2;  // times the noise of a reading
constexpr int kWeightSquarings = 3;   // a lower power blurs photographs whose poses are slightly off
constexpr int kMostTaps = 4;          // a side, over a texel that is wider than a pixel

struct BakedTexel {
  uint32_t pixel = 0;
  uint32_t face = 0;
  Vec3 position{0};
  Vec3 normal{0};
  Vec4 sum{0};           // of weighted colours, and of the weights
  float visibility = 0;  // from the view that sees it best
};

// Returns the barycentric weights of the point of a face that is nearest to a texel's centre, and its distance.
std::pair<Vec2d, float> nearestToTexel(const FlatFace& face, int x, int y) {
  const Corners corners{Vec3d(face[0], 0), Vec3d(face[1], 0), Vec3d(face[2], 0)};
  const Vec3d center(x + 0.5, y + 0.5, 0);
  Vec2d shares = closestShares(corners, center);
  if (std::isnan(shares.x + shares.y)) shares = Vec2d(0);
  return {shares, glm::distance(pointOf(corners, shares), center)};
}

// Each texel goes to the face that is nearest. They are listed by face, so that a block of them is compact in space.
std::vector<BakedTexel> texelsOf(const UvAtlas& atlas) {
  constexpr uint32_t kNoFace = ~0U;
  const auto side = static_cast<uint32_t>(atlas.side);
  std::vector owners(size_t{side} * side, std::pair(std::numeric_limits<float>::infinity(), kNoFace));
  const auto forEachTexel = [&](std::span<const uint32_t> chart, auto visit) {
    for (const uint32_t face : chart) {
      forEachRowNear(atlas.faces[face], [&](int y, int first, int last) {
        if (y < 0 || y >= atlas.side) return;
        for (int x = std::max(first, 0); x <= std::min(last, atlas.side - 1); ++x) visit(face, x, y);
      });
    }
  };
  for (const std::vector<uint32_t>& chart : atlas.charts) {
    forEachTexel(chart, [&](uint32_t face, int x, int y) {
      auto& owner = owners[y * side + x];
      owner = std::min(owner, {nearestToTexel(atlas.faces[face], x, y).second, face});
    });
  }
  std::vector<BakedTexel> texels;
  texels.reserve(std::ranges::count_if(owners, [](const auto& owner) { return owner.second != kNoFace; }));
  for (const std::vector<uint32_t>& chart : atlas.charts) {
    forEachTexel(chart, [&](uint32_t face, int x, int y) {
      if (owners[y * side + x].second == face) texels.push_back({y * side + x, face});
    });
  }
  return texels;
}

std::vector<Vec3> unitVertexNormals(const Mesh& mesh) {
  std::vector normals(mesh.positions.size(), Vec3(0));
  for (size_t face = 0; face < mesh.size(); ++face) {
    for (int k = 0; k < 3; ++k) normals[mesh.triangles[face][k]] += areaNormal(cornersOf(mesh, face));
  }
  for (Vec3& normal : normals) normal = unitOrZero(Vec3d(normal));
  return normals;
}

template <class Value>
Value valueOn(const Mesh& mesh, const std::vector<Value>& values, const SurfacePoint& point) {
  const Triangle& face = mesh.triangles[point.face];
  const Vec3 weights = point.weights();
  return values[face.x] * weights.x + values[face.y] * weights.y + values[face.z] * weights.z;
}

// Takes points of the simplified mesh to the detailed one, where all views agree on what they show.
class DetailFinder {
 public:
  DetailFinder(const Mesh& mesh, const Mesh& detailed)
      : mesh_(mesh),
        detailed_(detailed),
        normals_(unitVertexNormals(mesh)),
        detailedNormals_(unitVertexNormals(detailed)),
        caster_(detailed.positions, detailed.triangles) {}

  // Sets the texel's position and normal, and returns the vertex colour there.
  Vec4 place(BakedTexel& texel, const Vec2& shares) const {
    constexpr float kLeastLean = 0.5F;  // at the edge of a leaf, the smooth normal lies in the face
    constexpr float kLeastReach = 3;    // voxels
    const SurfacePoint point{texel.face, shares};
    const Vec3d normal = areaNormal(cornersOf(mesh_, texel.face));
    const Vec3 flat = unitOrZero(normal);
    const Vec3 smooth = valueOn(mesh_, normals_, point);
    const Vec3 direction = unitOrZero(smooth + flat * std::max(0.0F, kLeastLean - glm::dot(smooth, flat)));
    texel.position = valueOn(mesh_, mesh_.positions, point);

    std::optional<RayCaster::Hit> hit;
    float reach = kLeastReach + static_cast<float>(std::sqrt(glm::length(normal))) / 2;
    for (const float way : {1.0F, -1.0F}) {
      const auto found = direction == Vec3(0) ? std::nullopt : firstFacing(texel.position, direction, way, reach);
      if (!found) continue;
      hit = found;
      reach = glm::distance(found->position, texel.position);
    }
    if (!hit) hit = caster_.closestTo(texel.position);
    if (!hit) return Vec4(0);
    texel.position = hit->position;
    texel.normal = unitOrZero(direction + valueOn(detailed_, detailedNormals_, hit->point));
    return valueOn(detailed_, detailed_.colors, hit->point);
  }

 private:
  // The far side of a thin sheet is passed over.
  std::optional<RayCaster::Hit> firstFacing(const Vec3& from, const Vec3& normal, float way, float reach) const {
    constexpr float kStep = 0.01F;  // voxels
    constexpr int kMostHits = 3;
    float start = -kStep;
    for (int count = 0; count < kMostHits && start < reach; ++count) {
      const auto hit = caster_.firstHit(from + way * start * normal, way * normal, reach - start);
      if (!hit || glm::dot(hit->normal, normal) > 0) return hit;
      start = way * glm::dot(hit->position - from, normal) + kStep;
    }
    return {};
  }

  const Mesh& mesh_;
  const Mesh& detailed_;
  std::vector<Vec3> normals_;
  std::vector<Vec3> detailedNormals_;
  RayCaster caster_;
};

// Adds what one view shows to texels.
class ViewPainter {
 public:
  ViewPainter(const DepthView& view, const FusionSettings& fusion, double texel)
      : view_(view),
        optics_(view.camera),
        size_(view.depth.width, view.depth.height),
        texel_(static_cast<float>(texel * fusion.voxel)),
        tolerance_(static_cast<float>(kDepthTolerance * fusion.noise * fusion.voxel)),
        turn_(glm::transpose(view.camera.worldFromCamera)),
        cameraFromVoxels_(
            view.camera.cameraFromObject(composeTransform(fusion.origin, {1, 0, 0, 0}, Vec3d(fusion.voxel)))) {}

  bool mayShow(const Box& bounds) const {
    Box seen;
    int behind = 0;
    for (const Vec3d& corner : cornersOf(bounds)) {
      const Vec3 point = cameraFromVoxels_ * Vec4(corner, 1);
      behind += point.z <= 0 ? 1 : 0;
      seen.add(Vec3(optics_.pixelOf(point), 0));
    }
    return behind > 0 ? behind < 8 : overlap(seen, {Vec3d(0), Vec3d(size_, 0)});
  }

  void paint(BakedTexel& texel) const {
    const Vec3 point = cameraFromVoxels_ * Vec4(texel.position, 1);
    const Vec2 at = optics_.pixelOf(point);
    if (!(point.z > 0 && at.x >= 0 && at.y >= 0 && at.x < size_.x && at.y < size_.y)) return;
    const Vec3 ray = optics_.rayAt(static_cast<int>(at.x), static_cast<int>(at.y));
    const float cosine = -glm::dot(turn_ * texel.normal, ray) / glm::length(ray);
    if (cosine <= kLeastViewCosine) return;

    const float footprint = optics_.footprintAt(point.z);
    const float pixels = texel_ / footprint;
    const float tolerance = (tolerance_ + std::max(footprint, texel_)) / std::max(cosine, 0.5F);
    const int taps = static_cast<int>(std::lrint(std::clamp<float>(pixels, 1, kMostTaps)));
    Vec4 seen(0);
    for (int y = 0; y < taps; ++y) {
      for (int x = 0; x < taps; ++x) {
        const Vec2 offset = (Vec2(x, y) + 0.5F) / static_cast<float>(taps) - 0.5F;
        seen += colorAt(at + offset * pixels, point.z, tolerance);
      }
    }
    seen /= static_cast<float>(taps * taps);
    // The nearest and most frontal views dominate. The weights change smoothly, so there are no seams.
    float weight = cosine * std::min(pixels, 1.0F);
    for (int squaring = 0; squaring < kWeightSquarings; ++squaring) weight *= weight;
    texel.sum += seen * weight;
    texel.visibility = std::max(texel.visibility, seen.a * glm::smoothstep(kLeastViewCosine, kFullViewCosine, cosine));
  }

 private:
  // Interpolates among the pixels whose depth agrees. Returns their colour times their weight, and their weight.
  Vec4 colorAt(const Vec2& at, float depth, float tolerance) const {
    const Vec2 place = glm::clamp(at - 0.5F, Vec2(0), size_ - 1.0F);
    const glm::ivec2 first(place);
    const Vec2 share = place - Vec2(first);
    Vec4 sum(0);
    for (int corner = 0; corner < 4; ++corner) {
      const glm::ivec2 step(corner & 1, corner >> 1);
      const glm::ivec2 pixel = glm::min(first + step, glm::ivec2(size_) - 1);
      const float reading = *view_.depth.pixel(pixel.x, pixel.y);
      const float miss = std::abs(reading - depth) / tolerance;
      if (!DepthView::isReading(reading) || miss >= 1) continue;
      const Vec2 weights = glm::mix(1.0F - share, share, glm::bvec2(step));
      const uint8_t* color = view_.color.pixel(pixel.x, pixel.y);
      sum += Vec4(color[0], color[1], color[2], 1) * (weights.x * weights.y * (1 - miss * miss));
    }
    return sum;
  }

  const DepthView& view_;
  LinearOptics optics_;
  Vec2 size_;
  float texel_;  // in scene units, like the tolerance
  float tolerance_;
  Mat3 turn_;
  glm::mat4 cameraFromVoxels_;
};

}  // namespace

void requireRoomToBake(int side) {
  constexpr double kBakingShare = 0.7;
  if (std::pow(side, 2) * sizeof(BakedTexel) > kBakingShare * static_cast<double>(machineMemoryBytes()))
    throw Error(fmt::format("a texture of {} texels a side needs more memory than this machine has", side));
}

ByteImage bakeTexture(const Mesh& mesh, const UvAtlas& atlas, const Mesh& detailed, const DepthViews& views,
                      const FusionSettings& fusion, const ProgressListener& listener) {
  std::vector<BakedTexel> texels = texelsOf(atlas);
  std::vector<Box> blocks((texels.size() + kTexelsPerBlock - 1) / kTexelsPerBlock);
  ByteImage image(atlas.side, atlas.side, 4);
  const auto colorOf = [&](const BakedTexel& texel) { return &image.values[4 * size_t{texel.pixel}]; };

  const DetailFinder finder(mesh, detailed);
  Progress progress(listener, "Placing texels", blocks.size());
  parallelRanges(texels.size(), kTexelsPerBlock, [&](size_t begin, size_t end) {
    for (BakedTexel& texel : std::span(texels).subspan(begin, end - begin)) {
      const int x = static_cast<int>(texel.pixel) % atlas.side;
      const int y = static_cast<int>(texel.pixel) / atlas.side;
      const Vec4 color = finder.place(texel, nearestToTexel(atlas.faces[texel.face], x, y).first);
      for (int c = 0; c < 4; ++c) colorOf(texel)[c] = c < 3 ? byteFromUnit(color[c]) : 255;
      blocks[begin / kTexelsPerBlock].add(texel.position);
    }
    progress.advance();
  });

  views.forEach(
      "Baking the texture", listener, [](DepthView view) { return view; },
      [&](const DepthView& view) {
        const ViewPainter painter(view, fusion, atlas.texel);
        parallelRanges(texels.size(), kTexelsPerBlock, [&](size_t begin, size_t end) {
          if (!painter.mayShow(blocks[begin / kTexelsPerBlock])) return;
          for (size_t texel = begin; texel < end; ++texel) painter.paint(texels[texel]);
        });
      });

  uint32_t lastRow = 0;
  for (const BakedTexel& texel : texels) {
    lastRow = std::max(lastRow, texel.pixel / atlas.side);
    if (!std::isnormal(texel.sum.a)) continue;
    uint8_t* color = colorOf(texel);
    for (int c = 0; c < 3; ++c) {
      const float share = std::min(2 * texel.visibility, 1.0F);
      color[c] = byteFromUnit(glm::mix(static_cast<float>(color[c]), texel.sum[c] / texel.sum.a, share) / 255.0);
    }
  }
  // Smaller mip levels reach beyond the gutters.
  fillAtlasGaps(image);
  for (int y = static_cast<int>(lastRow) + 1; y < atlas.side; ++y)
    std::copy_n(image.pixel(0, y - 1), 4 * atlas.side, image.pixel(0, y));
  return image;
}

}  // namespace terrazzo
