#include "stored_scene.h"

#include "calls.h"
#include "terrazzo/scene/deform/deformer.h"
#include "terrazzo/scene/file/load_tree.h"
#include "terrazzo/scene/file/parts.h"

namespace terrazzo::python {
namespace {

// The document is that of a file in the root, so that its paths do not depend on the present folder.
constexpr const char* kDocumentPlace = "/scene.json";

Scene treeOf(const std::string& text) {
  const Json document = parseJson(asBytes(text));
  return scene_file::readScene(JsonField(document), kDocumentPlace);
}

// Leaves in the object only what a scene file can say.
ObjectExtras takeExtras(SceneObject& object) {
  ObjectExtras extras{.id = object.id, .drop = object.drop};
  if (!object.asset || !object.file.empty()) return extras;
  extras.model = object.asset->parts.front().model;
  extras.up = object.asset->up;
  if (object.deform) {
    extras.binding = object.deformer->bound().bindings.front();
    extras.vertices = object.deformer->driven(*object.deform, object.playback, extras.up, 0);
  }
  object.asset.reset();
  return extras;
}

void giveExtras(SceneObject& object, const ObjectExtras& extras) {
  object.id = extras.id;
  object.drop = extras.drop;
  if (!extras.model) return;
  object.asset = std::make_shared<const Asset>(Asset{.parts = {{.model = wholeModel(extras.model)}}, .up = extras.up});
  if (!extras.binding) return;
  object.deform.emplace();
  object.deformer =
      std::make_shared<const Deformer>(std::make_shared<const BoundModel>(extras.binding), extras.vertices);
}

}  // namespace

SceneForm formOfScene(const SceneHandle& handle) {
  const SceneKeywords& keywords = handle.keywords;
  SceneForm form{.backend = keywords.backend,
                 .gpu = keywords.gpu,
                 .lod = keywords.lod,
                 .streamsAdditions = keywords.streaming.has_value()};
  Scene tree = handle.read();
  forEachObject(tree.objects, [&](SceneObject& object) { form.objects.push_back(takeExtras(object)); });
  try {
    form.document = scene_file::writtenScene(tree, kDocumentPlace).dump();
  } catch (const Json::type_error&) {
    throw Error("a name in the scene is not UTF-8");
  }
  treeOf(form.document);  // what could not be unpickled is refused now
  return form;
}

SceneHandle sceneOfForm(const SceneForm& form) {
  auto renderers = std::make_shared<RendererPool>(form.backend, form.gpu);
  const ProgressListener listener = signalListener();
  Scene scene =
      released([&] { return loadTree(treeOf(form.document), "a pickled scene", listener, {.lod = form.lod}); });
  size_t next = 0;
  forEachObject(scene.objects, [&](SceneObject& object) { giveExtras(object, form.objects.at(next++)); });
  SceneHandle handle(std::move(scene), std::move(renderers));
  handle.keywords = {form.backend, form.gpu, form.lod,
                     form.streamsAdditions ? std::optional(Streaming()) : std::nullopt};
  return handle;
}

}  // namespace terrazzo::python
