// The backward pass of rasterizing solid triangles, after "Rasterized Edge Gradients: Handling Discontinuities
// Differentiably". Moving an opaque mesh changes the picture only where two neighbouring samples show different faces,
// so the gradient is summed there. Pairs of samples that straddle two bins are left out.
#include <bit>

#include "terrazzo/render/cpu/backward/backward.h"
#include "terrazzo/render/prepared/kernel_constants.h"

namespace terrazzo::cpu {
namespace {

// The four samples of each pixel are treated as a grid of twice the resolution.
constexpr int kGridWidth = 2 * kBinWidth;
constexpr int kGridHeight = 2 * kBinHeight;

// A triangle of the bin, with its planes as functions of (x, y, 1) in pixels from the bin's corner.
struct Face {
  Mat3 weights;  // each corner's barycentric weight, divided by the depth
  Vec3 nearness;
  Vec4 color;
  float* sums;  // null for a fixed mesh
};

struct Sample {
  const Face* face;  // null over the background
  Vec3 place;
  Vec4 color;
  Vec4 gradient;  // the gradient with respect to its pixel's colour
};

class SolidBin {
 public:
  SolidBin(Bin& bin, const Frame& frame, const FloatImage& gradient, PartialSums& partials)
      : bin_(bin),
        frame_(frame),
        gradient_(gradient),
        focal_(bin.draws->view.focal),
        principal_(bin.draws->view.principal - Vec2(bin.canvas.pixels.left, bin.canvas.pixels.top)) {
    findOwners(partials);
  }

  void differentiate() const {
    const int width = 2 * bin_.canvas.pixels.width();
    const int height = 2 * bin_.canvas.pixels.height();
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        const int32_t owner = owners_[y][x];
        const bool endsAcross = x + 1 < width && owners_[y][x + 1] != owner;
        const bool endsDown = y + 1 < height && owners_[y + 1][x] != owner;
        if (owner == kNone && !endsAcross && !endsDown) continue;
        const Sample sample = sampleAt(x, y);
        addColor(sample);
        if (endsAcross) addBoundary(sample, sampleAt(x + 1, y), 0);
        if (endsDown) addBoundary(sample, sampleAt(x, y + 1), 1);
      }
    }
  }

 private:
  void findOwners(PartialSums& partials) {
    MeshBin& meshes = bin_.meshes;
    for (auto& row : owners_) row.fill(kNone);
    std::vector<int32_t> faceOf(meshes.triangles.size(), kNone);
    std::vector<int32_t> shown;
    for (int block = 0; block < kBlocks; ++block) {
      SampleMask taken = 0;
      for (int32_t index = meshes.blocks[block].lastOpaque; index != kNone && taken != kAllSamples;
           index = meshes.pieces[index].next) {
        const Piece& piece = meshes.pieces[index];
        const SampleMask won = piece.visible & ~taken;
        taken |= won;
        if (won == 0) continue;
        if (faceOf[piece.triangle] == kNone) {
          faceOf[piece.triangle] = static_cast<int32_t>(shown.size());
          shown.push_back(piece.triangle);
        }
        for (SampleMask rest = won; rest != 0; rest &= rest - 1) {
          const int lane = std::countr_zero(rest) % kLanes;
          const int sample = std::countr_zero(rest) / kLanes;
          const int x = block % kBlocksAcross * kBlockSide + lane % kBlockSide;
          const int y = block / kBlocksAcross * kBlockSide + lane / kBlockSide;
          owners_[2 * y + sample / 2][2 * x + sample % 2] = faceOf[piece.triangle];
        }
      }
    }
    setUpFaces(shown, partials);
  }

  void setUpFaces(std::span<const int32_t> shown, PartialSums& partials) {
    if (shown.empty()) return;
    const MeshDraw& learned = bin_.draws->meshes.draws.back();
    float* sums = &partials.sums.add(shown.size() * sum::kSolidCount);
    std::fill_n(sums, shown.size() * sum::kSolidCount, 0.0F);
    faces_.reserve(shown.size());
    for (const int32_t index : shown) {
      const BinTriangle& triangle = bin_.meshes.triangles[index];
      const Mat3d weights = Mat3d(triangle.edges[0], triangle.edges[1], triangle.edges[2]) * triangle.inverseVolume;
      Face& face = faces_.emplace_back(Face{weights, weights[0] + weights[1] + weights[2], Vec4(0), nullptr});
      if (triangle.draw != &learned) continue;
      face.color = learned.mesh->faceColors[triangle.index];
      face.sums = std::exchange(sums, sums + sum::kSolidCount);
      partials.slots.add() = static_cast<int32_t>(triangle.index);
    }
    partials.sums.shrinkTo(partials.slots.size() * sum::kSolidCount);
  }

  // The colour of a fixed mesh's sample is taken to be that of its pixel.
  Sample sampleAt(int x, int y) const {
    const auto pixelOf = [&](const FloatImage& image) {
      const float* values = image.pixel(bin_.canvas.pixels.left + x / 2, bin_.canvas.pixels.top + y / 2);
      return Vec4(values[0], values[1], values[2], values[3]);
    };
    const int index = y % 2 * 2 + x % 2;
    const Face* face = owners_[y][x] == kNone ? nullptr : &faces_[owners_[y][x]];
    const Vec4 color = face == nullptr ? Vec4(0) : face->sums != nullptr ? face->color : pixelOf(frame_.floatColor);
    return {face, Vec3(x / 2, y / 2, 1) + Vec3(kSampleX[index], kSampleY[index], 0), color, pixelOf(gradient_)};
  }

  static void addColor(const Sample& sample) {
    if (sample.face == nullptr || sample.face->sums == nullptr) return;
    float* sums = sample.face->sums;
    const Vec3 share = Vec3(sample.gradient) / float{kSamples};
    for (int channel = 0; channel < 3; ++channel) sums[sum::kColor + channel] += share[channel];
    sums[sum::kAbsOpacityGradient] += std::abs(share.r) + std::abs(share.g) + std::abs(share.b);
    sums[sum::kWeight] += 1.0F / kSamples;
  }

  // Distributes a surface point's gradient to the corners. `weights` are the face's at that point, and `pointGradient`
  // is the gradient with respect to the point, times its depth.
  static void addPointGradient(const Face& face, const Vec3& weights, const Vec3& pointGradient) {
    if (face.sums == nullptr) return;
    for (int corner = 0; corner < 3; ++corner) {
      for (int axis = 0; axis < 3; ++axis)
        face.sums[sum::kCorners + 3 * corner + axis] += weights[corner] * pointGradient[axis];
    }
  }

  static bool reaches(const Sample& from, const Sample& to) {
    if (from.face == nullptr) return true;
    const Vec3 weights = to.place * from.face->weights;
    return std::min({weights.x, weights.y, weights.z}) >= 0;
  }

  // Adds the gradient of the boundary between two samples. It is the edge of a face that ends between them, or else the
  // line where their faces intersect.
  void addBoundary(const Sample& first, const Sample& second, int axis) const {
    const float shiftGradient =
        kSampleSpacing * glm::dot((first.gradient + second.gradient) / 2.0F, first.color - second.color);
    const bool firstEnds = !reaches(first, second);
    const bool secondEnds = !reaches(second, first);
    const Vec3 middle = (first.place + second.place) / 2.0F;
    if (firstEnds || secondEnds) {
      const bool ofFirst =
          firstEnds && (!secondEnds || glm::dot(first.face->nearness - second.face->nearness, middle) > 0);
      const Face& face = ofFirst ? *first.face : *second.face;
      Vec3 pointGradient(0, 0, principal_[axis] - middle[axis]);
      pointGradient[axis] = focal_[axis];
      addPointGradient(face,
                       weightsAtEdge(face, ofFirst ? first.place : second.place, ofFirst ? second.place : first.place),
                       pointGradient * shiftGradient);
    } else if (first.face != nullptr && second.face != nullptr) {
      addIntersection(*first.face, *second.face, middle, axis, shiftGradient);
    }
  }

  static Vec3 weightsAtEdge(const Face& face, const Vec3& inside, const Vec3& outside) {
    const Vec3 from = glm::max(inside * face.weights, 0.0F);
    const Vec3 to = outside * face.weights;
    float share = 1;
    for (int corner = 0; corner < 3; ++corner) {
      if (to[corner] < 0) share = std::min(share, from[corner] / (from[corner] - to[corner]));
    }
    return glm::mix(from, to, share);
  }

  // Two faces intersect where their inverse depths are equal, so that line moves with either face's plane.
  void addIntersection(const Face& first, const Face& second, const Vec3& place, int axis, float shiftGradient) const {
    const Vec2 slope(first.nearness - second.nearness);
    const float least = kLeastFaceAngle * glm::dot(first.nearness, place) / focal_.y;
    const float nearnessGradient = -shiftGradient * slope[axis] / (glm::dot(slope, slope) + least * least);
    if (!std::isfinite(nearnessGradient)) return;
    const auto planeOf = [&](const Face& face) {
      return Vec3(Vec2(face.nearness) * focal_, glm::dot(face.nearness, Vec3(principal_, 1)));
    };
    addPointGradient(first, place * first.weights, planeOf(first) * -nearnessGradient);
    addPointGradient(second, place * second.weights, planeOf(second) * nearnessGradient);
  }

  Bin& bin_;
  const Frame& frame_;
  const FloatImage& gradient_;
  Vec2 focal_;
  Vec2 principal_;  // from the bin's corner
  std::vector<Face> faces_;
  std::array<std::array<int32_t, kGridWidth>, kGridHeight> owners_;
};

}  // namespace

void rasterizeSolidBackward(Bin& bin, const Frame& frame, const FloatImage& gradient, PartialSums& partials) {
  if (bin.triangles.empty()) return;
  rasterizeBin(bin);
  SolidBin(bin, frame, gradient, partials).differentiate();
}

}  // namespace terrazzo::cpu
