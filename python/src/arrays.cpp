#include "arrays.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "terrazzo/core/affine.h"

namespace terrazzo::python {
namespace {

std::string shapeText(const Shape& shape) {
  std::string text;
  std::string_view letters = "NMK";
  for (const size_t length : shape) {
    text += text.empty() ? "" : ", ";
    text += length == kAnyLength ? std::string(letters.substr(0, 1)) : std::to_string(length);
    if (length == kAnyLength) letters.remove_prefix(1);
  }
  return fmt::format("({}{})", text, shape.size() == 1 ? "," : "");
}

struct Dtype {
  const char* name;
  std::string_view kinds;  // NumPy's letters for those that are converted to it
  const char* wanted;
};

nb::object converted(const ArrayLike& value, const char* name, const Shape& shape, const Dtype& dtype) {
  const nb::module_ numpy = nb::module_::import_("numpy");
  nb::object array;
  try {
    array = numpy.attr("asarray")(value.object);
  } catch (nb::python_error& error) {
    if (!error.matches(PyExc_Exception)) throw;
    nb::raise_from(error, PyExc_TypeError, "%s cannot be read as an array", name);
  }
  const std::string found = nb::cast<std::string>(array.attr("dtype").attr("name"));
  const bool isExact = found == dtype.name;
  if (!isExact && dtype.kinds.find(nb::cast<std::string>(array.attr("dtype").attr("kind"))) == std::string_view::npos) {
    throw nb::type_error(fmt::format("{} must hold {}, not {}", name, dtype.wanted, found).c_str());
  }
  const auto actual = nb::cast<Shape>(array.attr("shape"));
  const auto fits = [](size_t length, size_t wanted) { return wanted == kAnyLength || length == wanted; };
  if (!std::ranges::equal(actual, shape, fits)) {
    throw nb::value_error(
        fmt::format("{} must have shape {}, not {}", name, shapeText(shape), shapeText(actual)).c_str());
  }
  const auto extreme = [&](const char* which) { return nb::cast<double>(array.attr(which)("initial"_a = 0)); };
  if (dtype.kinds == "iu" && !isExact && (extreme("min") < 0 || extreme("max") > UINT32_MAX)) {
    throw nb::value_error(fmt::format("{} must be from 0 to {}", name, UINT32_MAX).c_str());
  }
  return numpy.attr("require")(array, dtype.name, "CA");
}

template <class Item>
Item finiteItem(const ArrayLike& value, const char* name, const Shape& shape) {
  const Array<const double> array = checkedArray<double>(value, name, shape);
  if (!std::all_of(array.data(), array.data() + array.size(), [](double number) { return std::isfinite(number); })) {
    throw nb::value_error(fmt::format("{} must be finite", name).c_str());
  }
  return *reinterpret_cast<const Item*>(array.data());
}

}  // namespace

template <class Scalar>
Array<const Scalar> checkedArray(const ArrayLike& value, const char* name, const Shape& shape) {
  const Dtype dtype = std::is_same_v<Scalar, uint8_t>    ? Dtype{"uint8", "", "uint8"}
                      : std::is_same_v<Scalar, uint32_t> ? Dtype{"uint32", "iu", "integers"}
                      : std::is_same_v<Scalar, float>    ? Dtype{"float32", "fiu", "real numbers"}
                                                         : Dtype{"float64", "fiu", "real numbers"};
  return nb::cast<Array<const Scalar>>(converted(value, name, shape, dtype));
}

template Array<const float> checkedArray<float>(const ArrayLike&, const char*, const Shape&);
template Array<const double> checkedArray<double>(const ArrayLike&, const char*, const Shape&);
template Array<const uint32_t> checkedArray<uint32_t>(const ArrayLike&, const char*, const Shape&);
template Array<const uint8_t> checkedArray<uint8_t>(const ArrayLike&, const char*, const Shape&);

Vec2d checkedVec2(const ArrayLike& value, const char* name) { return finiteItem<Vec2d>(value, name, {2}); }
Vec3d checkedVec3(const ArrayLike& value, const char* name) { return finiteItem<Vec3d>(value, name, {3}); }

Vec3d checkedDirection(const ArrayLike& value, const char* name) {
  const Vec3d direction = checkedVec3(value, name);
  if (direction == Vec3d(0)) throw nb::value_error(fmt::format("{} must not be zero", name).c_str());
  return direction;
}

double checkedNumber(double value, const char* name, double lowest, double highest) {
  if (value >= lowest && value <= highest) return value;
  throw nb::value_error(fmt::format("{} must be from {} to {}, not {}", name, lowest, highest, value).c_str());
}

float checkedAmount(double value, const char* name) {
  if (value >= 0 && value <= std::numeric_limits<float>::max()) return static_cast<float>(value);
  throw nb::value_error(fmt::format("{} must be finite, and 0 or more", name).c_str());
}

Vec3 checkedColor(const ArrayLike& value, const char* name) {
  const Vec3d color = checkedVec3(value, name);
  if (color != glm::clamp(color, 0.0, 1.0)) throw nb::value_error(fmt::format("{} must be from 0 to 1", name).c_str());
  return color;
}

Quatd checkedRotation(const ArrayLike& value, const char* name) {
  const auto xyzw = finiteItem<Vec4d>(value, name, {4});
  if (!std::isnormal(glm::length(xyzw))) throw nb::value_error(fmt::format("{} must not be zero", name).c_str());
  return glm::normalize(Quatd(xyzw.w, xyzw.x, xyzw.y, xyzw.z));
}

Mat4d checkedMatrix(const ArrayLike& value, const char* name) {
  Mat4d matrix = glm::transpose(finiteItem<Mat4d>(value, name, {4, 4}));
  if (!snapToAffine({&matrix, 1})) {
    throw nb::value_error(fmt::format("the last row of {} must be 0, 0, 0, 1; is it transposed?", name).c_str());
  }
  return matrix;
}

nb::capsule capsuleOf(std::shared_ptr<const void> owner) {
  using Owner = std::shared_ptr<const void>;
  return {new Owner(std::move(owner)), [](void* held) noexcept { delete static_cast<Owner*>(held); }};
}

Array<const double> arrayOf(const Vec3d& vector) { return arrayOf<const double>(std::vector{vector}, {3}); }

Array<const double> arrayOf(const Quatd& rotation) {
  return arrayOf<const double>(std::vector{rotation.x, rotation.y, rotation.z, rotation.w}, {4});
}

Array<const double> arrayOf(const Mat4d& matrix) {
  return arrayOf<const double>(std::vector{glm::transpose(matrix)}, {4, 4});
}

}  // namespace terrazzo::python
