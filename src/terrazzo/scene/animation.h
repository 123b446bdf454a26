// How an object changes with time.
#pragma once

#include <optional>
#include <string>
#include <variant>

#include "terrazzo/model/asset.h"
#include "terrazzo/model/track.h"

namespace terrazzo {

// A track that is not empty takes the place of the object's own value.
struct ObjectKeyframes {
  Track<Vec3d> translation;  // these three do not move an object that has a matrix
  Track<Quatd> rotation;
  Track<Vec3d> scale;
  Track<double> visible;  // 1 or 0, in steps
  Track<double> opacity;
  Track<Vec3d> tint;
  Track<double> splatScale;
  Track<double> opacityScale;
  Track<double> fovDegrees;  // these three are the camera's
  Track<double> span;
  Track<Vec3d> target;

  double duration() const;

  bool operator==(const ObjectKeyframes&) const = default;
};

// How an object plays its file's animation: a clip, a flip-book or an included scene.
struct Playback {
  struct RestPose {
    bool operator==(const RestPose&) const = default;
  };

  std::variant<std::monostate, RestPose, size_t, std::string> clip;  // by default, the first clip if there is one
  double speed = 1;
  double offset = 0;             // the file's time at time 0
  std::optional<Repeat> repeat;  // if absent, clips and flip-books loop, and an included scene's time runs on

  // Converts the scene's time to the file's, before any repeat is applied.
  double clockAt(double time) const { return offset + speed * time; }

  // How long it takes to play something of that length once.
  double duration(double length) const;

  // Returns the index of the chosen clip, or nothing for the rest pose. Throws Error, with the nearest name, if the
  // asset lacks that clip. A null asset has no clips.
  std::optional<size_t> clipOf(const Asset* asset) const;

  bool operator==(const Playback&) const = default;
};

}  // namespace terrazzo
