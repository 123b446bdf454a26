#include "terrazzo/render/gpu/upload/resident.h"

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/gpu/upload/kinds.h"
#include "terrazzo/render/prepared/clustered_mesh.h"
#include "terrazzo/render/prepared/lens_tables.h"

namespace terrazzo::gpu {
namespace {

// A thread that loads models may have packed this one already; see Renderer::prepare(). Otherwise the packed form is
// freed as soon as it is uploaded.
std::shared_ptr<const PackedModel> packedOnHost(const SharedModel& model) {
  std::shared_ptr<const PackedModel> packed = cpuDevice()->derived().find<PackedModel>(model);
  return packed ? packed : std::make_shared<const PackedModel>(packModel(*model));
}

template <class Upload>
ResidentModel uploadWithBalls(const GroupBounds& bounds, const Upload& upload) {
  ResidentModel model{.groups = bounds.size()};
  std::vector<Vec4> balls(bounds.size());
  for (size_t group = 0; group < balls.size(); ++group) balls[group] = bounds.ballOf(group);
  Arrays arrays;
  arrays.add(balls, model.balls);
  upload(arrays, model);
  return model;
}

ResidentLens uploadLens(const Camera& camera, bool withRays, Gpu& gpu) {
  const SeenPixels seen(camera);
  ResidentLens lens{.seenBlocksAcross = static_cast<uint>(seen.blocksAcross)};
  std::vector<Vec3> rays;
  std::vector<Vec4> cones;
  if (withRays) {
    const LensRays table(camera);
    const glm::ivec2 size(camera.width, camera.height);
    const glm::ivec2 block(kBlockWidth, kBlockHeight);
    const glm::ivec2 blocks = (size + block - 1) / block;
    lens.rayStride = camera.width + 2;
    for (int y = -1; y <= camera.height; ++y) {
      for (int x = -1; x <= camera.width; ++x)
        rays.emplace_back(*table.ray(0, x, y), *table.ray(1, x, y), *table.ray(2, x, y));
    }
    cones.resize(static_cast<size_t>(blocks.x) * blocks.y);
    parallelTasks(blocks.y, [&](size_t row, int) {
      for (int column = 0; column < blocks.x; ++column) {
        const glm::ivec2 first = glm::ivec2(column, row) * block;
        const LensRays::Cone cone = table.coneAround(first, glm::min(first + block, size));
        cones[row * blocks.x + column] = Vec4(cone.axis, cone.sine);
      }
    });
  }
  Arrays arrays;
  arrays.add(seen.masks, lens.seenPixels);
  arrays.add(rays, lens.rays);
  arrays.add(cones, lens.cones);
  lens.memory = gpu.upload(arrays, "the table of a lens");
  return lens;
}

}  // namespace

std::shared_ptr<const Memory> residentArray(const std::shared_ptr<const void>& source, std::span<const std::byte> bytes,
                                            const std::string& what, Gpu& gpu, DerivedCache& cache) {
  return cache.get<Memory>(source, [&] {
    Arrays arrays;
    Address address = 0;
    arrays.add(bytes, address);
    return gpu.upload(arrays, what);
  });
}

std::shared_ptr<const ResidentModel> residentModel(const SharedModel& model, Gpu& gpu, DerivedCache& cache) {
  return cache.get<ResidentModel>(model, [&] {
    const std::shared_ptr<const PackedModel> packed = packedOnHost(model);
    const GroupBounds& bounds = *std::visit([](const auto& kind) { return &kind.bounds; }, packed->kind);
    return uploadWithBalls(bounds, [&](Arrays& arrays, ResidentModel& resident) {
      resident.nearPlane = packed->nearPlane;
      if (const auto* splats = std::get_if<PackedSplats>(&packed->kind)) {
        resident.primitives = std::visit([](const auto& kind) { return kind.size(); }, *model);
        uploadSplats(*splats, arrays, gpu, resident);
      } else if (const auto* anchors = std::get_if<PackedAnchors>(&packed->kind)) {
        uploadAnchors(*anchors, arrays, gpu, resident);
      } else {
        uploadMesh(std::get<Mesh>(*model), std::get<PackedMesh>(packed->kind), arrays, gpu, cache, resident);
      }
    });
  });
}

std::shared_ptr<const ResidentModel> residentOccluder(const SharedModel& mesh, Gpu& gpu, DerivedCache& cache) {
  constexpr int kAsOccluder = 1;
  const auto upload = [&] {
    validate(*mesh);
    const ClusteredMesh clustered(std::get<Mesh>(*mesh));
    return uploadWithBalls(clustered.packed.bounds, [&](Arrays& arrays, ResidentModel& resident) {
      uploadMesh(clustered.mesh, clustered.packed, arrays, gpu, cache, resident);
    });
  };
  return cache.get<ResidentModel>(mesh, upload, kAsOccluder);
}

std::shared_ptr<const ResidentBinding> residentBinding(const std::shared_ptr<const Binding>& binding, Gpu& gpu,
                                                       DerivedCache& cache) {
  return cache.get<ResidentBinding>(binding, [&] {
    return uploadBinding(*binding, std::get<PackedSplats>(packedOnHost(binding->model())->kind), gpu);
  });
}

std::shared_ptr<const ResidentLens> residentLens(const std::shared_ptr<const Camera>& lens, bool withRays, Gpu& gpu,
                                                 DerivedCache& cache) {
  return cache.get<ResidentLens>(
      lens, [&] { return uploadLens(*lens, withRays, gpu); }, withRays ? 1 : 0);
}

}  // namespace terrazzo::gpu
