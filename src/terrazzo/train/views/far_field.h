// Tells what is really far in a capture: a sky, or a plain background that is the same in every photograph. Geometry
// cannot, since a white sky over a courtyard fits the photographs as well as a white ceiling does, so this goes by
// appearance. Everything else is near, and is to be learned as solid.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "terrazzo/io/photo.h"

namespace terrazzo::train {

class FarField {
 public:
  FarField() = default;

  // `photos` are small copies of the training photographs. `up` is their mean up direction, without which no sky is
  // found.
  FarField(std::span<const std::shared_ptr<const Photo>> photos, const std::optional<Vec3d>& up);

  bool empty() const { return kind_ == Kind::None; }
  bool isSky() const { return kind_ == Kind::Sky; }

  // Returns whether the far field may lie in this direction, which has unit length.
  bool spans(const Vec3d& direction) const;
  Vec3 usualColor() const { return usualColor_; }

  // Sets the mask to kMaskFar and kMaskMaybeFar where they apply. A photograph that has neither is left as it is.
  void mark(Photo& photo) const;

 private:
  enum class Kind {
    None,
    OneColor,
    Turntable,  // a smooth background that stays in place in the picture while the subject turns
    Sky,
  };

  void findOneColor(std::span<const std::shared_ptr<const Photo>> photos);
  void findTurntable(std::span<const std::shared_ptr<const Photo>> photos);
  void findSky(std::span<const std::shared_ptr<const Photo>> photos, const Vec3d& up);

  Kind kind_ = Kind::None;
  glm::ivec3 lowest_{0};  // of its colours, in levels of 8 bits
  glm::ivec3 highest_{255};
  Vec3 usualColor_{0};
  Vec3d up_{0};
};

}  // namespace terrazzo::train
