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
    const bool areAsMany = own.before.size() == own.after.size();
    for (size_t k = 0; k < own.before.size(); ++k) {
      const size_t index = own.before[k];
      if (areAsMany) {
        counterparts[index] = own.after[k];
      } else if (const auto same = std::ranges::find(own.after, before[index].model, &Instance::model);
                 same != own.after.end()) {
        counterparts[index] = *same;
        own.after.erase(same);
      }
    }
  }
  return counterparts;
}

}  // namespace terrazzo::sensors
