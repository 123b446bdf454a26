#include "terrazzo/c/terrazzo.h"

#include <fmt/format.h>

#include <cmath>
#include <cstdio>
#include <glm/gtc/type_ptr.hpp>
#include <map>
#include <utility>

#include "terrazzo/c/devices.h"
#include "terrazzo/c/target.h"
#include "terrazzo/c/vulkan_target.h"
#include "terrazzo/core/affine.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/thread_limit.h"
#include "terrazzo/core/version.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/outline.h"

using namespace terrazzo;

struct TerrazzoAsset {
  std::shared_ptr<const Scene> scene;
  TerrazzoAssetInfo info;
};

struct TerrazzoWorld {
  int threads = 0;
  std::map<TerrazzoObject, SceneObject> objects;  // each includes its asset's scene, frozen at the time that was set
  TerrazzoObject lastObject = 0;

  // These are kept from frame to frame, to reuse their memory.
  c::WorldRenderer drawing;
  std::shared_ptr<FloatImage> depth = std::make_shared<FloatImage>();
  Frame frame;
};

struct TerrazzoVulkan {
  std::unique_ptr<EngineRenderer> renderer;
};

namespace {

// The buffer has a fixed size, so that it can also report that memory has run out.
thread_local std::array<char, 2048> lastError{};

TerrazzoStatus failure(TerrazzoStatus status, const char* message) noexcept {
  std::snprintf(lastError.data(), lastError.size(), "%s", message);
  return status;
}

template <class Work>
TerrazzoStatus guarded(const Work& work) noexcept {
  try {
    work();
    return TERRAZZO_OK;
  } catch (const FileError& error) {
    return failure(TERRAZZO_ERROR_FILE, error.what());
  } catch (const DeviceError& error) {
    return failure(TERRAZZO_ERROR_DEVICE, error.what());
  } catch (const Error& error) {
    return failure(TERRAZZO_ERROR_ARGUMENT, error.what());
  } catch (const std::filesystem::filesystem_error& error) {
    return failure(TERRAZZO_ERROR_FILE, error.what());
  } catch (const std::bad_alloc&) {
    return failure(TERRAZZO_ERROR_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    return failure(TERRAZZO_ERROR_INTERNAL, error.what());
  } catch (...) {
    return failure(TERRAZZO_ERROR_INTERNAL, "an unknown exception");
  }
}

template <class T>
T* required(T* pointer, const char* name) {
  if (pointer == nullptr) throw Error(fmt::format("{} is null", name));
  return pointer;
}

SceneObject& objectIn(TerrazzoWorld* world, TerrazzoObject object) {
  const auto found = required(world, "world")->objects.find(object);
  if (found == world->objects.end()) throw Error(fmt::format("the world has no object {}", object));
  return found->second;
}

Mat4d affineMatrix(const double* values, const char* name) {
  Mat4d matrix = glm::make_mat4(required(values, name));
  if (!isFinite(matrix)) throw Error(fmt::format("{} is not finite", name));
  if (!snapToAffine({&matrix, 1}))
    throw Error(fmt::format("{} must be affine and column-major, with 0, 0, 0 and 1 at 3, 7, 11 and 15", name));
  return matrix;
}

Camera cameraOf(const TerrazzoCamera& given, int width, int height) {
  const Mat4d pose = affineMatrix(given.world_from_camera, "world_from_camera");
  const Mat3d axes(pose[0], -pose[1], -pose[2]);
  const Mat3d rotation = orthogonalFactor(axes);
  const Mat3d rest = axes - rotation;
  if (!(glm::length(rest[0]) + glm::length(rest[1]) + glm::length(rest[2]) < 1e-2) || glm::determinant(axes) < 0) {
    throw Error("world_from_camera must not scale, shear or mirror");
  }
  if (!(given.vertical_fov > 0 && given.vertical_fov < std::numbers::pi)) {
    throw Error(fmt::format("vertical_fov is {}; it must be between 0 and pi radians", given.vertical_fov));
  }
  if (!(given.near_plane > 0 && given.near_plane < kInfinity)) throw Error("near_plane must be positive and finite");
  if (!std::isfinite(given.shift[0] + given.shift[1])) throw Error("the camera's shift is not finite");
  return {.width = width,
          .height = height,
          .focal = Vec2d(height / (2 * std::tan(given.vertical_fov / 2))),
          .principal = Vec2d(width, height) / 2.0 + glm::make_vec2(given.shift),
          .position = pose[3],
          .worldFromCamera = rotation,
          .nearPlane = given.near_plane};
}

TerrazzoAsset preparedAsset(Scene scene) {
  const DrawList list = scene.drawList();
  for (const Instance& instance : list.instances) Renderer::prepare(instance.model);
  Box box = boxAround(outlinePoints(list.instances));
  if (box.empty()) box.add(Vec3d(0));
  const Vec3d up = glm::normalize(scene.upDirection());
  const TerrazzoAssetInfo info{
      {box.min.x, box.min.y, box.min.z}, {box.max.x, box.max.y, box.max.z}, {up.x, up.y, up.z}, scene.duration()};
  return {std::make_shared<const Scene>(std::move(scene)), info};
}

Scene visibleScene(const TerrazzoWorld& world) {
  Scene scene;
  scene.objects.reserve(world.objects.size());
  for (const auto& [number, object] : world.objects) {
    if (!object.visible) continue;
    scene.objects.push_back(object);
    // A scene file's lights need its up.
    if (!scene.up && object.included->up) {
      const Vec3d up = Mat3d(object.placement.matrix.value_or(Mat4d(1))) * *object.included->up;
      if (std::isnormal(glm::length(up))) scene.up = glm::normalize(up);
    }
    if (scene.streamer) continue;
    scene.streamer = object.included->streamer;
    scene.streaming = object.included->streaming;
  }
  return scene;
}

// `depth` is null unless it is to be written.
void drawWorld(TerrazzoWorld* world, const TerrazzoCamera* camera, const TerrazzoTarget* target, void* depth) {
  c::validate(*required(target, "target"), *required(camera, "camera"), depth != nullptr);
  const Camera view = cameraOf(*camera, target->width, target->height);
  withThreads(required(world, "world")->threads, [&] {
    if (target->depth != nullptr) c::readDepth(*target, *camera, *world->depth);
    DrawList list = visibleScene(*world).drawList(0, view);
    if (target->depth != nullptr) list.depthBuffer = world->depth;
    world->drawing.renderer->render(list, view, {.medianDepth = depth != nullptr}, world->frame);
    if (depth != nullptr) c::writeDepth(world->frame.medianDepth, *target, *camera, depth);
    c::compositeOver(world->frame.color, *target);
  });
}

}  // namespace

const char* terrazzo_version() { return version().data(); }  // a view of a whole literal

const char* terrazzo_last_error() { return lastError.data(); }

TerrazzoStatus terrazzo_asset_load(const char* path, TerrazzoAsset** asset) {
  return guarded([&] {
    *required(asset, "asset") = nullptr;
    const std::filesystem::path file = required(path, "path");
    namingFile(file, [&] { *asset = new TerrazzoAsset(preparedAsset(loadStreamedScene({&file, 1}, std::nullopt))); });
  });
}

TerrazzoStatus terrazzo_asset_info(const TerrazzoAsset* asset, TerrazzoAssetInfo* info) {
  return guarded([&] { *required(info, "info") = required(asset, "asset")->info; });
}

void terrazzo_asset_free(TerrazzoAsset* asset) { delete asset; }

TerrazzoStatus terrazzo_world_create(int32_t threads, TerrazzoWorld** world) {
  return guarded([&] {
    *required(world, "world") = nullptr;
    if (threads < 0 || threads > kMaxThreads) throw Error(fmt::format("threads must be from 0 to {}", kMaxThreads));
    *world = new TerrazzoWorld{.threads = threads};
  });
}

void terrazzo_world_free(TerrazzoWorld* world) { delete world; }

TerrazzoStatus terrazzo_gpu_list(TerrazzoGpuInfo* gpus, int32_t capacity, int32_t* count) {
  return guarded([&] {
    required(count, "count");
    if (capacity < 0) throw Error("capacity must be 0 or more");
    if (capacity > 0) required(gpus, "gpus");
    const GpuList list = listGpus();
    *count = static_cast<int32_t>(list.gpus.size());
    for (int index = 0; index < std::min(capacity, *count); ++index) gpus[index] = c::infoOf(list, index);
  });
}

TerrazzoStatus terrazzo_world_set_backend(TerrazzoWorld* world, int32_t backend, int32_t gpu) {
  return guarded([&] {
    required(world, "world");
    world->drawing = c::rendererOn(backend, gpu);
  });
}

TerrazzoStatus terrazzo_world_device(const TerrazzoWorld* world, TerrazzoDeviceInfo* info) {
  return guarded([&] { *required(info, "info") = c::infoOf(required(world, "world")->drawing); });
}

TerrazzoStatus terrazzo_object_add(TerrazzoWorld* world, const TerrazzoAsset* asset, TerrazzoObject* object) {
  return guarded([&] {
    *required(object, "object") = 0;
    SceneObject placed{.included = required(asset, "asset")->scene, .playback = {.speed = 0}};
    for (const SceneLight& light : asset->scene->lights) placed.children.push_back({.light = light});
    required(world, "world");
    world->objects.emplace(world->lastObject + 1, std::move(placed));
    *object = ++world->lastObject;
  });
}

TerrazzoStatus terrazzo_object_remove(TerrazzoWorld* world, TerrazzoObject object) {
  return guarded([&] {
    objectIn(world, object);
    world->objects.erase(object);
  });
}

TerrazzoStatus terrazzo_object_set_transform(TerrazzoWorld* world, TerrazzoObject object,
                                             const double world_from_asset[16]) {
  return guarded(
      [&] { objectIn(world, object).placement.matrix = affineMatrix(world_from_asset, "world_from_asset"); });
}

TerrazzoStatus terrazzo_object_set_visible(TerrazzoWorld* world, TerrazzoObject object, int32_t visible) {
  return guarded([&] { objectIn(world, object).visible = visible != 0; });
}

TerrazzoStatus terrazzo_object_set_opacity(TerrazzoWorld* world, TerrazzoObject object, double opacity) {
  return guarded([&] {
    if (!(opacity >= 0 && opacity <= 1)) throw Error(fmt::format("opacity is {}; it must be from 0 to 1", opacity));
    objectIn(world, object).opacity = static_cast<float>(opacity);
  });
}

TerrazzoStatus terrazzo_object_set_time(TerrazzoWorld* world, TerrazzoObject object, double seconds) {
  return guarded([&] {
    if (!std::isfinite(seconds)) throw Error("an object's time must be a finite number of seconds");
    objectIn(world, object).playback.offset = seconds;
  });
}

TerrazzoStatus terrazzo_object_set_clip(TerrazzoWorld* world, TerrazzoObject object, const char* name) {
  return guarded([&] {
    SceneObject& placed = objectIn(world, object);
    Scene scene = *placed.included;
    SceneObject* model = scene.objects.size() == 1 ? scene.objects.data() : nullptr;
    if (model == nullptr || model->deform || model->frames) throw Error("only a single model has clips to choose");
    model->playback.clip = std::string(required(name, "name"));
    model->playback.clipOf(model->asset.get());
    placed.included = std::make_shared<const Scene>(std::move(scene));
  });
}

TerrazzoStatus terrazzo_world_draw(TerrazzoWorld* world, const TerrazzoCamera* camera, const TerrazzoTarget* target) {
  return guarded([&] { drawWorld(world, camera, target, nullptr); });
}

TerrazzoStatus terrazzo_world_draw_with_depth(TerrazzoWorld* world, const TerrazzoCamera* camera,
                                              const TerrazzoTarget* target, void* depth) {
  return guarded([&] { drawWorld(world, camera, target, required(depth, "depth")); });
}

TerrazzoStatus terrazzo_vulkan_needs(VkPhysicalDevice physical_device, TerrazzoVulkanNeeds* needs) {
  return guarded([&] { *required(needs, "needs") = c::needsOf(required(physical_device, "physical_device")); });
}

TerrazzoStatus terrazzo_vulkan_create(const TerrazzoVulkanDevice* device, TerrazzoVulkan** vulkan) {
  return guarded([&] {
    *required(vulkan, "vulkan") = nullptr;
    required(device, "device");
    *vulkan = new TerrazzoVulkan{EngineRenderer::create(
        {required(device->physical_device, "physical_device"), required(device->device, "the VkDevice"),
         required(device->queue, "queue"), device->queue_family, device->api_version, device->create_info})};
  });
}

void terrazzo_vulkan_free(TerrazzoVulkan* vulkan) { delete vulkan; }

TerrazzoStatus terrazzo_vulkan_draw(TerrazzoVulkan* vulkan, const TerrazzoWorld* world, const TerrazzoCamera* camera,
                                    const TerrazzoVulkanTarget* target) {
  return guarded([&] {
    const EngineTarget images = c::engineTargetOf(*required(target, "target"), *required(camera, "camera"));
    const Camera view = cameraOf(*camera, target->width, target->height);
    EngineRenderer& renderer = *required(vulkan, "vulkan")->renderer;
    withThreads(required(world, "world")->threads,
                [&] { renderer.draw(visibleScene(*world).drawList(0, view), view, images); });
  });
}
