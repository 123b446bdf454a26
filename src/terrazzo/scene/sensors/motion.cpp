#include "terrazzo/scene/sensors/motion.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "terrazzo/deform/transfer.h"

namespace terrazzo::sensors {
namespace {

Mat4d matrixBetween(const Mat4d& from, const Mat4d& to, double share) {
  if (from == to) return from;
  // A mirror goes into the stretch, so that what is left is a rotation.
  const auto turnOf = [](const Mat3d& linear) {
    const Mat3d factor = orthogonalFactor(linear);
    return factor * glm::sign(glm::determinant(factor));
  };
  const Mat3d first = turnOf(Mat3d(from));
  const Mat3d last = turnOf(Mat3d(to));
  const Mat3d stretch = glm::transpose(first) * Mat3d(from) * (1 - share) + glm::transpose(last) * Mat3d(to) * share;
  Mat4d result(glm::mat3_cast(glm::normalize(glm::slerp(glm::quat_cast(first), glm::quat_cast(last), share))) *
               stretch);
  result[3] = from[3] + (to[3] - from[3]) * share;
  return result;
}

std::vector<Vec3> vectorsBetween(std::vector<Vec3> from, const std::vector<Vec3>& to, double share) {
  if (from.size() != to.size()) return from;
  for (size_t i = 0; i < from.size(); ++i) from[i] += (to[i] - from[i]) * static_cast<float>(share);
  return from;
}

// A mesh that is deformed or posed is a new model with the same triangles.
void morphTowards(Instance& instance, const Instance& end, double share) {
  const auto* from = std::get_if<Mesh>(instance.model.get());
  const auto* to = std::get_if<Mesh>(end.model.get());
  if (from == nullptr || to == nullptr || from == to || instance.deformation) return;
  if (from->triangles != to->triangles || from->positions == to->positions) return;
  Mesh mesh = *from;
  mesh.positions = vectorsBetween(std::move(mesh.positions), to->positions, share);
  mesh.normals = vectorsBetween(std::move(mesh.normals), to->normals, share);
  instance.model = terrazzo::share(std::move(mesh));
}

// An instance without a pose has its proxy at rest.
void deformTowards(Instance& instance, const Instance& end, double share) {
  const auto* from = dynamic_cast<const ProxyPose*>(instance.deformation.get());
  const auto* to = dynamic_cast<const ProxyPose*>(end.deformation.get());
  if ((from == nullptr && to == nullptr) || instance.model != end.model) return;
  if (from != nullptr && to != nullptr && from->binding() != to->binding()) return;
  const std::shared_ptr<const Binding> binding = (from != nullptr ? from : to)->binding();
  const auto verticesOf = [&](const ProxyPose* pose) -> const std::vector<Vec3>& {
    return pose != nullptr ? pose->moved().positions() : binding->proxy().positions();
  };
  instance.deformation =
      std::make_shared<const ProxyPose>(binding, vectorsBetween(verticesOf(from), verticesOf(to), share));
}

void moveTowards(Instance& instance, const Instance& end, double share) {
  instance.worldFromModel = matrixBetween(instance.worldFromModel, end.worldFromModel, share);
  std::vector<Cutout>& cutouts = instance.style.cutouts;
  for (size_t i = 0; i < cutouts.size() && cutouts.size() == end.style.cutouts.size(); ++i)
    cutouts[i].worldFromShape = matrixBetween(cutouts[i].worldFromShape, end.style.cutouts[i].worldFromShape, share);
  deformTowards(instance, end, share);
  morphTowards(instance, end, share);
}

// Moves each object within its parent, so that the children of one that turns go along arcs. Returns false if the two
// trees are not of the same objects.
bool placeTowards(std::vector<SceneObject>& objects, const std::vector<SceneObject>& ends, double share) {
  if (objects.size() != ends.size()) return false;
  for (size_t i = 0; i < objects.size(); ++i) {
    SceneObject& object = objects[i];
    const SceneObject& end = ends[i];
    if (object.name != end.name || object.keyframes != end.keyframes || object.playback != end.playback ||
        object.style.cutouts != end.style.cutouts || object.drop != end.drop)
      return false;
    if (object.placement != end.placement) {
      if (object.keyframes != ObjectKeyframes{}) return false;
      object.placement = {
          .matrix = matrixBetween(object.placement.parentFromObject(), end.placement.parentFromObject(), share)};
    }
    if (!placeTowards(object.children, end.children, share)) return false;
  }
  return true;
}

}  // namespace

Camera Motion::cameraAt(double share) const {
  const Mat4d pose = matrixBetween(start.camera.pose(), end.camera.pose(), share);
  Camera camera = start.camera;
  camera.position = pose[3];
  camera.worldFromCamera = pose;
  return camera;
}

DrawList Motion::drawListAt(double share) const {
  const double time = std::lerp(start.time, end.time, share);
  const Camera camera = cameraAt(share);
  DrawList list = start.scene.drawList(time, camera);
  if (&start.scene == &end.scene) return list;
  const DrawList last = end.scene.drawList(time, camera);
  const std::vector<const Instance*> counterparts = counterpartsOf(list.instances, last.instances);
  for (size_t i = 0; i < counterparts.size(); ++i) {
    if (counterparts[i] != nullptr) moveTowards(list.instances[i], *counterparts[i], share);
  }
  if (Scene placed = start.scene; placeTowards(placed.objects, end.scene.objects, share)) {
    const std::vector<Instance> jointed = placed.drawList(time, camera).instances;
    for (size_t i = 0; i < list.instances.size() && jointed.size() == list.instances.size(); ++i) {
      list.instances[i].worldFromModel = jointed[i].worldFromModel;
      list.instances[i].style.cutouts = jointed[i].style.cutouts;
    }
  }
  list.occluders.clear();  // they would stay behind, and hide what their objects no longer do
  return list;
}

std::vector<const Instance*> counterpartsOf(std::span<const Instance> before, std::span<const Instance> after) {
  struct Namesakes {
    std::vector<size_t> before;
    std::vector<const Instance*> after;
  };
  std::map<uint32_t, Namesakes> byId;
  for (size_t i = 0; i < before.size(); ++i) byId[before[i].id].before.push_back(i);
  for (const Instance& instance : after) byId[instance.id].after.push_back(&instance);
  std::vector<const Instance*> counterparts(before.size());
  for (auto& [id, own] : byId) {
    if (own.before.size() == own.after.size()) {
      for (size_t k = 0; k < own.before.size(); ++k) counterparts[own.before[k]] = own.after[k];
      continue;
    }
    std::erase_if(own.before, [&](size_t index) {
      const auto still = std::ranges::find_if(own.after, [&](const Instance* other) {
        return other->model == before[index].model && other->worldFromModel == before[index].worldFromModel;
      });
      if (still == own.after.end()) return false;
      counterparts[index] = *still;
      own.after.erase(still);
      return true;
    });
    for (const size_t index : own.before) {
      const SharedModel& model = before[index].model;
      const auto isRival = [&](size_t other) { return before[other].model == model; };
      if (std::ranges::count_if(own.before, isRival) == 1 &&
          std::ranges::count(own.after, model, &Instance::model) == 1)
        counterparts[index] = *std::ranges::find(own.after, model, &Instance::model);
    }
  }
  return counterparts;
}

}  // namespace terrazzo::sensors
