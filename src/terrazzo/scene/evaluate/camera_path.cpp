#include "terrazzo/scene/evaluate/camera_path.h"

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

bool endsWhereItStarts(const std::vector<Camera>& keys) {
  constexpr double kRounding = 1e-6;
  double length = 0;
  for (size_t key = 1; key < keys.size(); ++key) length += glm::distance(keys[key - 1].position, keys[key].position);
  const Mat3d turn = glm::transpose(keys.front().worldFromCamera) * keys.back().worldFromCamera;
  return keys.size() > 2 && glm::distance(keys.front().position, keys.back().position) <= kRounding * length &&
         turn[0][0] + turn[1][1] + turn[2][2] > 3 - kRounding;
}

}  // namespace

CameraPath::CameraPath(std::vector<Camera> keys) {
  if (keys.empty()) throw Error("a path needs at least one key");
  first_ = keys.front();
  isLoop_ = endsWhereItStarts(keys);
  if (isLoop_) keys.back() = first_;
  const auto add = [&]<class Value>(Track<Value>& track, const Value& value) {
    track.interpolation = Interpolation::Cubic;
    track.repeat = isLoop_ ? Repeat::Loop : Repeat::Once;
    track.times.push_back(static_cast<double>(track.times.size()));
    track.values.push_back(value);
  };
  for (const Camera& key : keys) {
    const Camera like =
        key.lens.projection == first_.lens.projection ? key.resized(first_.width, first_.height) : first_;
    add(position_, key.position);
    add(rotation_, glm::quat_cast(key.worldFromCamera));
    add(zoom_, Vec3d(glm::log(like.focal / first_.focal), 0));
    add(principal_, Vec3d(like.principal, 0));
  }
}

Camera CameraPath::at(double share) const {
  const double time = share * position_.duration();
  Camera camera = first_;
  camera.position = position_.at(time, {});
  camera.worldFromCamera = glm::mat3_cast(rotation_.at(time, {}));
  camera.focal *= glm::exp(Vec2d(zoom_.at(time, {})));
  camera.principal = principal_.at(time, {});
  return camera;
}

Camera CameraPath::atFrame(size_t frame, size_t frames) const {
  const size_t steps = isLoop_ ? frames : frames - 1;
  return at(steps == 0 ? 0 : static_cast<double>(frame) / static_cast<double>(steps));
}

}  // namespace terrazzo
