#include "terrazzo/render/light/frame_lighting.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "terrazzo/core/color.h"
#include "terrazzo/render/light/occlusion_volume.h"
#include "terrazzo/render/light/probe_sources.h"

namespace terrazzo {
namespace {

constexpr size_t kMostProbes = 16;
constexpr size_t kMostVolumes = 16;

// The probe of a flat object is lifted, or it would lie within the floor.
Vec3d probePlaceOf(const Box& box, const Vec3d& up) {
  constexpr double kLeastHeight = 0.25;  // of the diagonal
  const double height = glm::dot(box.size(), glm::abs(up)) / 2;
  return box.center() + up * std::max(0.0, kLeastHeight * glm::length(box.size()) - height);
}

// Returns how much of its encoded colour a surface loses with this share of its light.
float darkeningBy(float share) { return 1 - std::pow(1 - share, 1 / 2.2F); }

// The main light of all the probes together, and the share that it has of the light on a floor.
struct MainLight {
  Vec3 towards{0, 1, 0};
  float angle = 0;
  float share = 0;

  explicit MainLight(const Lights::Environment& environment) {
    Vec3 sum(0);
    float main = 0;
    float all = 0;
    for (const auto& probe : environment.probes) {
      const float own = luminanceOf(probe->mainColor) * probe->towardsMain.y;
      sum += own * probe->towardsMain;
      angle += own * probe->mainAngle;
      main += own;
      all += luminanceOf(probe->diffuseAt({0, 1, 0}));
    }
    if (!(main > 0)) return;
    towards = glm::normalize(sum);
    angle /= main;
    share = std::min(1.0F, main / all);
  }
};

}  // namespace

void FrameLighting::addEnvironment(const Lighting& lighting, Pass& pass) {
  if (!lighting.environment) return;
  const EnvironmentLight& light = *lighting.environment;
  Lights::Environment& environment = pass.lights.environment;
  environment.probeFromCamera = glm::transpose(light.worldFromPanorama) * pass.camera.worldFromCamera;
  environment.color = light.color;
  if (light.panorama) {
    environment.probes = {
        rasterizer_.derived().get<LightProbe>(light.panorama, [&] { return probeOfPanorama(*light.panorama); })};
  } else {
    addCapturedProbes(light, pass);
  }
}

void FrameLighting::addCapturedProbes(const EnvironmentLight& light, Pass& pass) {
  std::vector<Instance> captures;
  std::ranges::remove_copy_if(pass.instances, std::back_inserter(captures), isLitMesh);
  std::vector<PlacedProbe> known = std::exchange(probes_, {});
  if (!captures_.are(captures) || background_ != pass.background || worldFromProbe_ != light.worldFromPanorama)
    known.clear();
  captures_ = DrawnInstances(captures);
  background_ = pass.background;
  worldFromProbe_ = light.worldFromPanorama;

  Lights::Environment& environment = pass.lights.environment;
  for (const MeshGroup& group : groupMeshes(pass.instances, true, light.position ? 1 : kMostProbes, side_.derived())) {
    const Vec3d position = light.position.value_or(probePlaceOf(group.box, worldFromProbe_[1]));
    // What a bowl holds does not light the bowl.
    const Cutout inside{
        Cutout::Shape::Ellipsoid,
        composeTransform(group.box.center(), Quatd(1, 0, 0, 0), light.position ? Vec3d(0) : group.box.size() / 2.0),
        true};
    const auto same = std::ranges::find_if(known, [&](const PlacedProbe& own) {
      return own.position == position && (light.position || own.inside == inside);
    });
    if (same != known.end()) {
      probes_.push_back(*same);
    } else {
      std::vector<Instance> seen = captures;
      for (Instance& instance : seen) instance.style.cutouts.push_back(inside);
      probes_.push_back(
          {position, inside,
           std::make_shared<const LightProbe>(probeAmong(seen, background_, position, worldFromProbe_, side_))});
    }
    for (const Instance& instance : group.instances) environment.probeOfId[instance.id] = environment.probes.size();
    environment.probes.push_back(probes_.back().probe);
  }
}

void FrameLighting::addShadows(const Lighting& lighting, Pass& pass) {
  Lights& lights = pass.lights;
  size_t used = 0;
  SplatShadows splatShadows;
  const auto shadowFor = [&](ShadowSource source) {
    source.up = lighting.up;
    if (mappers_.size() <= used) mappers_.emplace_back();
    const LightShadow* shadow =
        mappers_[used++].shadowFor(pass.instances, source, pass.camera, splatShadows, rasterizer_, side_);
    lights.withShadows = lights.withShadows || shadow != nullptr;
    return shadow;
  };
  for (size_t i = 0; i < lighting.directional.size(); ++i) {
    const DirectionalLight& light = lighting.directional[i];
    if (light.shadow) lights.directional[i].shadow = shadowFor({*light.shadow, light.direction});
  }
  for (size_t i = 0; i < lighting.point.size(); ++i) {
    const PointLight& light = lighting.point[i];
    if (light.shadow) lights.point[i].shadow = shadowFor({.shadow = *light.shadow, .position = light.position});
  }

  float occlusion = lighting.ambientOcclusion;
  bool onlyLit = false;
  if (lighting.environment && lighting.environment->shadow && !lights.environment.probes.empty()) {
    constexpr float kNotBounced = 0.75F;  // a mesh gives back some of the light that it takes
    const EnvironmentLight& light = *lighting.environment;
    const MainLight main(lights.environment);
    Shadow shadow = *light.shadow;
    // Within the shadow, the light that is not the main one is all that there is.
    if (occlusion == 0) occlusion = shadow.strength * darkeningBy(kNotBounced * (1 - main.share / 2));
    shadow.strength *= darkeningBy(main.share);
    shadow.softness = shadow.softness.value_or(std::min<double>(glm::degrees(main.angle), Shadow::kMaxSoftness));
    onlyLit = !light.panorama;
    if (main.share > 0) {
      lights.environment.shadow =
          shadowFor({shadow, light.worldFromPanorama * -Vec3d(main.towards), std::nullopt, onlyLit});
    }
  }
  mappers_.resize(used);
  addOcclusion(occlusion, onlyLit, pass);
}

void FrameLighting::addOcclusion(float strength, bool onlyLit, Pass& pass) {
  const std::vector<DrawnVolume> known = std::exchange(volumes_, {});
  if (strength == 0) return;
  pass.lights.occlusionStrength = strength;
  for (const MeshGroup& group : groupMeshes(pass.instances, onlyLit, kMostVolumes, side_.derived())) {
    if (!std::isnormal(glm::length(group.box.size()))) continue;
    const auto same =
        std::ranges::find_if(known, [&](const DrawnVolume& own) { return own.meshes.are(group.instances); });
    volumes_.push_back(same != known.end() ? *same
                                           : DrawnVolume{DrawnInstances(group.instances),
                                                         std::make_shared<const OcclusionVolume>(group)});
    const std::shared_ptr<const OcclusionVolume>& volume = volumes_.back().volume;
    pass.lights.occlusion.push_back(
        {volume, pass.camera.worldFromCamera, (pass.camera.position - volume->origin) / volume->cellSize});
    pass.lights.withShadows = true;
  }
}

}  // namespace terrazzo
