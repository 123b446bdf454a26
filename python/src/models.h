// Models as Python holds them. They never change, since renderers keep what they derive from one.
#pragma once

#include "module.h"
#include "terrazzo/model/model.h"

namespace terrazzo::python {

// terrazzo.Model
struct AnyModel {
  SharedModel shared;
};

// terrazzo.Gaussians and the other kinds.
template <class Kind>
struct ModelOf : AnyModel {
  const Kind& operator*() const { return std::get<Kind>(*shared); }
  const Kind* operator->() const { return &**this; }
};

// The up direction that the file formats of its kind assume.
inline Vec3d customaryUp(const Model& model) {
  return {0, std::holds_alternative<Mesh>(model) || std::holds_alternative<PointCloud>(model) ? 1 : -1, 0};
}

// Wraps a model in the Python class of its kind.
nb::typed<nb::object, AnyModel> toPython(const SharedModel& model);

}  // namespace terrazzo::python
