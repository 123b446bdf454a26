// The parts of terrazzo._core. Each adds its names to the module, and may use those of the parts before it.
#pragma once

// Every file must see the same type casters.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/variant.h>
#include <nanobind/stl/vector.h>

namespace terrazzo::python {

namespace nb = nanobind;
using nb::literals::operator""_a;  // NOLINT(misc-unused-using-decls)

// Returns a class that an earlier part has bound, to add to it.
template <class Bound>
nb::class_<Bound> boundClass() {
  return nb::borrow<nb::class_<Bound>>(nb::type<Bound>());
}

void bindCalls(nb::module_& module);
void bindDevices(nb::module_& module);
void bindCamera(nb::module_& module);
void bindModels(nb::module_& module);
void bindGradients(nb::module_& module);
void bindBinding(nb::module_& module);
void bindCudaArrays(nb::module_& module);
void bindFrames(nb::module_& module);
void bindSceneObject(nb::module_& module);
void bindScene(nb::module_& module);
void bindLights(nb::module_& module);
void bindStyles(nb::module_& module);
void bindWorlds(nb::module_& module);
void bindSpace(nb::module_& module);
void bindFrameOutput(nb::module_& module);
void bindViewer(nb::module_& module);
void bindPickles(nb::module_& module);
void bindSensors(nb::module_& module);
void bindSurface(nb::module_& module);
void bindLeveling(nb::module_& module);
void bindTraining(nb::module_& module);

}  // namespace terrazzo::python
