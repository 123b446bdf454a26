#include <fmt/format.h>

#include <array>

#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/file/tracks.h"

namespace terrazzo::scene_file {
namespace {

template <class Value, class Read>
void readTrack(const JsonField& keyframes, std::string_view key, Track<Value>& track, const Read& readValue) {
  if (const auto field = keyframes.find(key)) track = readKeys<Value>(*field, readValue);
}

template <class Value>
void putTrack(Written& keyframes, const char* key, const Track<Value>& track) {
  if (!track.empty()) keyframes[key] = written(track);
}

Track<double> readVisible(const JsonField& keyframes) {
  Track<double> track;
  if (!keyframes.find("visible")) return track;
  readTrack(keyframes, "visible", track, [](const JsonField& item) { return item.boolean() ? 1 : 0; });
  if (!keyframes["visible"].find("interpolation")) track.interpolation = Interpolation::Step;
  if (track.interpolation != Interpolation::Step) keyframes["visible"]["interpolation"].fail("can only be 'step'");
  return track;
}

void refuseWhatTheObjectLacks(const JsonField& field, const SceneObject& object) {
  if (object.placement.matrix) refuseKeys(field, {"translation", "rotation", "scale"}, "an object with a matrix");
  if (!object.camera) return refuseKeys(field, {"fov", "span", "target"}, "an object without a camera");
  if (object.camera->focal) refuseKeys(field, {"fov", "span"}, "a camera with a focal length");
  if (!object.camera->hasFov()) refuseKeys(field, {"fov"}, "this lens");
  if (object.camera->projection != Projection::Orthographic) refuseKeys(field, {"span"}, "this lens");
}

}  // namespace

ObjectKeyframes readKeyframes(const JsonField& field, const SceneObject& object) {
  requireKnownKeys(field, {"translation", "rotation", "scale", "visible", "opacity", "tint", "splat_scale",
                           "opacity_scale", "fov", "span", "target"});
  refuseWhatTheObjectLacks(field, object);
  const auto readPoint = [](const JsonField& item) { return readVector(item); };
  const auto readFactor = [](const JsonField& item) { return readNumber(item, 0); };
  const Projection projection = object.camera.value_or(SceneCamera{}).projection;
  ObjectKeyframes keys{.visible = readVisible(field)};
  readTrack(field, "translation", keys.translation, readPoint);
  readTrack(field, "rotation", keys.rotation, readRotation);
  readTrack(field, "scale", keys.scale, readScale);
  readTrack(field, "opacity", keys.opacity, [](const JsonField& item) { return readNumber(item, 0, 1); });
  readTrack(field, "tint", keys.tint, [](const JsonField& item) { return readVector(item, 0); });
  readTrack(field, "splat_scale", keys.splatScale, readFactor);
  readTrack(field, "opacity_scale", keys.opacityScale, readFactor);
  readTrack(field, "fov", keys.fovDegrees, [&](const JsonField& item) { return readFov(item, projection); });
  readTrack(field, "span", keys.span, [](const JsonField& item) { return readPositive(item); });
  readTrack(field, "target", keys.target, readPoint);
  return keys;
}

Written written(const ObjectKeyframes& keyframes) {
  Written object = Written::object();
  putTrack(object, "translation", keyframes.translation);
  putTrack(object, "rotation", keyframes.rotation);
  putTrack(object, "scale", keyframes.scale);
  putTrack(object, "visible", keyframes.visible);
  if (!keyframes.visible.empty()) {
    for (Written& value : object["visible"]["values"]) value = value > 0.5;
  }
  putTrack(object, "opacity", keyframes.opacity);
  putTrack(object, "tint", keyframes.tint);
  putTrack(object, "splat_scale", keyframes.splatScale);
  putTrack(object, "opacity_scale", keyframes.opacityScale);
  putTrack(object, "fov", keyframes.fovDegrees);
  putTrack(object, "span", keyframes.span);
  putTrack(object, "target", keyframes.target);
  return object;
}

Playback readPlayback(const JsonField& field) {
  requireKnownKeys(field, {"clip", "speed", "offset", "repeat"});
  Playback playback;
  if (const auto clip = field.find("clip")) {
    if (clip->json().is_string()) {
      playback.clip = clip->string();
    } else if (clip->json().is_number()) {
      playback.clip = static_cast<size_t>(clip->integer(0, static_cast<int64_t>(kLargestNumber)));
    } else if (clip->json() == false) {
      playback.clip = Playback::RestPose{};
    } else {
      clip->fail("must be a name, an index or false");
    }
  }
  if (const auto speed = field.find("speed")) playback.speed = readNumber(*speed);
  if (const auto offset = field.find("offset")) playback.offset = readNumber(*offset);
  if (const auto repeat = field.find("repeat")) playback.repeat = static_cast<Repeat>(knownName(*repeat, kRepeats));
  return playback;
}

Written written(const Playback& playback) {
  Written object = Written::object();
  if (std::holds_alternative<Playback::RestPose>(playback.clip)) object["clip"] = false;
  if (const auto* index = std::get_if<size_t>(&playback.clip)) object["clip"] = *index;
  if (const auto* name = std::get_if<std::string>(&playback.clip)) object["clip"] = *name;
  putUnlessUsual(object, "speed", playback.speed, 1.0);
  putUnlessUsual(object, "offset", playback.offset, 0.0);
  if (playback.repeat) object["repeat"] = kRepeats.at(static_cast<size_t>(*playback.repeat));
  return object;
}

}  // namespace terrazzo::scene_file
