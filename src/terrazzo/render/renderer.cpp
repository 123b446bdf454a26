#include "terrazzo/render/renderer.h"

#include <deque>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/render/cpu/cpu_rasterizer.h"
#include "terrazzo/render/debug_view.h"
#include "terrazzo/render/reference/reference_rasterizer.h"
#include "terrazzo/render/shadow_mapper.h"

namespace terrazzo {
namespace {

void validate(const Instance& instance) {
  if (!instance.model) throw Error("an instance has no model");
  if (!isFinite(instance.worldFromModel)) throw Error("an instance's matrix is not finite");
  if (!(instance.opacity >= 0 && instance.opacity <= 1)) throw Error("an instance's opacity must be from 0 to 1");
  validate(instance.style);
}

}  // namespace

struct Renderer::Parts {
  std::unique_ptr<Rasterizer> rasterizer;
  std::deque<ShadowMapper> shadowMappers;  // one for each directional light

  void addShadows(const DrawList& list, const Camera& camera, Lights& lights) {
    for (size_t i = 0; i < list.lighting->directional.size(); ++i) {
      const DirectionalLight& light = list.lighting->directional[i];
      if (!light.shadow) continue;
      if (shadowMappers.size() <= i) shadowMappers.resize(i + 1);
      lights.directional[i].shadow =
          shadowMappers[i].mapFor(list.instances, light.direction, *light.shadow, camera, *rasterizer);
      lights.withShadows = lights.withShadows || lights.directional[i].shadow != nullptr;
    }
  }
};

std::unique_ptr<Renderer> Renderer::create(Backend backend) {
  std::unique_ptr<Renderer> renderer(new Renderer());
  renderer->parts_->rasterizer = backend == Backend::Cpu ? createCpuRasterizer() : createReferenceRasterizer();
  return renderer;
}

Renderer::Renderer() : parts_(std::make_unique<Parts>()) {}
Renderer::~Renderer() = default;

void Renderer::render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
  camera.validate();
  for (const Instance& instance : list.instances) validate(instance);
  if (list.lighting) validate(*list.lighting);

  Pass pass{list.instances, camera, list.background, lightsInCameraFrame(list, camera)};
  if (list.debugView != DebugView::None)
    return renderDebugView(list.debugView, pass, layers, *parts_->rasterizer, frame);

  Stopwatch stopwatch;
  if (list.lighting) parts_->addShadows(list, camera, pass.lights);
  const double shadowTime = stopwatch.lap();
  parts_->rasterizer->render(pass, layers, frame);
  frame.times.shadows = pass.lights.withShadows ? shadowTime : 0;
}

}  // namespace terrazzo
