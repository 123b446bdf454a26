#include "terrazzo/render/gpu/light_tables.h"

#include <algorithm>

#include "terrazzo/render/gpu/shadow/shadow_texels.h"
#include "terrazzo/render/gpu/upload/resident.h"
#include "terrazzo/render/light/light_probe.h"
#include "terrazzo/render/light/occlusion_volume.h"

namespace terrazzo::gpu {
namespace {

ProbeData probeData(const LightProbe& probe, Address texels) {
  ProbeData data{texels, probe.towardsMain, probe.mainColor};
  std::ranges::copy(probe.diffuse, data.diffuse);
  for (int level = 0; level < LightProbe::kLevels; ++level) {
    data.cells[level] = LightProbe::kCells[level];
    data.firsts[level] = LightProbe::firstOf(level);
  }
  return data;
}

}  // namespace

LightTables::LightTables(const Lights& lights, Gpu& gpu, DerivedCache& cache, Arrays& arrays, PassPlan& plan,
                         LightingData& data)
    : lights_(lights), plan_(plan) {
  for (const Lights::Directional& light : lights.directional)
    list_.push_back({light.direction, light.color, addShadow(light.shadow)});
  for (const Lights::Point& light : lights.point) {
    list_.push_back({light.position, light.color, addShadow(light.shadow), light.coneAxis,
                     static_cast<float>(light.coneOffset), static_cast<float>(light.inverseRange)});
  }
  const auto upload = [&](const std::shared_ptr<const void>& source, std::span<const Vec4> values, const char* what) {
    const std::shared_ptr<const Memory> memory = residentArray(source, std::as_bytes(values), what, gpu, cache);
    plan.held.push_back(memory);
    return memory->address;
  };
  for (const auto& [volume, rotation, offset] : lights.occlusion) {
    volumes_.push_back({upload(volume, volume->cells, "ambient occlusion"), rotation, offset, volume->size,
                        static_cast<float>(1 / volume->cellSize)});
  }
  const Lights::Environment& environment = lights.environment;
  for (const auto& probe : environment.probes)
    probes_.push_back(probeData(*probe, upload(probe, probe->texels, "a light probe")));

  data = {.behindGlass = residentTexture(lights.behindGlass.texture, true, gpu, cache, plan.held),
          .directionalCount = static_cast<uint>(lights.directional.size()),
          .count = static_cast<uint>(list_.size()),
          .volumeCount = static_cast<uint>(volumes_.size()),
          .occlusionStrength = lights.occlusionStrength,
          .ambient = lights.ambient,
          .environmentColor = environment.color,
          .probeFromCamera = environment.probeFromCamera,
          .environmentShadow = addShadow(environment.shadow),
          .up = lights.up};
  for (size_t map = 0; map < maps_.size(); ++map) arrays.add(sources_[map]->catchers.values, maps_[map].catchers);
  arrays.add(list_, data.list);
  arrays.add(maps_, data.maps);
  arrays.add(volumes_, data.volumes);
  arrays.add(probes_, data.probes);
  if (lights.withShadows) plan.features |= kWithShadows;
  if (!probes_.empty() || lights.behindGlass.texture) plan.features |= kWithEnvironment;
}

uint LightTables::indexOf(const LightProbe* probe) const {
  const auto& probes = lights_.environment.probes;
  const auto found = std::ranges::find_if(probes, [&](const auto& own) { return own.get() == probe; });
  return found != probes.end() ? static_cast<uint>(found - probes.begin()) : kNone;
}

ShadowData LightTables::addShadow(const LightShadow* shadow) {
  if (shadow == nullptr) return {};
  const auto first = static_cast<uint>(maps_.size());
  for (const ShadowMap& map : shadow->maps) {
    const ShadowTexels& texels = *plan_.shadows.emplace_back(std::static_pointer_cast<ShadowTexels>(map.onDevice));
    maps_.push_back({.texels = texels.texels.address,
                     .underSplats = texels.underSplats.address,
                     .eyeFromCamera = mat4x3(glm::mat4(map.eyeFromCamera)),
                     .size = {map.width, map.height},
                     .catcherSize = {map.catchers.width, map.catchers.height},
                     .principal = map.principal,
                     .focal = static_cast<float>(map.focal),
                     .firstDepth = static_cast<float>(map.firstDepth),
                     .stepsPerUnit = static_cast<float>(map.stepsPerUnit),
                     .spread = static_cast<float>(map.spread),
                     .splatShare = map.splatShare,
                     .catchDistance = static_cast<float>(map.catchDistance),
                     .isPerspective = map.isPerspective,
                     .levels = static_cast<uint>(map.levels)});
    std::ranges::copy(map.firsts, maps_.back().firsts);
    sources_.push_back(&map);
  }
  return {first, static_cast<uint>(maps_.size()), shadow->strength};
}

}  // namespace terrazzo::gpu
