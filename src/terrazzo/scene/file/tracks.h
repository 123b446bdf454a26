// Reads and writes the keyframes of a scene file.
#pragma once

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/model/track.h"
#include "terrazzo/scene/file/values.h"

namespace terrazzo::scene_file {

inline constexpr std::array<std::string_view, 3> kInterpolations{"step", "linear", "cubic"};
inline constexpr std::array<std::string_view, 3> kRepeats{"once", "loop", "ping-pong"};

template <class Value, class Read>
Track<Value> readKeys(const JsonField& field, const Read& readValue) {
  requireKnownKeys(field, {"times", "values", "interpolation", "repeat"});
  Track<Value> track;
  for (const JsonField& item : field["times"].items()) {
    const double time = readNumber(item, 0);
    if (!track.empty() && time <= track.times.back()) item.fail("must be later than the time before it");
    track.times.push_back(time);
  }
  if (track.empty()) field["times"].fail("must not be empty");
  const JsonField values = field["values"];
  for (const JsonField& item : values.items()) track.values.push_back(readValue(item));
  if (track.values.size() != track.times.size()) {
    values.fail(fmt::format("must have one item for each time: {}, not {}", track.times.size(), track.values.size()));
  }
  if (const auto how = field.find("interpolation")) {
    track.interpolation = static_cast<Interpolation>(knownName(*how, kInterpolations));
  }
  if (const auto repeat = field.find("repeat")) track.repeat = static_cast<Repeat>(knownName(*repeat, kRepeats));
  return track;
}

template <class Value>
Written written(const Track<Value>& track) {
  if (!track.tangents.empty()) throw Error("a scene file cannot hold the tangents of keyframes");
  Written object;
  for (const double time : track.times) object["times"].push_back(written(time));
  for (const Value& value : track.values) object["values"].push_back(written(value));
  object["interpolation"] = kInterpolations.at(static_cast<size_t>(track.interpolation));
  object["repeat"] = kRepeats.at(static_cast<size_t>(track.repeat));
  return object;
}

}  // namespace terrazzo::scene_file
