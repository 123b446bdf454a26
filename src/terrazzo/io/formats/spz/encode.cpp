#include <fmt/format.h>

#include <cstring>
#include <limits>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/common/splat_packing.h"
#include "terrazzo/io/formats/common/splat_writing.h"
#include "terrazzo/io/formats/spz/container.h"
#include "terrazzo/io/formats/spz/spz.h"

namespace terrazzo {
namespace {

constexpr size_t kMaxSplats = std::numeric_limits<int32_t>::max();
constexpr double kFarthestStep = (1 << 23) - 1;
constexpr int kUsualBits = 12;
constexpr int kMaxBits = 23;
constexpr double kMinStepsAcross = 8192;

// Returns the usual number of bits, or more for a small model, or fewer if its farthest splat would not fit.
int fractionalBitsFor(std::span<const Vec3> positions) {
  Box box;
  for (const Vec3& position : positions) box.add(position);
  if (box.empty()) return kUsualBits;
  const auto largest = [](const Vec3d& vector) { return std::max({vector.x, vector.y, vector.z}); };
  int bits = kUsualBits;
  while (bits < kMaxBits && std::ldexp(largest(box.size()), bits) < kMinStepsAcross) ++bits;
  while (bits > 0 && std::ldexp(largest(glm::max(-box.min, box.max)), bits) > kFarthestStep) --bits;
  return bits;
}

void putPosition(const Vec3d& steps, uint8_t* bytes, size_t& clipped) {
  for (int axis = 0; axis < 3; ++axis) {
    clipped += static_cast<size_t>(std::abs(steps[axis]) > kFarthestStep);
    const auto step = static_cast<int32_t>(std::lrint(std::clamp(steps[axis], -kFarthestStep, kFarthestStep)));
    std::memcpy(bytes + 3 * axis, &step, 3);
  }
}

void putTriple(const Vec3& steps, uint8_t* bytes, size_t& clipped) {
  for (int i = 0; i < 3; ++i) bytes[i] = nearestByte(steps[i], clipped);
}

void putRotation(const Quat& rotation, uint32_t version, uint8_t* bytes) {
  const Vec4 xyzw(rotation.x, rotation.y, rotation.z, rotation.w);
  if (version < 3) {
    const Vec4 unit = glm::normalize(xyzw) * std::copysign(1.0F, xyzw.w);
    for (int i = 0; i < 3; ++i) bytes[i] = nearestStep((unit[i] + 1) * 127.5F, 255);
    return;
  }
  const SmallestThree three = SmallestThree::of(xyzw);
  uint32_t word = three.omitted;
  for (int i = 0; i < 3; ++i) {
    word = word << 10 | static_cast<uint32_t>(three.rest[i] < 0) << 9 | nearestStep(std::abs(three.rest[i]) * 511, 511);
  }
  std::memcpy(bytes, &word, sizeof word);
}

// As in the reference, only every 8th byte value is used in band 1 and every 16th above, so that they compress.
void putHigherSh(std::span<const Vec3> sh, uint8_t* bytes, size_t& clipped) {
  size_t outside = 0;
  for (size_t k = 1; k < sh.size(); ++k) {
    const uint32_t stepsPerUnit = k < 4 ? 16 : 8;
    const uint32_t stride = k < 4 ? 8 : 16;
    for (int channel = 0; channel < 3; ++channel) {
      const float value = sh[k][channel];
      outside += static_cast<size_t>(std::abs(value) > 1);
      *bytes++ = std::min(255U, stride * nearestStep((value + 1) * stepsPerUnit, 2 * stepsPerUnit));
    }
  }
  clipped += outside;
}

// Writes the numbers without converting their axes. Positions must be finite.
Bytes encodeSpz(const Gaussians& gaussians, int version, Losses& losses) {
  if (version < 2 || version > 4) throw Error(fmt::format("cannot write SPZ version {}, only 2 to 4", version));
  if (gaussians.size() > kMaxSplats) throw Error(fmt::format("an SPZ file holds at most {} splats", kMaxSplats));
  const int bits = fractionalBitsFor(gaussians.positions);
  const double stepsPerUnit = std::ldexp(1.0, bits);
  if (bits < kUsualBits) {
    losses.leftOut.push_back(fmt::format(
        "positions are rounded to steps of {}, to reach the farthest splat; crop the model or move it to the origin",
        1 / stepsPerUnit));
  }
  spz::Container packed(spz::Header{.version = static_cast<uint32_t>(version),
                                    .count = static_cast<uint32_t>(gaussians.size()),
                                    .shDegree = static_cast<uint8_t>(gaussians.shDegree),
                                    .fractionalBits = static_cast<uint8_t>(bits),
                                    .flags = gaussians.antialiased ? spz::kAntialiased : uint8_t{0}});
  packInParallel(gaussians.size(), kSplatsPerTask, losses, [&](size_t begin, size_t end) {
    Clips clips;
    for (size_t splat = begin; splat < end; ++splat) {
      const std::span<const Vec3> sh = gaussians.shOf(splat);
      putPosition(Vec3d(gaussians.positions[splat]) * stepsPerUnit, packed.at(spz::kPositions, splat), clips.position);
      *packed.at(spz::kAlphas, splat) = byteFromLogit(gaussians.opacityLogits[splat]);
      putTriple((sh[0] * spz::kColorPerDc + 0.5F) * 255.0F, packed.at(spz::kColors, splat), clips.color);
      putTriple((gaussians.logScales[splat] + 10.0F) * 16.0F, packed.at(spz::kScales, splat), clips.scale);
      putRotation(gaussians.rotations[splat], version, packed.at(spz::kRotations, splat));
      putHigherSh(sh, packed.at(spz::kSh, splat), clips.sh);
    }
    return clips;
  });
  return packed.file();
}

}  // namespace

Losses writeSpz(OutputFile& file, std::span<const Instance> instances, const SaveOptions& options) {
  const Mat4d fileFromWorld(glm::transpose(options.spzFrame.rdfFromFrame()));
  std::vector<Instance> turned(instances.begin(), instances.end());
  for (Instance& instance : turned) instance.worldFromModel = fileFromWorld * instance.worldFromModel;
  Losses losses;
  const SharedModel splats = onlySplats(turned, "an SPZ file", losses);
  file.write(encodeSpz(std::get<Gaussians>(*splats), options.spzVersion, losses));
  return losses;
}

}  // namespace terrazzo
