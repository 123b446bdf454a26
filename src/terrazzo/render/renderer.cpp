#include "terrazzo/render/renderer.h"

#include <fmt/core.h>

#include <deque>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/deform/transfer.h"
#include "terrazzo/render/cpu/cpu_rasterizer.h"
#include "terrazzo/render/cpu/packed_model.h"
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
  validateDeformation(instance);
}

void validate(const Occluder& occluder) {
  if (!occluder.mesh || !std::holds_alternative<Mesh>(*occluder.mesh)) throw Error("an occluder must be a mesh");
  if (!isFinite(occluder.worldFromMesh)) throw Error("an occluder's matrix is not finite");
  if (!(occluder.margin >= 0 && occluder.margin < kInfinity)) throw Error("an occluder's margin must be 0 or more");
}

void validate(const FloatImage& depthBuffer, const Camera& camera) {
  if (depthBuffer.width != camera.width || depthBuffer.height != camera.height || depthBuffer.channels != 1 ||
      depthBuffer.values.size() != static_cast<size_t>(camera.width) * camera.height) {
    throw Error(fmt::format("a depth buffer must have one value for each of the camera's {}x{} pixels", camera.width,
                            camera.height));
  }
}

// `baked` holds the result if it differs from the list's own.
std::span<const Instance> drawableInstances(const DrawList& list, Backend backend, std::vector<Instance>& baked) {
  const bool carriesSplats = backend == Backend::Cpu && list.debugView == DebugView::None;
  for (size_t i = 0; i < list.instances.size(); ++i) {
    const Instance& instance = list.instances[i];
    if (!instance.deformation) continue;
    const bool isPose = dynamic_cast<const ProxyPose*>(instance.deformation.get()) != nullptr;
    if (carriesSplats && isPose && !std::holds_alternative<Mesh>(*instance.model)) continue;
    if (baked.empty()) baked = list.instances;
    baked[i] = withDeformationBaked(instance);
  }
  return baked.empty() ? list.instances : baked;
}

}  // namespace

struct Renderer::Parts {
  Backend backend = Backend::Cpu;
  std::unique_ptr<Rasterizer> rasterizer;
  std::deque<ShadowMapper> shadowMappers;  // one for each directional light

  void addShadows(const Lighting& lighting, Pass& pass) {
    Lights& lights = pass.lights;
    for (size_t i = 0; i < lighting.directional.size(); ++i) {
      const DirectionalLight& light = lighting.directional[i];
      if (!light.shadow) continue;
      if (shadowMappers.size() <= i) shadowMappers.resize(i + 1);
      lights.directional[i].shadow =
          shadowMappers[i].mapFor(pass.instances, light.direction, *light.shadow, pass.camera, *rasterizer);
      lights.withShadows = lights.withShadows || lights.directional[i].shadow != nullptr;
    }
  }
};

std::unique_ptr<Renderer> Renderer::create(Backend backend) {
  std::unique_ptr<Renderer> renderer(new Renderer());
  renderer->parts_->backend = backend;
  renderer->parts_->rasterizer = backend == Backend::Cpu ? createCpuRasterizer() : createReferenceRasterizer();
  return renderer;
}

Renderer::Renderer() : parts_(std::make_unique<Parts>()) {}
Renderer::~Renderer() = default;

void Renderer::prepare(const SharedModel& model) { cpu::packedModel(model); }

void Renderer::render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
  camera.validate();
  for (const Instance& instance : list.instances) validate(instance);
  for (const Occluder& occluder : list.occluders) validate(occluder);
  if (list.lighting) validate(*list.lighting);
  if (list.depthBuffer) validate(*list.depthBuffer, camera);

  std::vector<Instance> baked;
  Pass pass{drawableInstances(list, parts_->backend, baked), camera, list.background,
            lightsInCameraFrame(list, camera)};
  pass.occluders = list.occluders;
  pass.depthBuffer = list.depthBuffer.get();
  if (list.debugView != DebugView::None)
    return renderDebugView(list.debugView, pass, layers, *parts_->rasterizer, frame);

  Stopwatch stopwatch;
  if (list.lighting) parts_->addShadows(*list.lighting, pass);
  const double shadowTime = stopwatch.lap();
  parts_->rasterizer->render(pass, layers, frame);
  frame.times.shadows = pass.lights.withShadows ? shadowTime : 0;
}

}  // namespace terrazzo
