// What a pickle holds of a scene: its scene file's text, and beside that all that such a file cannot say.
#pragma once

#include "scene.h"
#include "stored_values.h"

namespace terrazzo::python {

struct ObjectExtras {
  uint32_t id = 0;
  SharedModel model;  // one that is in no file
  Vec3d up{0, 1, 0};
  std::shared_ptr<const Binding> binding;  // from SceneObject.deform()
  std::vector<Vec3> vertices;
  Track<Vec3d> drop;
};

struct SceneForm {
  std::string document;
  std::vector<ObjectExtras> objects;  // parents before children
  std::string backend;
  std::optional<int> gpu;
  std::optional<int> lod;
  bool streamsAdditions = false;
};

template <>
struct Stored<ObjectExtras> {
  static void fieldsOf(ObjectExtras& object, auto& field) {
    field("id", object.id);
    field("model", object.model);
    field("up", object.up);
    field("binding", object.binding);
    field("vertices", object.vertices);
    field("drop", object.drop);
  }
};

template <>
struct Stored<SceneForm> {
  static void fieldsOf(SceneForm& scene, auto& field) {
    field("document", scene.document);
    field("objects", scene.objects);
    field("backend", scene.backend);
    field("gpu", scene.gpu);
    field("lod", scene.lod);
    field("streams_additions", scene.streamsAdditions);
  }
};

SceneForm formOfScene(const SceneHandle& handle);

// Reads the scene's files again, and opens its device.
SceneHandle sceneOfForm(const SceneForm& form);

}  // namespace terrazzo::python
