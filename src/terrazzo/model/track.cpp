// Smooth rotations follow "Animating Rotation with Quaternion Curves": Bezier curves made of slerps.
#include "terrazzo/model/track.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "terrazzo/core/error.h"

namespace terrazzo {
namespace {

// A frame that falls on a jump must show what follows it, though both times are rounded, and glTF's to a float.
constexpr double kSameMoment = 1e-5;

// The way from one value to another. For rotations it is axis times angle, which is the same in the frame of either.
template <class Value>
Value change(const Value& from, const Value& to) {
  return to - from;
}

Vec3d change(const Quatd& from, const Quatd& to) {
  const Quatd turn = glm::conjugate(from) * (glm::dot(from, to) < 0 ? -to : to);
  const Vec3d axis(turn.x, turn.y, turn.z);
  const double sine = glm::length(axis);
  return sine == 0 ? axis : axis * (2 * std::atan2(sine, turn.w) / sine);
}

template <class Value>
Value changed(const Value& from, const Value& by) {
  return from + by;
}

Quatd changed(const Quatd& from, const Vec3d& by) {
  const double angle = glm::length(by);
  return angle == 0 ? from : from * glm::angleAxis(angle, by / angle);
}

template <class Value>
Value between(const Value& from, const Value& to, double fraction) {
  return changed(from, change(from, to) * fraction);
}

template <class Value>
bool isClosedLoop(const Track<Value>& track) {
  constexpr double kRounding = 1e-6;
  return track.repeat == Repeat::Loop && track.times.front() == 0 &&
         glm::length(change(track.values.front(), track.values.back())) < kRounding;
}

template <class Value>
auto slopeAt(const Track<Value>& track, size_t key) {
  const size_t last = track.times.size() - 1;
  const size_t arriving = (key == 0 ? last : key) - 1;
  const size_t leaving = key == last ? 0 : key;
  const auto rise = [&](size_t span) { return change(track.values[span], track.values[span + 1]); };
  const auto run = [&](size_t span) { return track.times[span + 1] - track.times[span]; };
  const bool atRest = (key == 0 || key == last) && !isClosedLoop(track);
  return (rise(arriving) + rise(leaving)) * (atRest ? 0 : 1 / (run(arriving) + run(leaving)));
}

template <class Value>
Value smoothCurve(const Track<Value>& track, size_t key, double seconds, double t) {
  const Value& from = track.values[key];
  const Value& to = track.values[key + 1];
  const Value afterFrom = changed(from, slopeAt(track, key) * (seconds / 3));
  const Value beforeTo = changed(to, slopeAt(track, key + 1) * (-seconds / 3));
  const Value middle = between(afterFrom, beforeTo, t);
  return between(between(between(from, afterFrom, t), middle, t), between(middle, between(beforeTo, to, t), t), t);
}

// glTF treats a quaternion's components like any others, and normalizes the result.
template <class Value>
Value hermiteCurve(const Track<Value>& track, size_t key, double seconds, double t) {
  const double arrived = t * t * (3 - 2 * t);
  const Value sum = track.values[key] * (1 - arrived) + track.values[key + 1] * arrived +
                    track.tangents[key].out * (seconds * t * (1 - t) * (1 - t)) +
                    track.tangents[key + 1].in * (seconds * t * t * (t - 1));
  if constexpr (std::is_same_v<Value, Quatd>) return glm::normalize(sum);
  return sum;
}

}  // namespace

double repeatedTime(double time, double length, Repeat repeat) {
  if (length <= 0) return 0;
  if (repeat == Repeat::Once) return std::clamp(time, 0.0, length);
  const double period = repeat == Repeat::Loop ? length : 2 * length;
  const double remainder = std::fmod(time, period);
  const double phase = remainder < 0 ? remainder + period : remainder;
  if (repeat == Repeat::Loop && period - phase < std::min(kSameMoment, period / 100)) return 0;
  return phase <= length ? phase : period - phase;
}

template <class Value>
Value Track<Value>::at(double time, const Value& otherwise) const {
  if (values.size() != times.size() || (!tangents.empty() && tangents.size() != times.size())) {
    throw Error("keyframes need one value for each time");
  }
  if (empty()) return otherwise;
  time = repeatedTime(time, times.back(), repeat);
  if (interpolation == Interpolation::Step) time += kSameMoment;
  const size_t next = std::ranges::upper_bound(times, time) - times.begin();
  if (next == 0) return values.front();
  const size_t key = next - 1;
  if (next == times.size() || interpolation == Interpolation::Step) return values[key];
  const double seconds = times[next] - times[key];
  const double fraction = (time - times[key]) / seconds;
  if (interpolation == Interpolation::Linear) return between(values[key], values[next], fraction);
  return tangents.empty() ? smoothCurve(*this, key, seconds, fraction) : hermiteCurve(*this, key, seconds, fraction);
}

template struct Track<double>;
template struct Track<Vec3d>;
template struct Track<Quatd>;

}  // namespace terrazzo
