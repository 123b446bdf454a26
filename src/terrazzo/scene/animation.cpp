#include "terrazzo/scene/animation.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/file/known_names.h"

namespace terrazzo {

double ObjectKeyframes::duration() const {
  return std::max({translation.duration(), rotation.duration(), scale.duration(), visible.duration(),
                   opacity.duration(), tint.duration(), splatScale.duration(), opacityScale.duration(),
                   fovDegrees.duration(), span.duration(), target.duration()});
}

double Playback::duration(double length) const {
  if (length == 0 || speed == 0) return 0;
  if (repeat == Repeat::Once) return std::max(0.0, ((speed > 0 ? length : 0) - offset) / speed);
  return (repeat == Repeat::PingPong ? 2 : 1) * length / std::abs(speed);
}

std::optional<size_t> Playback::clipOf(const Asset* asset) const {
  std::span<const Asset::Clip> clips;
  if (asset != nullptr) clips = asset->clips;
  if (std::holds_alternative<RestPose>(clip)) return std::nullopt;
  if (std::holds_alternative<std::monostate>(clip)) return clips.empty() ? std::nullopt : std::optional<size_t>(0);
  if (clips.empty()) throw Error("has no clip to play");
  if (const auto* index = std::get_if<size_t>(&clip)) {
    if (*index >= clips.size()) throw Error(fmt::format("has no clip {}; the last is {}", *index, clips.size() - 1));
    return *index;
  }
  const auto& name = std::get<std::string>(clip);
  std::vector<std::string_view> names;
  for (size_t index = 0; index < clips.size(); ++index) {
    if (clips[index].name == name) return index;
    if (!clips[index].name.empty()) names.emplace_back(clips[index].name);
  }
  throw Error(fmt::format("has no clip named {}; {}", excerpt(name), suggestion(name, names)));
}

}  // namespace terrazzo
