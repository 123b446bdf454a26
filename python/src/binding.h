// The Python class Binding, which ties a model to a proxy mesh.
#pragma once

#include "arrays.h"
#include "terrazzo/deform/binding.h"

namespace terrazzo::python {

// terrazzo.Binding
struct BindingHandle {
  std::shared_ptr<const Binding> shared;
};

// A position for each vertex of the binding's proxy.
inline std::vector<Vec3> checkedVertices(const Binding& binding, const ArrayLike& vertices) {
  return checkedItems<Vec3>(vertices, "vertices", {binding.proxy().positions().size(), 3});
}

}  // namespace terrazzo::python
