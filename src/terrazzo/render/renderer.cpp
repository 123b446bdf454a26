#include "terrazzo/render/renderer.h"

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/render/cpu/cpu_renderer.h"
#include "terrazzo/render/reference/reference_renderer.h"

namespace terrazzo {
namespace {

template <class T>
void fitLayer(Image<T>& image, bool wanted, const Camera& camera, int channels) {
  if (wanted) {
    image.resize(camera.width, camera.height, channels);
  } else {
    image = {};
  }
}

void validate(const Instance& instance) {
  if (!instance.model) throw Error("an instance has no model");
  const Vec4d rowSums = instance.worldFromModel * Vec4d(1);
  if (!std::isfinite(rowSums.x + rowSums.y + rowSums.z)) throw Error("an instance's matrix is not finite");
  if (!(instance.opacity >= 0 && instance.opacity <= 1)) throw Error("an instance's opacity must be from 0 to 1");
  validate(instance.style);
}

}  // namespace

std::unique_ptr<Renderer> Renderer::create(Backend backend) {
  return backend == Backend::Cpu ? createCpuRenderer() : createReferenceRenderer();
}

void Renderer::render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
  camera.validate();
  for (const Instance& instance : list.instances) validate(instance);
  fitLayer(frame.color, layers.color, camera, 4);
  fitLayer(frame.floatColor, layers.floatColor, camera, 4);
  fitLayer(frame.depth, layers.depth, camera, 1);
  fitLayer(frame.normal, layers.normal, camera, 3);
  fitLayer(frame.id, layers.id, camera, 1);
  frame.times = {};
  draw(list, camera, frame);
}

}  // namespace terrazzo
