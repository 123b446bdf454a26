#include "terrazzo/render/renderer.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/deform/transfer.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/backend/pass_maker.h"
#include "terrazzo/render/debug/debug_view.h"
#include "terrazzo/render/light/frame_lighting.h"
#include "terrazzo/render/light/refraction.h"
#include "terrazzo/render/prepared/occluder_choice.h"
#include "terrazzo/render/prepared/packed_model.h"

namespace terrazzo {
namespace {

void validate(const Instance& instance) {
  if (!instance.model) throw Error("an instance has no model");
  if (!isFinite(instance.worldFromModel)) throw Error("an instance's matrix is not finite");
  if (!(instance.opacity >= 0 && instance.opacity <= 1)) throw Error("an instance's opacity must be from 0 to 1");
  validate(instance.style);
  validateDeformation(instance);
  validateMask(instance);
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

// Returns the list's instances, after baking each deformation that the back end cannot apply itself. `baked` holds the
// result if it differs from the list's own.
std::span<const Instance> drawableInstances(const DrawList& list, Backend backend, std::vector<Instance>& baked) {
  const bool deformsSplats = backend != Backend::Reference && list.debugView == DebugView::None;
  for (size_t i = 0; i < list.instances.size(); ++i) {
    const Instance& instance = list.instances[i];
    if (!instance.deformation) continue;
    const bool isPose = dynamic_cast<const ProxyPose*>(instance.deformation.get()) != nullptr;
    if (deformsSplats && isPose && !std::holds_alternative<Mesh>(*instance.model)) continue;
    if (baked.empty()) baked = list.instances;
    baked[i] = withDeformationBaked(instance);
  }
  return baked.empty() ? list.instances : baked;
}

void validate(const DrawList& list, const Camera& camera) {
  camera.validate();
  for (const Instance& instance : list.instances) validate(instance);
  for (const Occluder& occluder : list.occluders) validate(occluder);
  if (list.lighting) validate(*list.lighting);
  if (list.depthBuffer) validate(*list.depthBuffer, camera);
}

// What a pass points to, where that differs from its list.
struct PassStorage {
  std::vector<Instance> baked;
  std::vector<Occluder> occluders;
};

// Consecutive views, ready for a queue.
struct PreparedViews {
  std::vector<DrawList> lists;
  std::vector<PassStorage> storage;
  std::vector<Pass> passes;
};

}  // namespace

struct RendererParts {
  DeviceChoice choice;
  std::shared_ptr<Device> device;
  Backend backend = Backend::Cpu;  // the device's
  std::unique_ptr<Rasterizer> rasterizer;
  // A GPU has a second rasterizer for the passes that the host must read, since the first may have frames queued.
  std::unique_ptr<Rasterizer> second;
  std::optional<FrameLighting> lighting;
  Frame spare;

  void use(std::shared_ptr<Device> next) {
    lighting.reset();
    second.reset();
    rasterizer.reset();
    if (device) device->releaseUnused();
    device = std::move(next);
    if (!device) return;
    backend = device->report().backend;
    rasterizer = device->createRasterizer();
    if (rasterizer->queue() != nullptr) second = device->createRasterizer();
    lighting.emplace(*rasterizer, side());
  }

  Rasterizer& side() const { return second ? *second : *rasterizer; }

  // If the device fails and the choice allows it, `work` runs again on the CPU.
  void withFallback(const std::function<void()>& work) {
    try {
      work();
    } catch (const DeviceError& error) {
      use(fallBackToCpu(choice, error));
      work();
    }
  }

  void addLighting(const DrawList& list, Pass& pass) {
    if (list.lighting) lighting->addEnvironment(*list.lighting, pass);
    if (list.debugView != DebugView::None) return;
    if (list.lighting) lighting->addShadows(*list.lighting, pass);
    addPictureBehindGlass(pass, side());
  }

  void sweep() const {
    if (backend == Backend::Cpu) return;
    device->derived().sweep();
    // Streamed levels are packed for the CPU as they are loaded, whichever device draws them.
    cpuDevice()->derived().sweep();
  }

  // The pass points into `list` and `storage`, and has only the plain lights yet.
  Pass passOf(const DrawList& list, const Camera& camera, PassStorage& storage) const {
    sweep();
    return passWithoutSweep(list, camera, storage);
  }

  // Several threads may call this one.
  Pass passWithoutSweep(const DrawList& list, const Camera& camera, PassStorage& storage) const {
    validate(list, camera);
    Pass pass{drawableInstances(list, backend, storage.baked), camera, list.background,
              lightsInCameraFrame(list, camera)};
    pass.occluders = list.occluders;
    if (backend != Backend::Reference && list.debugView == DebugView::None) {
      storage.occluders = occludersThatPay(pass, device->derived());
      pass.occluders = storage.occluders;
    }
    pass.depthBuffer = list.depthBuffer.get();
    return pass;
  }

  void render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
    PassStorage storage;
    Pass pass = passOf(list, camera, storage);
    Stopwatch stopwatch;
    addLighting(list, pass);
    const double lightingTime = stopwatch.lap();
    if (list.debugView != DebugView::None) return renderDebugView(list.debugView, pass, layers, *rasterizer, frame);
    rasterizer->render(pass, layers, frame);
    const Lights& lights = pass.lights;
    if (lights.withShadows || !lights.environment.probes.empty() || lights.behindGlass.texture)
      frame.times.shadows += lightingTime;
  }

  // Prepares the view `first`, and in a batch as many of the next as are worth holding at once.
  PreparedViews prepare(const ViewSource& views, size_t first, bool isBatch) const {
    constexpr size_t kMostHeldViews = 256;
    constexpr size_t kMostInstances = 1 << 16;
    PreparedViews prepared;
    const size_t instances = prepared.lists.emplace_back(views.drawList(first)).instances.size();
    const size_t most = isBatch ? std::clamp<size_t>(kMostInstances / (instances + 1), 1, kMostHeldViews) : 1;
    const size_t count = std::min(most, views.count - first);
    prepared.lists.resize(count);
    prepared.storage.resize(count);
    prepared.passes.resize(count);
    sweep();
    parallelTasks(count, [&](size_t i, int) {
      if (i > 0) prepared.lists[i] = views.drawList(first + i);
      prepared.passes[i] = passWithoutSweep(prepared.lists[i], views.camera(first + i), prepared.storage[i]);
    });
    return prepared;
  }

  // Starts at view number `taken`, and increments it for each frame that is delivered. `batch` is null for a sequence.
  void renderEach(const ViewSource& views, const Layers& layers, const DeviceLayers* batch,
                  const std::function<void(size_t, Frame&)>& take, size_t& taken) {
    FrameQueue* queue = rasterizer->queue();
    const auto drawAlone = [&](const DrawList& list) {
      render(list, views.camera(taken), layers, spare);
      take(taken++, spare);
    };
    while (queue == nullptr && taken < views.count) drawAlone(views.drawList(taken));

    const auto takeUpTo = [&](size_t end) {
      while (taken < end) {
        queue->receive(spare);
        take(taken++, spare);
      }
    };
    DeviceLayers onDevice = batch != nullptr ? *batch : DeviceLayers();
    size_t& queued = onDevice.firstView = taken;
    size_t submitted = taken;
    const auto enqueue = [&](std::span<const Pass> passes) {
      for (size_t done = 0; done < passes.size();) {
        const size_t count = queue->add(passes.subspan(done), layers, onDevice);
        done += count;
        queued += count;
        if (queued - std::max(submitted, taken) < views.together && !queue->isFull()) continue;
        queue->submit();
        takeUpTo(std::exchange(submitted, queued));
      }
    };
    try {
      while (queued < views.count) {
        const size_t first = queued;
        PreparedViews prepared = prepare(views, first, batch != nullptr);
        const std::span<const Pass> passes = prepared.passes;
        const auto enqueueUpTo = [&](size_t end) { enqueue(passes.first(end).subspan(queued - first)); };
        for (size_t i = 0; i < prepared.lists.size(); ++i) {
          if (prepared.lists[i].debugView != DebugView::None) {
            enqueueUpTo(i);
            takeUpTo(queued++);
            drawAlone(prepared.lists[i]);
            continue;
          }
          addLighting(prepared.lists[i], prepared.passes[i]);
          // The next view's shadow maps will take the place of this one's.
          if (prepared.passes[i].lights.withShadows) enqueueUpTo(i + 1);
        }
        enqueueUpTo(prepared.passes.size());
      }
      takeUpTo(views.count);
    } catch (...) {
      if (queue != nullptr) queue->discard();
      throw;
    }
  }
};

struct Renderer::Parts : RendererParts {};

PassMaker passMakerOn(std::shared_ptr<Device> device) {
  auto parts = std::make_shared<RendererParts>();
  parts->use(std::move(device));
  return [parts](const DrawList& list, const Camera& camera, const FloatImage* depthBuffer, const PassUser& use) {
    PassStorage storage;
    Pass pass = parts->passOf(list, camera, storage);
    pass.depthBuffer = depthBuffer;
    parts->addLighting(list, pass);
    use(pass);
  };
}

std::unique_ptr<Renderer> Renderer::create(Backend backend) { return createOn({.backend = backend}); }

std::unique_ptr<Renderer> Renderer::createOn(const DeviceChoice& choice) {
  std::unique_ptr<Renderer> renderer(new Renderer());
  renderer->parts_->choice = choice;
  renderer->parts_->use(openDevice(choice));
  return renderer;
}

Renderer::Renderer() : parts_(std::make_unique<Parts>()) {}
Renderer::~Renderer() { parts_->use(nullptr); }

DeviceReport Renderer::device() const { return parts_->device->report(); }

void Renderer::prepare(const SharedModel& model) { packedModel(model, cpuDevice()->derived()); }

void Renderer::render(const DrawList& list, const Camera& camera, const Layers& layers, Frame& frame) {
  parts_->withFallback([&] { parts_->render(list, camera, layers, frame); });
}

void Renderer::renderEach(const ViewSource& views, const Layers& layers,
                          const std::function<void(size_t, Frame&)>& take) {
  size_t taken = 0;
  parts_->withFallback([&] { parts_->renderEach(views, layers, nullptr, take, taken); });
}

const std::shared_ptr<Device>& Renderer::openedDevice() const { return parts_->device; }

void Renderer::setInBatch(bool inBatch) { parts_->rasterizer->setInBatch(inBatch); }

void Renderer::renderBatch(const ViewSource& views, const Layers& layers, const DeviceLayers& onDevice,
                           const std::function<void(size_t, Frame&)>& take) {
  size_t taken = 0;
  parts_->withFallback([&] { parts_->renderEach(views, layers, &onDevice, take, taken); });
}

}  // namespace terrazzo
