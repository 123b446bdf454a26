// Reads and writes the numbers, vectors, paths and placements of a scene file.
#pragma once

#include <filesystem>
#include <span>
#include <string_view>

#include "terrazzo/io/support/json.h"
#include "terrazzo/scene/file/known_names.h"
#include "terrazzo/scene/placement.h"

namespace terrazzo::scene_file {

// The limit on numbers is far more than any coordinate or brightness needs, and small enough to multiply without
// overflow.
inline constexpr double kLargestNumber = 1e15;

double readNumber(const JsonField& field, double lowest = -kLargestNumber, double highest = kLargestNumber);
float readAmount(const JsonField& field, double highest = kLargestNumber);     // 0 or more
double readPositive(const JsonField& field, double highest = kLargestNumber);  // more than 0
Vec3d readVector(const JsonField& field, double lowest = -kLargestNumber, double highest = kLargestNumber);
Vec3d readDirection(const JsonField& field);
Vec3d readScale(const JsonField& field);
Quatd readRotation(const JsonField& field);
std::filesystem::path readPath(const JsonField& field, const std::filesystem::path& folder);

// Reads the keys translation, rotation, scale and matrix of `object`.
Placement readPlacement(const JsonField& object);

// Fails at the first of `keys` that `object` has, with "does not apply to WHAT".
void refuseKeys(const JsonField& object, Names keys, std::string_view what);

// JSON for output, which keeps its keys in the order of insertion.
using Written = nlohmann::ordered_json;

// Each of these writes a value so that it reads back exactly.
inline Written written(bool value) { return value; }
inline Written written(int64_t value) { return value; }
Written written(double value);
Written written(float value);
Written written(const Vec2d& vector);
Written written(const Vec3& vector);
Written written(const Vec3d& vector);
Written written(const Quatd& rotation);

// Writes the path relative to `folder`. Throws Error for a path that a scene file cannot spell.
Written written(const std::filesystem::path& path, const std::filesystem::path& folder);

void putPlacement(Written& object, const Placement& placement);

template <class Value>
void putUnlessUsual(Written& object, const char* key, const Value& value, const Value& usual) {
  if (value != usual) object[key] = written(value);
}

template <class Value>
void putIfSet(Written& object, const char* key, const std::optional<Value>& value) {
  if (value) object[key] = written(*value);
}

}  // namespace terrazzo::scene_file
