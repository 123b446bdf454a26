#include "terrazzo/scene/clean/splat_selection.h"

#include <fmt/format.h>
#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/optics.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/stream/streamed_model.h"

namespace terrazzo {
namespace {

using Mode = SplatQuery::Mode;

float opacityOfSplat(const Splats auto& splats, size_t index) { return opacityFromLogit(splats.opacityLogits[index]); }
float opacityOfSplat(const PointCloud& cloud, size_t index) { return cloud.colors.empty() ? 1 : cloud.colors[index].a; }

Vec3 colorOfSplat(const Splats auto& splats, size_t index) {
  return glm::clamp(colorFromDc(splats.shOf(index)[0]), 0.0F, 1.0F);
}
Vec3 colorOfSplat(const PointCloud& cloud, size_t index) {
  return cloud.colors.empty() ? Vec3(1) : Vec3(cloud.colors[index]);
}

// Each overload returns the function that tests a splat of `kind`, which `instance` places, by its index.

auto splatTest(SplatQuery::All /*all*/, const auto& /*kind*/, const Instance& /*instance*/) {
  return [](size_t) { return true; };
}

auto splatTest(const SplatQuery::InPicture& query, const auto& kind, const Instance& instance) {
  // A surface of splats is a layer of some thickness, and its median depth lies inside that layer.
  constexpr double kDepthSlack = 1.02;
  return [&, optics = Optics(query.camera),
          cameraFromModel = query.camera.cameraFromObject(instance.worldFromModel)](size_t index) {
    const Vec3d center = transformPoint(cameraFromModel, centerOf(kind, index));
    const double depth = optics.depthOf(center);
    if (!(depth > 0)) return false;
    const Vec2d place = optics.pixelOf(center);
    if (!(place.x >= 0 && place.x < query.area.width && place.y >= 0 && place.y < query.area.height)) return false;
    const glm::ivec2 pixel(place);
    if (*query.area.pixel(pixel.x, pixel.y) == 0) return false;
    const double surface = query.depth.empty() ? 0 : *query.depth.pixel(pixel.x, pixel.y);
    return surface == 0 || depth <= surface * kDepthSlack;
  };
}

auto splatTest(const Sphere& sphere, const auto& kind, const Instance& instance) {
  return [&](size_t index) {
    return glm::distance(transformPoint(instance.worldFromModel, centerOf(kind, index)), sphere.center) <=
           sphere.radius;
  };
}

auto splatTest(SplatQuery::LargerThan query, const auto& kind, const Instance& instance) {
  const double least = query.radius / largestStretch(Mat3d(instance.worldFromModel));
  return [&kind, least](size_t index) { return radiusOf(kind, index) > least; };
}

auto splatTest(SplatQuery::FainterThan query, const auto& kind, const Instance& /*instance*/) {
  return [&kind, query](size_t index) { return opacityOfSplat(kind, index) < query.opacity; };
}

auto splatTest(SplatQuery::OfColor query, const auto& kind, const Instance& instance) {
  return [&kind, query, tint = instance.style.tint](size_t index) {
    const Vec3 difference = glm::abs(colorOfSplat(kind, index) * tint - query.color);
    return std::max({difference.r, difference.g, difference.b}) <= query.tolerance;
  };
}

// Returns the mask of the instance's splats that are shown, and for which the function that `testOf` makes is true.
SplatMask shownWhere(const Instance& instance, const auto& testOf) {
  const CutoutTest cutouts(instance.style.cutouts, instance.worldFromModel);
  const auto ofKind = [&]<class Kind>(const Kind& kind) -> SplatMask {
    if constexpr (Splats<Kind> || std::is_same_v<Kind, PointCloud>) {
      const auto passes = testOf(kind);
      return {kind.size(), [&](size_t index) {
                return !masksOut(instance, index) && passes(index) &&
                       (!cutouts.cuts() || cutouts.keeps(centerOf(kind, index)));
              }};
    } else {
      return {0, [](size_t) { return false; }};
    }
  };
  return std::visit(ofKind, *instance.model);
}

SplatMask splatsPassing(const Instance& instance, const auto& test) {
  return shownWhere(instance, [&](const auto& kind) { return splatTest(test, kind, instance); });
}

bool isSelectedAfter(Mode mode, bool wasSelected, bool passes) {
  switch (mode) {
    case Mode::Add:
      return wasSelected || passes;
    case Mode::Subtract:
      return wasSelected && !passes;
    case Mode::Intersect:
      return wasSelected && passes;
    case Mode::Toggle:
      return wasSelected != passes;
    case Mode::Replace:
      break;
  }
  return passes;
}

// An object whose splats can be selected, with an instance for each of its parts.
struct Selectable {
  ObjectPath path;
  const SceneObject* object;
  std::vector<Instance> parts;
};

void findSelectable(const std::vector<SceneObject>& objects, const ObjectState& parent, ObjectPath path,
                    std::vector<Selectable>& found) {
  path.push_back(0);
  for (const SceneObject& object : objects) {
    const ObjectState state = stateOf(object, parent);
    if (state.visible && takesSubset(object) && !object.deform) {
      for (Instance& part : found.emplace_back(Selectable{path, &object, maskedPartsOf(object)}).parts) {
        part.worldFromModel = state.worldFromObject * part.worldFromModel;
        part.style = state.style;
      }
    }
    findSelectable(object.children, state, path, found);
    ++path.back();
  }
}

std::vector<Selectable> selectableIn(const Scene& scene, double time) {
  std::vector<Selectable> found;
  findSelectable(scene.objects, rootState(time), {}, found);
  return found;
}

std::vector<SceneObject>& siblingsAt(Scene& scene, const ObjectPath& path) {
  std::vector<SceneObject>* siblings = &scene.objects;
  for (const size_t index : std::span(path).first(path.size() - 1)) siblings = &siblings->at(index).children;
  return *siblings;
}

void giveSubset(SceneObject& object, const SharedSubset& subset, const std::filesystem::path& file) {
  object.subset = subsetPathFor(file, *object.asset, *subset);
  object.loadedSubset = subset;
}

std::string unusedPartName(const Scene& scene, const SceneObject& whole) {
  const std::string stem = (whole.name.empty() ? whole.file.stem().string() : whole.name) + " part";
  std::string name = stem;
  for (int number = 2; scene.find(name) != nullptr; ++number) name = fmt::format("{} {}", stem, number);
  return name;
}

}  // namespace

SplatSelection selectSplats(const Scene& scene, const SplatSelection& before, const SplatQuery& query) {
  const std::vector<Selectable> objects = selectableIn(scene, query.time);
  if (objects.empty()) {
    throw Error(
        "no splats can be selected; they must be shown, and not be bent, streamed, animated by their file, "
        "decoded from anchors, in one file with a mesh, or in an included scene");
  }
  SplatSelection after;
  for (const Selectable& each : objects) {
    std::vector<SplatMask> passing;
    passing.reserve(each.parts.size());
    for (const Instance& part : each.parts)
      passing.push_back(std::visit([&](const auto& test) { return splatsPassing(part, test); }, query.test));
    const auto found = before.find(each.path);
    const SplatSubset* old = found != before.end() ? found->second.get() : nullptr;
    const SharedSubset selected = subsetWhere(*each.object->asset, [&](size_t part, size_t index) {
      return isSelectedAfter(query.mode, old != nullptr && old->masks[part]->has(index), passing[part].has(index));
    });
    if (selected->count() > 0) after[each.path] = selected;
  }
  return after;
}

SplatSelection carriedOver(const SplatSelection& selection, const Scene& before, const Scene& after) {
  SplatSelection kept;
  if (selection.empty()) return kept;
  for (const Selectable& each : selectableIn(after, 0)) {
    const auto found = selection.find(each.path);
    if (found == selection.end()) continue;
    const SceneObject& old = locate(before, each.path, 0).value().object;
    const SceneObject& now = *each.object;
    if (old.asset == now.asset && old.subset == now.subset && old.style.cutouts == now.style.cutouts)
      kept.insert(*found);
  }
  return kept;
}

size_t countOf(const SplatSelection& selection) {
  size_t count = 0;
  for (const auto& [path, selected] : selection) count += selected->count();
  return count;
}

Scene withSplatsDeleted(Scene scene, const SplatSelection& selection, const std::filesystem::path& file) {
  for (const auto& entry : selection) {
    SceneObject& object = siblingsAt(scene, entry.first).at(entry.first.back());
    const auto stays = [&](size_t part, size_t index) {
      return (!object.loadedSubset || object.loadedSubset->masks[part]->has(index)) &&
             !entry.second->masks[part]->has(index);
    };
    giveSubset(object, subsetWhere(*object.asset, stays), file);
  }
  return scene;
}

Scene withSplatsSplitOff(Scene scene, const SplatSelection& selection, const std::filesystem::path& file) {
  scene = withSplatsDeleted(std::move(scene), selection, file);
  for (const auto& [path, selected] : selection) {
    std::vector<SceneObject>& siblings = siblingsAt(scene, path);
    SceneObject part = siblings.at(path.back());
    part.name = unusedPartName(scene, part);
    part.id = 0;
    part.children.clear();
    part.camera.reset();
    part.light.reset();
    giveSubset(part, selected, file);
    siblings.push_back(std::move(part));
  }
  return scene;
}

std::vector<Instance> selectedInstances(const Scene& scene, const SplatSelection& selection, double time) {
  std::vector<Instance> instances;
  if (selection.empty()) return instances;
  for (const Selectable& each : selectableIn(scene, time)) {
    const auto found = selection.find(each.path);
    if (found == selection.end()) continue;
    for (size_t part = 0; part < each.parts.size(); ++part)
      instances.emplace_back(each.parts[part]).mask = found->second->masks[part];
  }
  return instances;
}

size_t shownSplatCount(const Scene& scene, double time) {
  size_t count = 0;
  scene.forEachPlaced(
      [&](const PlacedObject& placed) {
        if (placed.object.streamed && placed.visible) count += placed.object.streamed->splatsLeftOnDisk;
      },
      time);
  for (const Instance& instance : scene.drawList(time).instances) {
    if (!takesMask(*instance.model)) continue;
    if (!instance.style.cutouts.empty()) {
      count += splatsPassing(instance, SplatQuery::All{}).count();
    } else {
      count += instance.mask ? instance.mask->count() : primitiveCount(*instance.model);
    }
  }
  return count;
}

double usualSplatRadius(const Scene& scene) {
  constexpr size_t kSamples = 1000;
  std::vector<double> radii;
  for (const Selectable& each : selectableIn(scene, 0)) {
    for (const Instance& part : each.parts) {
      const size_t count = primitiveCount(*part.model);
      const double stretch = largestStretch(Mat3d(part.worldFromModel));
      for (size_t index = 0; index < count; index += count / kSamples + 1)
        radii.push_back(stretch * std::visit([&](const auto& kind) { return radiusOf(kind, index); }, *part.model));
    }
  }
  return radii.empty() ? 0 : median(radii);
}

}  // namespace terrazzo
