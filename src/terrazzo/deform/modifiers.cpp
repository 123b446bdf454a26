#include "terrazzo/deform/modifiers.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"

namespace terrazzo {
namespace {

// The columns are the direction of the bend, the perpendicular to the other two, and the axis.
Mat3d frameOf(const Modifier& modifier, const Vec3d& up) {
  const Vec3d given = modifier.axis.value_or(up);
  if (!std::isnormal(glm::length(given))) throw Error("its axis must have a length");
  const Vec3d axis = glm::normalize(given);
  const Vec3d sizes = glm::abs(axis);
  Vec3d toward(0);
  toward[sizes.x <= std::min(sizes.y, sizes.z) ? 0 : (sizes.y <= sizes.z ? 1 : 2)] = 1;
  const Vec3d across = glm::cross(axis, glm::normalize(modifier.toward.value_or(toward)));
  if (!(glm::length(across) > 1e-6)) throw Error("a bend's 'toward' must not be parallel to its axis");
  return {glm::cross(glm::normalize(across), axis), glm::normalize(across), axis};
}

constexpr size_t kVerticesPerTask = 1024;

Box boundsIn(const Mat3& frame, std::span<const Vec3> points) {
  std::vector<Box> parts((points.size() + kVerticesPerTask - 1) / kVerticesPerTask);
  parallelRanges(points.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    Vec3 low(kInfinity);
    Vec3 high(-kInfinity);
    for (const Vec3& point : points.subspan(begin, end - begin)) {
      const Vec3 inFrame = point * frame;
      low = glm::min(low, inFrame);
      high = glm::max(high, inFrame);
    }
    parts[begin / kVerticesPerTask] = {low, high};
  });
  Box whole;
  for (const Box& part : parts) whole = {glm::min(whole.min, part.min), glm::max(whole.max, part.max)};
  return whole;
}

// How far a point of the modifier's frame moves. It acts from z = 0 to z = length.
Vec3d displacement(Modifier::Type type, double amount, double length, const Vec3d& point) {
  const double along = std::clamp(point.z, 0.0, length);
  const double share = along / length;
  if (type == Modifier::Type::Stretch) return {0, 0, along * (amount - 1)};
  if (type == Modifier::Type::Taper) return Vec3d(point.x, point.y, 0) * (share * (amount - 1));
  // The half-angle form avoids cancellation for a slight bend.
  const auto half = static_cast<float>(glm::radians(amount) * share / 2);
  if (half == 0) return Vec3d(0);
  const double halfSine = std::sin(half);
  const double sine = 2 * halfSine * std::cos(half);
  const double versine = 2 * halfSine * halfSine;
  if (type == Modifier::Type::Twist)
    return {-versine * point.x - sine * point.y, sine * point.x - versine * point.y, 0};
  const double radius = along / (2.0 * half) - point.x;
  const double beyond = point.z - along;
  return {radius * versine + beyond * sine, 0, radius * sine - along - beyond * versine};
}

}  // namespace

void applyModifier(const Modifier& modifier, double time, const Vec3d& up, std::span<const Vec3> rest,
                   std::span<Vec3> positions) {
  const Mat3d frame = frameOf(modifier, up);
  const auto [low, high] = boundsIn(frame, rest);
  const Vec3d origin = modifier.origin ? *modifier.origin * frame : Vec3d(Vec2d(low + high) / 2.0, low.z);
  const double length = modifier.length.value_or(high.z - origin.z);
  if (!(length > 0) && modifier.origin) throw Error("its origin is past the far end of the proxy, along its axis");
  if (!(length > 0)) return;
  const double amount = modifier.amount.at(time);
  parallelRanges(positions.size(), kVerticesPerTask, [&](size_t begin, size_t end) {
    for (Vec3& position : positions.subspan(begin, end - begin)) {
      position =
          Vec3d(position) + frame * displacement(modifier.type, amount, length, Vec3d(position) * frame - origin);
    }
  });
}

}  // namespace terrazzo
