#include "terrazzo/render/light/refraction.h"

#include <algorithm>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/render/light/mesh_groups.h"
#include "terrazzo/render/prepared/mip_chain.h"
#include "terrazzo/render/prepared/pixel.h"

namespace terrazzo {
namespace {

bool isGlass(const Instance& instance) {
  const Mesh* mesh = std::get_if<Mesh>(instance.model.get());
  return mesh != nullptr && refracts(mesh->material) && instance.opacity > 0;
}

// The part of a camera's picture, and of its depths, from which glass may take light.
struct GlassBounds {
  Box pixels;
  double nearest = kInfinity;
  bool isRough = false;

  void add(const Instance& glass, const Camera& camera, const Optics& optics, DerivedCache& cache) {
    const Material& material = std::get<Mesh>(*glass.model).material;
    const Box own = boxOfMesh(glass.model, cache);
    if (own.empty()) return;
    const Box box = boxAround(cornersOf(own), camera.cameraFromObject(glass.worldFromModel));
    const double thickness = material.refraction->thickness * largestStretch(Mat3d(glass.worldFromModel));
    const bool isStraight = camera.lens.isPlainPinhole() || camera.lens.projection == Projection::Orthographic;
    if (box.max.z <= 0 && !camera.lens.seesAround()) return;
    Box seen;
    if (isStraight && box.min.z > thickness) {
      for (const Vec3d& corner : cornersOf({box.min - thickness, box.max + thickness}))
        seen.add({optics.pixelOf(corner), 0});
    } else {
      seen = {Vec3d(0), Vec3d(camera.width, camera.height, 0)};
    }
    if (!overlap(seen, {Vec3d(0), Vec3d(camera.width, camera.height, 0)})) return;
    pixels.add(seen.min);
    pixels.add(seen.max);
    // What is well in front of the glass must not show in it. Splats are dropped by their centres, so this leaves room.
    nearest = std::min(nearest, camera.lens.seesAround() ? 0 : box.min.z - glm::length(box.size()));
    isRough = isRough || material.roughness > kMinRoughness;
  }
};

}  // namespace

void addPictureBehindGlass(Pass& pass, Rasterizer& side) {
  if (pass.depthBuffer != nullptr || std::ranges::none_of(pass.instances, isGlass)) return;
  const Optics optics(pass.camera);
  GlassBounds bounds;
  std::vector<Instance> others;
  for (const Instance& instance : pass.instances) {
    if (isGlass(instance)) {
      bounds.add(instance, pass.camera, optics, side.derived());
    } else {
      others.push_back(instance);
    }
  }
  if (bounds.pixels.empty()) return;

  const Vec2d whole(pass.camera.width, pass.camera.height);
  const Vec2d corner = glm::clamp(glm::floor(Vec2d(bounds.pixels.min)), Vec2d(0), whole - 1.0);
  const Vec2d size = glm::clamp(glm::ceil(Vec2d(bounds.pixels.max)), corner + 1.0, whole) - corner;
  Pass behind{others, pass.camera, pass.background, pass.lights};
  behind.camera.width = static_cast<int>(size.x);
  behind.camera.height = static_cast<int>(size.y);
  behind.camera.principal -= corner;
  if (bounds.nearest > pass.camera.nearPlane.value_or(0)) behind.camera.nearPlane = bounds.nearest;
  Frame frame;
  side.render(behind, {}, frame);

  Lights::BehindGlass& result = pass.lights.behindGlass;
  result.texture = {.image = std::make_shared<const ByteImage>(std::move(frame.color)),
                    .wrapU = Wrap::Clamp,
                    .wrapV = Wrap::Clamp,
                    .imageFromUv = glm::mat3x2(Vec2(1 / size.x, 0), Vec2(0, 1 / size.y), Vec2(-corner / size)),
                    .mipmapped = bounds.isRough};
  if (side.queue() == nullptr) result.mips = std::make_shared<const MipChain>(mipChainOf(result.texture, true));
}

}  // namespace terrazzo
