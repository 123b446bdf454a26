// The packings that several compact splat formats share.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "terrazzo/model/gaussians.h"

namespace terrazzo {

// The byte is the opacity times 255.
inline float logitFromByte(uint8_t opacity) {
  static const std::array<float, 256> kLogits = [] {
    std::array<float, 256> logits{};
    for (size_t byte = 0; byte < logits.size(); ++byte) logits[byte] = logitFromOpacity(byte / 255.0F);
    return logits;
  }();
  return kLogits[opacity];
}

// A unit quaternion without its largest component, which is taken as positive. Formats differ in the order of the four.
struct SmallestThree {
  static constexpr float kBound = 0.70710678F;

  int omitted = 0;
  Vec3 rest{0};  // from -1 to 1, in units of kBound

  static SmallestThree of(const Vec4& components) {
    SmallestThree three;
    for (int i = 1; i < 4; ++i) {
      if (std::abs(components[i]) > std::abs(components[three.omitted])) three.omitted = i;
    }
    const float scale = std::copysign(1 / (kBound * glm::length(components)), components[three.omitted]);
    for (int i = 0; i < 3; ++i) three.rest[i] = components[i < three.omitted ? i : i + 1] * scale;
    return three;
  }

  Vec4 components() const {
    Vec4 all(0);
    for (int i = 0; i < 3; ++i) all[i < omitted ? i : i + 1] = rest[i] * kBound;
    all[omitted] = std::sqrt(std::max(0.0F, 1 - glm::dot(all, all)));
    return all;
  }
};

inline Vec4 wxyzOf(const Quat& rotation) { return {rotation.w, rotation.x, rotation.y, rotation.z}; }
inline Quat quatFromWxyz(const Vec4& wxyz) { return {wxyz[0], wxyz[1], wxyz[2], wxyz[3]}; }

}  // namespace terrazzo
