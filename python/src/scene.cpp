#include "scene.h"

#include <fmt/format.h>

#include "arrays.h"
#include "calls.h"
#include "camera.h"
#include "frames.h"
#include "scene_json.h"
#include "terrazzo/core/error.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/convert.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo::python {
namespace {

namespace fs = std::filesystem;

using Addition = std::variant<AnyModel, ObjectHandle, fs::path>;

// A scene file must name the same model after the program has changed its folder.
void makeFilesAbsolute(Scene& scene) {
  const auto fix = [](fs::path& file) {
    if (!file.empty()) file = fs::absolute(file);
  };
  forEachObject(scene.objects, [&](SceneObject& object) {
    fix(object.file);
    fix(object.occluder);
    fix(object.subset);
    if (object.surface) fix(object.surface->file);
    if (object.deform) {
      ProxySource& source = object.deform->source;
      for (fs::path* file : {&source.proxy, &source.binding, &source.cameras, &object.deform->to}) fix(*file);
    }
    if (object.light) fix(object.light->file);
  });
  for (SceneLight& light : scene.lights) fix(light.file);
}

// `mayStream` lets a scene file ask for streaming. As with the commands, a level overrides that.
Scene loadedScene(std::span<const fs::path> paths, bool mayStream, const SceneKeywords& keywords = {}) {
  const ProgressListener listener = signalListener();
  const bool streams = keywords.streaming || (mayStream && !keywords.lod);
  Scene scene = released([&] {
    return streams ? loadStreamedScene(paths, keywords.streaming, listener)
                   : loadScene(paths, listener, {.lod = keywords.lod});
  });
  // Of a scene that is built up file by file, no one file has to be streamed.
  const auto streamer = scene.streamer;
  if (!mayStream || paths.empty()) scene.streamer.reset();
  warn(loadWarnings(scene));
  scene.streamer = streamer;
  return scene;
}

SceneObject objectOf(const Addition& source, const SceneKeywords& keywords = {}) {
  if (const auto* model = std::get_if<AnyModel>(&source)) {
    SceneObject object{.name = "model"};
    showModel(object, model->shared);
    return object;
  }
  if (const auto* original = std::get_if<ObjectHandle>(&source)) {
    std::vector<SceneObject> copy{original->read()};
    forEachObject(copy, [](SceneObject& object) { object.id = 0; });
    return std::move(copy.front());
  }
  const auto& given = std::get<fs::path>(source);
  const fs::path path = given.empty() ? given : fs::absolute(given);
  Scene scene = loadedScene({&path, 1}, false, keywords);
  if (scene.objects.size() == 1 && scene.objects.front().file == path) return std::move(scene.objects.front());
  return {.name = (path.has_filename() ? path : path.parent_path()).filename().string(),
          .file = fs::is_directory(path) ? path / kFolderScene : path,
          .included = std::make_shared<const Scene>(std::move(scene))};
}

std::string freeName(const Scene& scene, const std::string& wanted) {
  std::string name = wanted;
  for (int number = 2; scene.find(name) != nullptr; ++number) name = fmt::format("{} {}", wanted, number);
  return name;
}

Streaming checkedStreaming(nb::handle given) {
  Streaming streaming;
  readAsJson(given, "streaming", [&](const JsonField& field) { streaming = scene_file::readStreaming(field); });
  return streaming;
}

std::optional<JsonObject> streamingOf(const SceneHandle& scene) {
  if (!scene.read().streamer) return std::nullopt;
  return nb::borrow<nb::dict>(fromJson(scene_file::written(scene.read().streaming.value_or(Streaming()))));
}

void setStreaming(SceneHandle& scene, const JsonObject& given) {
  if (!scene.read().streamer)
    throw nb::value_error("this scene was loaded whole; open it with Scene(..., streaming={})");
  const Streaming streaming = checkedStreaming(given);
  scene.edit().streaming = streaming;
}

void makeScene(SceneHandle* self, const nb::args& inputs, const std::optional<ArrayLike>& background,
               const std::string& backend, std::optional<int> gpu, std::optional<int> lod,
               const std::optional<JsonObject>& streaming) {
  if (lod && streaming) throw nb::value_error("lod loads one fixed level, so it cannot be used with streaming");
  if (lod && *lod < 0) throw nb::value_error("lod must be 0 or more");
  const SceneKeywords keywords{backend, gpu, lod,
                               streaming ? std::optional(checkedStreaming(*streaming)) : std::nullopt};
  std::vector<fs::path> paths;
  std::vector<AnyModel> models;
  for (const nb::handle input : inputs) {
    if (nb::isinstance<AnyModel>(input)) {
      models.push_back(nb::cast<AnyModel>(input));
    } else if (!nb::try_cast(input, paths.emplace_back())) {
      throw nb::type_error(
          fmt::format("an input must be a path or a Model, not {}", nb::inst_name(input).c_str()).c_str());
    }
  }
  auto renderers = std::make_shared<RendererPool>(backend, gpu);
  Scene scene = loadedScene(paths, true, keywords);
  makeFilesAbsolute(scene);
  for (const AnyModel& model : models) {
    SceneObject object = objectOf(model);
    object.name = freeName(scene, object.name);
    scene.add(std::move(object));
  }
  if (background) scene.background = checkedColor(*background, "background");
  new (self) SceneHandle(std::move(scene), std::move(renderers));
  self->keywords = keywords;
}

bool holds(SceneHandle& scene, const NameOrObject& object) {
  if (const auto* name = std::get_if<std::string>(&object)) return scene.read().find(*name) != nullptr;
  const auto& handle = std::get<ObjectHandle>(object);
  return &handle.owner() == &scene && !handle.isRemoved();
}

ObjectHandle addObject(SceneHandle& scene, const std::optional<Addition>& source,
                       const std::optional<std::string>& name, const std::optional<NameOrObject>& parent,
                       const std::optional<ArrayLike>& translation, const std::optional<ArrayLike>& rotation,
                       const std::optional<ArrayLike>& scale) {
  SceneObject object = source ? objectOf(*source, SceneKeywords(scene.keywords)) : SceneObject{.name = "group"};
  if (name && (name->empty() || scene.read().find(*name) != nullptr))
    throw nb::value_error(fmt::format("the name '{}' is {}", *name, name->empty() ? "empty" : "taken").c_str());
  if (name || !object.name.empty()) object.name = name ? *name : freeName(scene.read(), object.name);
  if (translation) setTranslation(object, *translation);
  if (rotation) setRotation(object, *rotation);
  if (scale) setScale(object, *scale);
  return {scene, scene.add(std::move(object), parent ? objectIn(scene, *parent).path() : ObjectPath())};
}

// The object is moved for good, so that a program can go on from its translation.
void dropObject(SceneHandle& handle, const NameOrObject& given) {
  ObjectHandle dropped = objectIn(handle, given);
  Scene scene = handle.read();
  SceneObject& object = objectAt(scene, dropped.path());
  object.drops = true;
  const ProgressListener listener = signalListener();
  runReleased([&] { dropObjects(scene, listener); });
  if (object.drop.empty())
    throw Error(fmt::format("'{}' has nothing below it; check its place and the scene's up", object.name));
  SceneObject& own = dropped.edit();
  const Vec3d drop = object.drop.values.front();
  own.drops = false;
  own.placement.translation += drop;
  if (own.placement.matrix) (*own.placement.matrix)[3] += Vec4d(drop, 0);
  for (Vec3d& key : own.keyframes.translation.values) key += drop;
}

void saveScene(const SceneHandle& handle, const fs::path& path, double time, bool upright) {
  const std::shared_ptr<const Scene> scene = handle.snapshot();
  forEachObject(scene->objects, [&](const SceneObject& object) {
    if (namesSceneFile(path) && object.asset && object.file.empty()) {
      throw FileError(path,
                      fmt::format("a scene file only names its models, and '{}' is in no file; save the model and "
                                  "add that file, or save the scene as a model file",
                                  object.name));
    }
    if (!namesSceneFile(path) && object.streamed)
      throw FileError(path, fmt::format("'{}' is streamed, so only a part of it is in memory", object.name));
  });
  const Conversion conversion{.time = time, .saving = {.progress = signalListener()}, .upright = upright};
  warn(released([&] { return convert(*scene, path, conversion); }).saved.warnings, path);
}

std::vector<Camera> orbitOf(const SceneHandle& handle, int count, int width, int height, std::optional<double> fov,
                            const std::string& projection, bool inside) {
  if (count < 1 || count > static_cast<int>(Sequence::kMaxFrames))
    throw nb::value_error(fmt::format("count must be from 1 to {}", Sequence::kMaxFrames).c_str());
  Camera{.width = width, .height = height, .focal = Vec2d(1)}.validate();
  SequenceOptions options{.orbitViews = count,
                          .projection = projectionNamed(projection),
                          .size = glm::ivec2(width, height),
                          .progress = signalListener()};
  if (fov) options.fieldOfView = glm::radians(*fov);
  if (inside) options.viewpoint = Viewpoint::Inside;
  return released([&, scene = handle.snapshot()] {
    const Sequence sequence = planSequence(*scene, options);
    std::vector<Camera> cameras(sequence.frames);
    for (size_t view = 0; view < cameras.size(); ++view) cameras[view] = sequence.camera(view);
    return cameras;
  });
}

std::vector<std::string> namesIn(const SceneHandle& scene) {
  std::vector<std::string> names;
  forEachObject(scene.read().objects, [&](const SceneObject& object) {
    if (!object.name.empty()) names.push_back(object.name);
  });
  return names;
}

nb::typed<nb::dict, int, std::string> idsIn(const SceneHandle& scene) {
  nb::dict ids;
  scene.read().forEachPlaced([&](const PlacedObject& placed) { ids[nb::int_(placed.id)] = placed.object.name; });
  return ids;
}

nb::typed<nb::dict, std::string, Camera> camerasIn(const SceneHandle& scene, double time) {
  nb::dict cameras;
  for (const auto& [name, camera] : scene.read().cameras(time)) {
    if (!cameras.contains(name.c_str())) cameras[name.c_str()] = Camera(camera);
  }
  return cameras;
}

void setUp(SceneHandle& scene, const ArrayLike& value) {
  const Vec3d up = checkedDirection(value, "up");
  scene.edit().up = up;
}

}  // namespace

std::shared_ptr<const Scene> sceneOf(const Source& source) {
  if (const auto* handle = std::get_if<SceneHandle*>(&source)) {
    forEachObject((*handle)->read().objects, [](const SceneObject& object) {
      if (object.streamed)
        throw Error(fmt::format("'{}' is streamed; give its file in place of the scene", object.name));
    });
    return (*handle)->snapshot();
  }
  if (const auto* path = std::get_if<fs::path>(&source))
    return std::make_shared<const Scene>(loadedScene({path, 1}, false));
  return std::make_shared<const Scene>(Scene{.objects = {objectOf(std::get<AnyModel>(source))}});
}

void bindScene(nb::module_& module) {
  const auto color = nb::make_tuple("color");
  nb::class_<SceneHandle>(module, "Scene",
                          "A tree of objects that place models. It may be changed freely between frames.")
      .def(
          "__init__", makeScene, "inputs"_a, "background"_a = nb::none(), "backend"_a = "cpu", "gpu"_a = nb::none(),
          "lod"_a = nb::none(), "streaming"_a = nb::none(),
          nb::sig("def __init__(self, *inputs: str | os.PathLike | Model, "
                  "background: numpy.typing.ArrayLike | None = None, backend: str = 'cpu', "
                  "gpu: int | None = None, lod: int | None = None, streaming: dict[str, float] | None = None) -> None"),
          "Takes model files, scene files, runs' folders and models. Objects from files come first. A streamed\n"
          "SOG is loaded whole at the level `lod`, or on demand for each camera if `streaming` is given.")
      .def_prop_rw("streaming", streamingOf, setStreaming,
                   "The streaming settings (budget, spacing, cache_mb) that differ from the defaults, or None if the\n"
                   "scene was loaded whole.")
      .def(
          "__getitem__", [](SceneHandle& scene, const std::string& name) { return ObjectHandle(scene, name); },
          "name"_a, "Returns the first object with this name. Parents are searched before their children.")
      .def("__contains__", holds, "name"_a)
      .def_prop_ro(
          "objects", [](SceneHandle& scene) { return childrenAt(scene, {}); },
          "The objects at the top of the tree, named or not.")
      .def(
          "__iter__",
          [](const SceneHandle& scene) -> nb::typed<nb::iterator, std::string> {
            return nb::iter(nb::cast(namesIn(scene)));
          },
          "Iterates over the objects' names, with parents before their children.")
      .def("add", addObject, "source"_a = nb::none(), nb::kw_only(), "name"_a = nb::none(), "parent"_a = nb::none(),
           "translation"_a = nb::none(), "rotation"_a = nb::none(), "scale"_a = nb::none(),
           "Adds a model, a file or another instance of an object. Without a source, it adds an empty group.")
      .def(
          "remove",
          [](SceneHandle& scene, const NameOrObject& object) { scene.remove(objectIn(scene, object).path()); },
          "name"_a, "Removes an object with its children. The others keep their ids.")
      .def("drop", dropObject, "name"_a, "Lowers an object until it rests on what lies below it.")
      .def_prop_rw(
          "background",
          [](const SceneHandle& scene) { return arrayOf(Vec3d(scene.read().background.value_or(Vec3(0)))); },
          [](SceneHandle& scene, const ArrayLike& value) {
            const Vec3 checked = checkedColor(value, "background");
            scene.edit().background = checked;
          },
          nb::rv_policy::reference)
      .def_prop_rw(
          "up", [](const SceneHandle& scene) { return arrayOf(scene.read().upDirection()); }, setUp,
          nb::rv_policy::reference)
      .def_prop_ro("ids", idsIn, "Maps each value of the id layer to its object's name.")
      .def_prop_ro(
          "duration", [](const SceneHandle& scene) { return scene.read().duration(); },
          "The length of the scene's animation, in seconds.")
      .def("cameras", camerasIn, "time"_a = 0.0, "Returns the cameras that the scene files define, by name.")
      .def("orbit", orbitOf, "count"_a, nb::kw_only(), "width"_a = 1280, "height"_a = 720, "fov"_a = nb::none(),
           "projection"_a = "pinhole", "inside"_a = false,
           "Returns cameras on a circle around the scene, or with `inside` cameras that look around from its\n"
           "centre. `fov` is in degrees, across the shorter side.")
      .def(
          "set_backend",
          [](SceneHandle& scene, const std::string& backend, std::optional<int> gpu) {
            scene.renderers = std::make_shared<RendererPool>(backend, gpu);
            scene.keywords.backend = backend;
            scene.keywords.gpu = gpu;
          },
          "backend"_a, nb::kw_only(), "gpu"_a = nb::none(),
          "`backend` is cpu, gpu, auto or reference. `gpu` is an index among `devices().gpus`.")
      .def_prop_ro(
          "device", [](const SceneHandle& scene) { return scene.renderers->device(); },
          "The device that drew the last frame, or that will draw the first.")
      .def("render", renderView, "camera"_a, "layers"_a = color, nb::kw_only(), "time"_a = 0.0, "out"_a = nb::none(),
           "device"_a = "cpu",
           "Draws any of the layers color, float_color, depth, median_depth, normal and id, and releases the GIL\n"
           "meanwhile. `out` maps layer names to existing arrays to draw into. If `device` is cuda, the other\n"
           "layers are returned as CudaArrays.")
      .def("render", renderViews, "camera"_a, "layers"_a = color, nb::kw_only(), "time"_a = 0.0, "out"_a = nb::none(),
           "device"_a = "cpu", "Draws several cameras of the same size. Each layer gains a first axis for the views.")
      .def("save", saveScene, "path"_a, nb::kw_only(), "time"_a = 0.0, "upright"_a = false,
           "Writes a scene file if `path` ends in .json, or else one model file of the scene at `time`.\n"
           "`upright` bakes in the scene's up, floor, north and scale in metres.");
}

}  // namespace terrazzo::python
