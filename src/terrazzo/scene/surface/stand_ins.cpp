#include "terrazzo/scene/surface/stand_ins.h"

#include <fmt/format.h>
#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/evaluate/occluders.h"
#include "terrazzo/scene/stream/streamed_model.h"
#include "terrazzo/scene/surface/auto_occluder.h"
#include "terrazzo/scene/surface/loaded_surface.h"

namespace terrazzo {
namespace {

constexpr size_t kSurfaceFaces = 100'000;

// Of a streamed model, these are a level of middling detail.
std::vector<Asset::Part> partsToMeasure(const SceneObject& object) {
  if (!object.streamed) return object.asset->parts;
  std::vector<Asset::Part> parts;
  for (const SharedModel& model : object.streamed->overview()) parts.push_back({.model = model});
  return parts;
}

std::vector<Instance> instancesOf(const SceneObject& object) {
  std::vector<Instance> instances;
  for (const Asset::Part& part : partsToMeasure(object)) instances.push_back({part.model, part.assetFromModel});
  return instances;
}

void requireFixedModel(const SceneObject& object, const char* what) {
  if (!object.asset || object.frames || object.deform)
    throw Error(fmt::format("cannot have {}; only an object with one model file that is not deformed can", what));
}

}  // namespace

const Surface& StandIns::meshOf(const SceneObject& object) {
  if (const auto known = meshes_.find(object.asset.get()); known != meshes_.end()) return known->second;
  // The CPU gives the same mesh on every machine.
  return meshes_[object.asset.get()] = makeSurface(
             instancesOf(object), {.faces = kSurfaceFaces, .progress = listener_, .device = {.backend = Backend::Cpu}});
}

void StandIns::loadSurface(SceneObject& object) {
  if (!object.surface) return;
  namingFile(object.file, [&] {
    requireFixedModel(object, "a surface");
    const auto holdsAnchors = [](const Asset::Part& part) { return std::holds_alternative<Anchors>(*part.model); };
    if (std::ranges::any_of(object.asset->parts, holdsAnchors))
      throw Error("holds anchors, which cannot have a surface; convert them to splats first");
  });
  const auto& [file, band] = *object.surface;
  std::shared_ptr<const LoadedSurface>& known = surfaces_[{object.asset.get(), file, band}];
  if (!known) {
    const std::vector<Asset::Part> parts = band ? std::vector<Asset::Part>() : partsToMeasure(object);
    if (file.empty()) {
      const Surface& made = *namingFile(object.file, [&] { return &meshOf(object); });
      known = std::make_shared<const LoadedSurface>(made.mesh, made.origin, band, parts);
    } else {
      const RoughMesh read = loadRoughMesh(file, "a surface", options_);
      known = std::make_shared<const LoadedSurface>(read.mesh, read.origin, band, parts);
    }
    Progress progress(listener_, "Binding to the surface", object.asset->parts.size());
    for (const Asset::Part& part : object.asset->parts) {
      known->bindingOf(part.model, part.assetFromModel);
      progress.advance();
    }
  }
  object.loadedSurface = known;
}

void StandIns::makeOccluder(SceneObject& object) {
  if (!object.makesOccluder) return;
  namingFile(object.file, [&] {
    requireFixedModel(object, "an automatic occluder");
    std::shared_ptr<const Occluder>& known = occluders_[object.asset.get()];
    if (!known) known = surface::makeOccluder(meshOf(object), instancesOf(object), listener_);
    object.loadedOccluder = known;
  });
}

}  // namespace terrazzo
