#include <fmt/format.h>

#include <array>

#include "terrazzo/core/error.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::scene_file {
namespace {

constexpr std::array<std::string_view, 2> kShapes{"box", "ellipsoid"};
constexpr std::array<std::string_view, 2> kSplatDepths{"plane", "center"};
constexpr int64_t kLargestFrameNumber = 1'000'000'000'000'000;

void checkDepth(int depth) {
  if (depth > kMaxSceneDepth) throw Error(fmt::format("objects are nested more than {} deep", kMaxSceneDepth));
}

Style readStyle(const JsonField& object) {
  Style style;
  if (const auto tint = object.find("tint")) style.tint = readVector(*tint, 0);
  if (const auto scale = object.find("splat_scale")) style.splatScale = readAmount(*scale);
  if (const auto scale = object.find("opacity_scale")) style.opacityScale = readAmount(*scale);
  if (const auto order = object.find("sh_order")) style.shOrder = static_cast<int>(order->integer(0, kMaxShDegree));
  if (const auto only = object.find("sh_only")) style.shOnly = only->boolean();
  if (const auto variance = object.find("filter_variance")) {
    style.filterVariance = readAmount(*variance);
    if (*style.filterVariance < Style::kMinFilterVariance || *style.filterVariance > Style::kMaxFilterVariance)
      variance->fail("must be from 0.01 to 0.75");
  }
  if (const auto depth = object.find("splat_depth")) style.depthAtCenter = knownName(*depth, kSplatDepths) == 1;
  if (const auto cutouts = object.find("cutouts")) {
    for (const JsonField& item : cutouts->items()) style.cutouts.push_back(readCutout(item));
  }
  return style;
}

void putStyle(Written& object, const Style& style) {
  const Style usual;
  putUnlessUsual(object, "tint", style.tint, usual.tint);
  putUnlessUsual(object, "splat_scale", style.splatScale, usual.splatScale);
  putUnlessUsual(object, "opacity_scale", style.opacityScale, usual.opacityScale);
  putUnlessUsual<int64_t>(object, "sh_order", style.shOrder, usual.shOrder);
  putUnlessUsual(object, "sh_only", style.shOnly, usual.shOnly);
  putIfSet(object, "filter_variance", style.filterVariance);
  if (style.depthAtCenter) object["splat_depth"] = kSplatDepths[1];
  for (const Cutout& cutout : style.cutouts) object["cutouts"].push_back(written(cutout));
}

bool isAuto(const JsonField& field) { return field.json() == "auto"; }

ObjectSurface readSurface(const JsonField& field, const Context& context) {
  if (field.json().is_string()) return {.file = isAuto(field) ? "" : readPath(field, context.folder)};
  if (!field.json().is_object()) field.fail(R"(must be "auto", a path, or an object with a file and a band)");
  requireKnownKeys(field, {"file", "band"});
  ObjectSurface surface;
  if (const auto file = field.find("file")) surface.file = readPath(*file, context.folder);
  if (const auto band = field.find("band")) surface.band = readPositive(*band);
  return surface;
}

Written writtenSurface(const ObjectSurface& surface, const Context& context) {
  Written object = Written::object();
  if (!surface.file.empty()) object["file"] = written(surface.file, context.folder);
  putIfSet(object, "band", surface.band);
  return object.empty() ? Written("auto") : object;
}

SceneObject readObject(const JsonField& field, const Context& context, int depth) {
  checkDepth(depth);
  requireKnownKeys(field, {"name",      "id",          "file",        "flipbook",        "play",
                           "occluder",  "translation", "rotation",    "scale",           "matrix",
                           "visible",   "opacity",     "tint",        "splat_scale",     "opacity_scale",
                           "sh_order",  "sh_only",     "cutouts",     "camera",          "light",
                           "keyframes", "deform",      "children",    "occluder_margin", "filter_variance",
                           "surface",   "drop",        "splat_depth", "subset"});
  SceneObject object{.placement = readPlacement(field), .style = readStyle(field)};
  if (const auto name = field.find("name")) object.name = name->string();
  if (const auto file = field.find("file")) object.file = readPath(*file, context.folder);
  if (object.file.empty())
    refuseKeys(field, {"id", "flipbook", "play", "deform", "surface", "subset"}, "an object without a file");
  if (const auto id = field.find("id")) object.id = static_cast<uint32_t>(id->integer(1, kMaxObjectId));
  if (const auto flipbook = field.find("flipbook")) object.flipbook = readFlipbook(*flipbook);
  if (const auto play = field.find("play")) object.playback = readPlayback(*play);
  if (const auto deform = field.find("deform")) object.deform = readDeform(*deform, context);
  if (const auto surface = field.find("surface")) object.surface = readSurface(*surface, context);
  if (const auto subset = field.find("subset")) object.subset = readPath(*subset, context.folder);
  if (const auto drop = field.find("drop")) object.drops = drop->boolean();
  if (const auto occluder = field.find("occluder")) {
    object.makesOccluder = isAuto(*occluder);
    if (!object.makesOccluder) object.occluder = readPath(*occluder, context.folder);
    if (object.makesOccluder && object.file.empty()) occluder->fail("cannot be 'auto' for an object without a file");
  } else {
    refuseKeys(field, {"occluder_margin"}, "an object without an occluder");
  }
  if (const auto margin = field.find("occluder_margin")) object.occluderMargin = readNumber(*margin, 0);
  if (const auto visible = field.find("visible")) object.visible = visible->boolean();
  if (const auto opacity = field.find("opacity")) object.opacity = readAmount(*opacity, 1);
  if (const auto camera = field.find("camera")) object.camera = readCamera(*camera, context);
  if (const auto light = field.find("light")) object.light = readLight(*light, context);
  if (const auto keyframes = field.find("keyframes")) object.keyframes = readKeyframes(*keyframes, object);
  if (const auto children = field.find("children")) {
    for (const JsonField& child : children->items()) object.children.push_back(readObject(child, context, depth + 1));
  }
  return object;
}

void putContent(Written& result, const SceneObject& object, const Context& context) {
  if (object.file.empty()) {
    if (object.asset || object.included) throw Error("an object's model was never in a file; save the model first");
    return;
  }
  putUnlessUsual<int64_t>(result, "id", object.id, 0);
  result["file"] = written(object.file, context.folder);
  if (!object.subset.empty()) result["subset"] = written(object.subset, context.folder);
  if (object.flipbook) result["flipbook"] = written(*object.flipbook);
  if (object.playback != Playback{}) result["play"] = written(object.playback);
  if (object.deform) result["deform"] = written(*object.deform, context);
  if (object.surface) result["surface"] = writtenSurface(*object.surface, context);
}

Written writtenObject(const SceneObject& object, const Context& context, int depth) {
  checkDepth(depth);
  Written result = Written::object();
  if (!object.name.empty()) result["name"] = object.name;
  putContent(result, object, context);
  if (!object.occluder.empty()) result["occluder"] = written(object.occluder, context.folder);
  if (object.makesOccluder) result["occluder"] = "auto";
  if (result.contains("occluder")) putIfSet(result, "occluder_margin", object.occluderMargin);
  putPlacement(result, object.placement);
  putUnlessUsual(result, "drop", object.drops, false);
  putUnlessUsual(result, "visible", object.visible, true);
  putUnlessUsual(result, "opacity", object.opacity, 1.0F);
  putStyle(result, object.style);
  if (object.camera) result["camera"] = written(*object.camera, context);
  if (object.light) result["light"] = written(*object.light, context);
  if (Written keyframes = written(object.keyframes); !keyframes.empty()) result["keyframes"] = std::move(keyframes);
  for (const SceneObject& child : object.children)
    result["children"].push_back(writtenObject(child, context, depth + 1));
  return result;
}

}  // namespace

Cutout readCutout(const JsonField& field) {
  requireKnownKeys(field, {"shape", "removes", "translation", "rotation", "scale", "matrix"});
  const auto removes = field.find("removes");
  return {.shape = static_cast<Cutout::Shape>(knownName(field["shape"], kShapes)),
          .worldFromShape = readPlacement(field).parentFromObject(),
          .removes = removes && removes->boolean()};
}

Written written(const Cutout& cutout) {
  Written object{{"shape", kShapes.at(static_cast<size_t>(cutout.shape))}};
  putUnlessUsual(object, "removes", cutout.removes, false);
  const Mat4d& matrix = cutout.worldFromShape;
  const Placement upright{.translation = Vec3d(matrix[3]), .scale = {matrix[0][0], matrix[1][1], matrix[2][2]}};
  putPlacement(object, upright.parentFromObject() == matrix ? upright : Placement{.matrix = matrix});
  return object;
}

FlipbookOptions readFlipbook(const JsonField& field) {
  requireKnownKeys(field, {"fps", "first", "last"});
  FlipbookOptions options;
  if (const auto fps = field.find("fps")) options.fps = readPositive(*fps);
  if (const auto first = field.find("first")) options.first = first->integer(0, kLargestFrameNumber);
  if (const auto last = field.find("last")) options.last = last->integer(0, kLargestFrameNumber);
  return options;
}

Written written(const FlipbookOptions& options) {
  Written object{{"fps", written(options.fps)}};
  putIfSet(object, "first", options.first);
  putIfSet(object, "last", options.last);
  return object;
}

std::vector<SceneObject> readObjects(const JsonField& list, const Context& context) {
  std::vector<SceneObject> objects;
  for (const JsonField& item : list.items()) objects.push_back(readObject(item, context, 1));
  return objects;
}

Written written(const std::vector<SceneObject>& objects, const Context& context) {
  Written list = Written::array();
  for (const SceneObject& object : objects) list.push_back(writtenObject(object, context, 1));
  return list;
}

}  // namespace terrazzo::scene_file
