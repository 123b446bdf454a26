// Deforms splats by the pose of their proxy, as deform/transfer.cpp defines it, sixteen vertices or splats at a time.
// "Gradient" here means a deformation gradient.
#include <bit>

#include "terrazzo/render/cpu/project/packed_pose.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/project/deform_splats_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/simd/maths-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

constexpr int kMotionFloats = sizeof(VertexMotion) / sizeof(float);

// Sixteen 3 x 3 matrices, by column.
struct Matrices {
  Floats3 x;
  Floats3 y;
  Floats3 z;

  TERRAZZO_LANEWISE Floats3 operator*(const Floats3& a) const { return x * a.x + y * a.y + z * a.z; }
  TERRAZZO_LANEWISE Floats squares() const { return dot(x, x) + dot(y, y) + dot(z, z); }
};

struct Quaternions {
  Floats3 vector;
  Floats scalar;
};

// Newton's iteration for the polar decomposition, scaled as in Higham's "Functions of Matrices". Returns the lanes in
// which it ended on a rotation.
uint32_t iterateToRotations(Matrices& m) {
  constexpr int kMostSteps = 8;
  constexpr float kSettled = 1e-7F;  // the square of a step; the next would be its square
  uint32_t settled = 0;
  for (int step = 0; step < kMostSteps && settled != kAllLanes; ++step) {
    const Floats unit = inverseSqrt(m.squares() * (1.0F / 3));
    const Matrices own{m.x * unit, m.y * unit, m.z * unit};
    const Matrices dual{cross(own.y, own.z), cross(own.z, own.x), cross(own.x, own.y)};
    const Floats dualUnit = inverseSqrt(dual.squares() * (1.0F / 3));
    const Matrices change{dual.x * dualUnit - own.x, dual.y * dualUnit - own.y, dual.z * dualUnit - own.z};
    m = {own.x + change.x * 0.5F, own.y + change.y * 0.5F, own.z + change.z * 0.5F};
    settled = laneBits(change.squares() < kSettled);
  }
  return settled;
}

// Each candidate is the quaternion times one of its own components, and the largest is the most exact.
TERRAZZO_LANEWISE Quaternions quaternionsOf(const Matrices& r) {
  const Floats3 spin(r.y.z - r.z.y, r.z.x - r.x.z, r.x.y - r.y.x);
  const Floats3 pairs(r.y.z + r.z.y, r.z.x + r.x.z, r.x.y + r.y.x);
  Floats most = 1.0F + r.x.x + r.y.y + r.z.z;
  Quaternions best{spin, most};
  const Floats3 own = Floats3(r.x.x, r.y.y, r.z.z) * 2.0F + Floats3(2.0F - most);
  const Floats sizes[3] = {own.x, own.y, own.z};
  const Quaternions candidates[3] = {
      {{own.x, pairs.z, pairs.y}, spin.x}, {{pairs.z, own.y, pairs.x}, spin.y}, {{pairs.y, pairs.x, own.z}, spin.z}};
  for (int k = 0; k < 3; ++k) {
    const Mask better = sizes[k] > most;
    best = {select(better, candidates[k].vector, best.vector), select(better, candidates[k].scalar, best.scalar)};
    most = max(most, sizes[k]);
  }
  const Floats unit = inverseSqrt(dot(best.vector, best.vector) + best.scalar * best.scalar);
  return {best.vector * unit, best.scalar * unit};
}

// The scalar polar decomposition, for a gradient on which the iteration fails, such as a singular one.
HWY_NOINLINE void decomposeScalar(const Mat3& gradient, VertexMotion& motion) {
  const auto [turn, s] = polarParts(gradient);
  motion.turn = Vec4d(turn.x, turn.y, turn.z, turn.w);
  motion.stretchAlong = Vec3d(s[0][0], s[1][1], s[2][2]);
  motion.stretchAcross = Vec3d(s[0][1], s[0][2], s[1][2]);
  motion.mostStretch = static_cast<float>(largestStretch(s));
}

// The weighted means of the motions of a group's vertices. The quaternion is left unnormalized.
struct MeanMotions {
  Quaternions turn;
  Floats3 along;
  Floats3 across;
  Floats3 shift;

  TERRAZZO_LANEWISE MeanMotions(const PackedPose& pose, size_t group)
      : turn{Floats3(0.0F), 0.0F}, along(0.0F), across(0.0F), shift(0.0F) {
    const PackedBinding::Block& block = pose.binding->blocks[group / kLanes];
    const uint32_t first = block.firstTerm[group % kLanes];
    const uint32_t end = block.firstTerm[group % kLanes + 1];
    const uint32_t last = block.firstTerm.back() - 1;
    for (uint32_t term = first; term < end; ++term) {
      __builtin_prefetch(&pose.motions[block.vertices[std::min(term + end - first, last)]]);  // for the next group
      const VertexMotion& own = pose.motions[block.vertices[term]];
      const Floats weight = toFloats(loadShorts(block.weights[term].data())) * (1.0F / PackedBinding::kWholeWeight);
      // Of a rotation's two quaternions, the one on the side of the sum is added.
      const Floats side = (turn.vector.x * own.turn.x + turn.vector.y * own.turn.y) +
                          (turn.vector.z * own.turn.z + turn.scalar * own.turn.w);
      const Floats share = fromBits(bitsOf(weight) | (bitsOf(side) & INT32_MIN));
      turn = {turn.vector + Floats3(Vec3(own.turn)) * share, turn.scalar + share * own.turn.w};
      along = along + Floats3(own.stretchAlong) * weight;
      across = across + Floats3(own.stretchAcross) * weight;
      shift = shift + Floats3(own.shift) * weight;
    }
  }
};

TERRAZZO_LANEWISE Matrices rotationsOf(const Quaternions& q, float sign) {
  const auto& [x, y, z] = q.vector;
  const Floats twice = 2 * sign / (dot(q.vector, q.vector) + q.scalar * q.scalar + kTiny);
  const Floats3 scaled = q.vector * twice;
  const Floats3 spin = scaled * q.scalar;
  const Floats3 squares = scaled * q.vector;
  return {{sign - squares.y - squares.z, scaled.x * y + spin.z, scaled.x * z - spin.y},
          {scaled.x * y - spin.z, sign - squares.x - squares.z, scaled.y * z + spin.x},
          {scaled.x * z + spin.y, scaled.y * z - spin.x, sign - squares.x - squares.y}};
}

// Moves the centres, and returns the deformation gradients.
Matrices deformCenters(const PackedPose& pose, size_t group, const Vec3Lanes& rest, Vec3Lanes& moved,
                       RotationLanes& turns) {
  const auto [quaternions, along, across, shift] = MeanMotions(pose, group);
  const Matrices turn = rotationsOf(quaternions, pose.sign);
  store(turn.x, turns[0]);
  store(turn.y, turns[1]);
  store(turn.z, turns[2]);
  const Matrices gradient{turn * Floats3(along.x, across.x, across.y), turn * Floats3(across.x, along.y, across.z),
                          turn * Floats3(across.y, across.z, along.z)};
  const Floats3 offset = pose.binding->offsets[group];
  store(rest + (shift + (gradient * offset - offset)), moved);
  return gradient;
}

// Stores the length of `row`, and returns its direction, or zero.
TERRAZZO_LANEWISE Floats3 takeLength(const Floats3& row, FloatLanes& length) {
  const Floats square = dot(row, row);
  const Floats inverse = onlyWhere(square > kTiny, inverseSqrt(square));
  store(square * inverse, length);
  return row * inverse;
}

}  // namespace

void decomposeDeformation(std::span<const Mat3> gradients, VertexMotion* motions) {
  for (size_t first = 0; first < gradients.size(); first += kLanes) {
    const float* lanes[kLanes];
    for (size_t lane = 0; lane < kLanes; ++lane)
      lanes[lane] = &gradients[std::min(first + lane, gradients.size() - 1)][0].x;
    const auto [a] = loadQuads(lanes, 0);
    const auto [b] = loadQuads(lanes, 4);
    const Matrices f{{a[0], a[1], a[2]}, {a[3], b[0], b[1]}, {b[2], b[3], loadQuads(lanes, 5).value[3]}};
    Matrices r = f;
    const uint32_t settled = iterateToRotations(r);
    const Quaternions turn = quaternionsOf(r);
    const Floats3 along(dot(r.x, f.x), dot(r.y, f.y), dot(r.z, f.z));
    const Floats3 across(dot(r.x, f.y), dot(r.x, f.z), dot(r.y, f.z));
    const Floats most = largestMagnitude(along) + 2.0F * largestMagnitude(across);  // above Gershgorin's bound
    auto* to = reinterpret_cast<float*>(motions + first);
    storeQuads({{turn.vector.x, turn.vector.y, turn.vector.z, turn.scalar}}, to, kMotionFloats);
    storeQuads({{along.x, along.y, along.z, most}}, to + 4, kMotionFloats);
    storeQuads({{across.x, across.y, across.z, most}}, to + 8, kMotionFloats);
    for (uint32_t left = kAllLanes & ~settled; left != 0; left &= left - 1) {
      const size_t vertex = first + std::countr_zero(left);
      if (vertex < gradients.size()) decomposeScalar(gradients[vertex], motions[vertex]);
    }
  }
}

// The deformation gradient times the covariance's factor is made triangular again by Gram-Schmidt on its rows.
void deformGaussians(const PackedPose& pose, size_t index, const GaussianGroup& rest, GaussianGroup& moved,
                     RotationLanes& turns) {
  const Matrices f = deformCenters(pose, index, rest.position, moved.position, turns);
  const Matrices m{f.x * rest.xx + f.y * rest.yx + f.z * rest.zx, f.y * rest.yy + f.z * rest.zy, f.z * rest.zz};
  const Floats3 first = takeLength({m.x.x, m.y.x, m.z.x}, moved.xx);
  const Floats3 y(m.x.y, m.y.y, m.z.y);
  const Floats3 z(m.x.z, m.y.z, m.z.z);
  const Floats yx = dot(y, first);
  const Floats zx = dot(z, first);
  const Floats3 second = takeLength(y - first * yx, moved.yy);
  const Floats3 zRest = z - first * zx;
  const Floats zy = dot(zRest, second);
  takeLength(zRest - second * zy, moved.zz);
  store(yx, moved.yx);
  store(zx, moved.zx);
  store(zy, moved.zy);
  moved.log2Opacity = rest.log2Opacity;
}

void deformTriangles(const PackedPose& pose, size_t index, const TriangleSplatGroup& rest, TriangleSplatGroup& moved,
                     RotationLanes& turns) {
  const Matrices f = deformCenters(pose, index, rest.position, moved.position, turns);
  store(f * rest.first, moved.first);
  store(f * rest.second, moved.second);
  moved.sigma = rest.sigma;
  moved.log2Opacity = rest.log2Opacity;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace terrazzo::cpu {

HWY_EXPORT(decomposeDeformation);
HWY_EXPORT(deformGaussians);
HWY_EXPORT(deformTriangles);

void decomposeDeformation(std::span<const Mat3> gradients, VertexMotion* motions) {
  HWY_DYNAMIC_DISPATCH(decomposeDeformation)(gradients, motions);
}

void deformGroup(const PackedPose& pose, size_t index, const GaussianGroup& rest, GaussianGroup& moved,
                 RotationLanes& turns) {
  HWY_DYNAMIC_DISPATCH(deformGaussians)(pose, index, rest, moved, turns);
}

void deformGroup(const PackedPose& pose, size_t index, const TriangleSplatGroup& rest, TriangleSplatGroup& moved,
                 RotationLanes& turns) {
  HWY_DYNAMIC_DISPATCH(deformTriangles)(pose, index, rest, moved, turns);
}

}  // namespace terrazzo::cpu
#endif
