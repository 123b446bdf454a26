#include "module.h"

#include "terrazzo/core/version.h"

NB_MODULE(_core, module) {
  using namespace terrazzo::python;
  // Objects that are alive when the interpreter ends are no fault.
  nb::set_leak_warnings(false);
  module.def("version", [] { return std::string(terrazzo::version()); });
  bindCalls(module);
  bindDevices(module);
  bindCamera(module);
  bindModels(module);
  bindGradients(module);
  bindBinding(module);
  bindCudaArrays(module);
  bindFrames(module);
  bindSceneObject(module);
  bindScene(module);
  bindLights(module);
  bindStyles(module);
  bindWorlds(module);
  bindSpace(module);
  bindFrameOutput(module);
  bindViewer(module);
  bindPickles(module);
  bindSensors(module);
  bindSurface(module);
  bindLeveling(module);
  bindTraining(module);
}
