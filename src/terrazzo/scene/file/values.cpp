#include "terrazzo/scene/file/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::scene_file {
namespace {

namespace fs = std::filesystem;

template <int kLength>
glm::vec<kLength, double> readNumbers(const JsonField& field, double lowest = -kLargestNumber,
                                      double highest = kLargestNumber) {
  const std::vector<JsonField> items = field.items(kLength);
  glm::vec<kLength, double> vector;
  for (int index = 0; index < kLength; ++index) vector[index] = readNumber(items[index], lowest, highest);
  return vector;
}

// One that has unit length already is left alone, so that saving and loading changes no bit.
template <int kLength>
glm::vec<kLength, double> readUnitVector(const JsonField& field) {
  constexpr double kRounding = 1e-14;
  const auto vector = readNumbers<kLength>(field);
  const double length = glm::length(vector);
  if (length == 0) field.fail("must not be all zeros");
  return std::abs(length - 1) < kRounding ? vector : vector / length;
}

Mat4d readMatrix(const JsonField& field) {
  if (field.items().size() == 16) field.fail("must be four rows of four numbers, not one list");
  const std::vector<JsonField> rows = field.items(4);
  Mat4d transposed;
  for (int row = 0; row < 4; ++row) transposed[row] = readNumbers<4>(rows[row]);
  constexpr double kRounding = 1e-6;
  if (glm::distance(transposed[3], Vec4d(0, 0, 0, 1)) > kRounding) {
    rows[3].fail("must be [0, 0, 0, 1]; the translation goes in the last column");
  }
  transposed[3] = {0, 0, 0, 1};
  return glm::transpose(transposed);
}

template <class Vector>
Written listOf(const Vector& vector) {
  Written list = Written::array();
  for (int index = 0; index < vector.length(); ++index) list.push_back(written(vector[index]));
  return list;
}

}  // namespace

double readNumber(const JsonField& field, double lowest, double highest) {
  const double value = field.number();
  if (!(value >= lowest && value <= highest)) field.fail(fmt::format("must be from {:g} to {:g}", lowest, highest));
  return value;
}

float readAmount(const JsonField& field, double highest) { return static_cast<float>(readNumber(field, 0, highest)); }

double readPositive(const JsonField& field, double highest) {
  const double value = field.number();
  if (!(value > 0 && value <= highest)) field.fail(fmt::format("must be over 0 and at most {:g}", highest));
  return value;
}

Vec3d readVector(const JsonField& field, double lowest, double highest) {
  return readNumbers<3>(field, lowest, highest);
}

Vec3d readDirection(const JsonField& field) { return readUnitVector<3>(field); }

Vec3d readScale(const JsonField& field) {
  return field.json().is_number() ? Vec3d(readNumber(field)) : readVector(field);
}

Quatd readRotation(const JsonField& field) {
  const Vec4d xyzw = readUnitVector<4>(field);
  return {xyzw.w, Vec3d(xyzw)};
}

fs::path readPath(const JsonField& field, const fs::path& folder) {
  std::string text = field.string();
  const auto isControl = [](unsigned char letter) { return letter < ' '; };
  if (text.empty() || std::ranges::any_of(text, isControl)) field.fail("must be the path of a file");
  if (text.find("://") != std::string::npos) field.fail("is a URL, and nothing is fetched");
  std::ranges::replace(text, '\\', '/');  // as Windows writes it
  return folder / text;
}

Placement readPlacement(const JsonField& object) {
  const auto translation = object.find("translation");
  const auto rotation = object.find("rotation");
  const auto scale = object.find("scale");
  if (const auto matrix = object.find("matrix")) {
    if (translation || rotation || scale) matrix->fail("cannot be given with a translation, rotation or scale");
    return {.matrix = readMatrix(*matrix)};
  }
  Placement placement;
  if (translation) placement.translation = readVector(*translation);
  if (rotation) placement.rotation = readRotation(*rotation);
  if (scale) placement.scale = readScale(*scale);
  return placement;
}

void refuseKeys(const JsonField& object, Names keys, std::string_view what) {
  for (const std::string_view key : keys) {
    if (const auto field = object.find(key)) field->fail(fmt::format("does not apply to {}", what));
  }
}

Written written(double value) {
  if (!std::isfinite(value)) throw Error("the scene has a number that is not finite");
  if (value == std::floor(value) && std::abs(value) <= kLargestNumber) return static_cast<int64_t>(value);
  return value;
}

// Goes through the float's shortest decimal, so that 0.4 is not written as 0.4000000059604645.
Written written(float value) {
  const double decimal = parseNumber(fmt::format("{}", value)).value_or(value);
  return written(static_cast<float>(decimal) == value ? decimal : static_cast<double>(value));
}

Written written(const Vec2d& vector) { return listOf(vector); }
Written written(const Vec3& vector) { return listOf(vector); }
Written written(const Vec3d& vector) { return listOf(vector); }
Written written(const Quatd& rotation) { return listOf(Vec4d(rotation.x, rotation.y, rotation.z, rotation.w)); }

// Links among the folders are followed, as ".." will follow them. A link to a file stays itself.
Written written(const fs::path& path, const fs::path& folder) {
  std::error_code error;
  const fs::path whole = fs::absolute(path, error);
  const fs::path way = fs::proximate(whole.parent_path(), fs::absolute(folder / ".", error), error);
  const std::string text = (error ? whole : way / whole.filename()).lexically_normal().generic_string();
  if (text.find('\\') != std::string::npos || text != utf8OrLatin1(text)) {
    throw Error(fmt::format("the path {} has a backslash or is not UTF-8", excerpt(text)));
  }
  return text;
}

void putPlacement(Written& object, const Placement& placement) {
  if (placement.matrix) {
    const Mat4d rows = glm::transpose(*placement.matrix);
    for (int row = 0; row < 4; ++row) object["matrix"].push_back(listOf(rows[row]));
    return;
  }
  const Placement usual;
  const Vec3d& scale = placement.scale;
  putUnlessUsual(object, "translation", placement.translation, usual.translation);
  putUnlessUsual(object, "rotation", placement.rotation, usual.rotation);
  if (scale != usual.scale) object["scale"] = scale == Vec3d(scale.x) ? written(scale.x) : written(scale);
}

}  // namespace terrazzo::scene_file
