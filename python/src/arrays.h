// NumPy arrays in and out. What comes in is checked, and a fault is raised under the argument's name.
#pragma once

#include <cstring>
#include <memory>
#include <span>

#include "module.h"
#include "terrazzo/core/maths.h"

namespace terrazzo::python {

// An argument that numpy.asarray() takes.
struct ArrayLike {
  nb::object object;
};

template <class Scalar>
using Array = nb::ndarray<nb::numpy, Scalar>;

using Shape = std::vector<size_t>;
inline constexpr size_t kAnyLength = SIZE_MAX;

// Returns the array in C order, and copied only if it must be converted. Scalar is float or double, which any real
// numbers become, uint32_t, which any integers in its range become, or uint8_t. Raises TypeError for another dtype, and
// ValueError for another shape.
template <class Scalar>
Array<const Scalar> checkedArray(const ArrayLike& value, const char* name, const Shape& shape);

// The same, copied into items such as Vec3, which must fill it.
template <class Item, class Scalar = float>
std::vector<Item> checkedItems(const ArrayLike& value, const char* name, const Shape& shape) {
  const Array<const Scalar> array = checkedArray<Scalar>(value, name, shape);
  const auto* first = reinterpret_cast<const Item*>(array.data());
  return {first, first + array.nbytes() / sizeof(Item)};
}

// These also raise ValueError for a value that is not finite.
Vec2d checkedVec2(const ArrayLike& value, const char* name);
Vec3d checkedVec3(const ArrayLike& value, const char* name);
Vec3d checkedDirection(const ArrayLike& value, const char* name);  // not zero
Vec3 checkedColor(const ArrayLike& value, const char* name);       // from 0 to 1
Quatd checkedRotation(const ArrayLike& value, const char* name);   // x, y, z, w; it is normalized
Mat4d checkedMatrix(const ArrayLike& value, const char* name);     // four rows, of an affine map

// These raise ValueError for a number outside the range. An amount is 0 or more, and finite as a float.
double checkedNumber(double value, const char* name, double lowest, double highest);
float checkedAmount(double value, const char* name);

// Returns a view of `data`, which is valid for as long as `owner` lives. It is read-only if Scalar is const.
nb::capsule capsuleOf(std::shared_ptr<const void> owner);
template <class Scalar>
Array<Scalar> arrayView(Scalar* data, const Shape& shape, std::shared_ptr<const void> owner) {
  return Array<Scalar>(data, shape.size(), shape.data(), capsuleOf(std::move(owner)));
}

// Returns an array that owns the memory of `items`.
template <class Scalar, class Item>
Array<Scalar> arrayOf(std::vector<Item> items, const Shape& shape) {
  const auto owner = std::make_shared<std::vector<Item>>(std::move(items));
  return arrayView(reinterpret_cast<Scalar*>(owner->data()), shape, owner);
}

// The array is read-only, so that `object.translation[0] = 1` fails and is not lost.
Array<const double> arrayOf(const Vec3d& vector);
Array<const double> arrayOf(const Quatd& rotation);
Array<const double> arrayOf(const Mat4d& matrix);

}  // namespace terrazzo::python

template <>
struct nanobind::detail::type_caster<terrazzo::python::ArrayLike> {
  NB_TYPE_CASTER(terrazzo::python::ArrayLike, const_name("numpy.typing.ArrayLike"))

  bool from_python(handle source, uint32_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    value.object = borrow(source);
    return true;
  }
};
