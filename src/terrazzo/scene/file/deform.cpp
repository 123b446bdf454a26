#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/file/tracks.h"

namespace terrazzo::scene_file {
namespace {

constexpr std::array<std::string_view, 2> kBindBy{"corners", "center"};
constexpr std::array<std::string_view, 4> kModifierTypes{"bend", "twist", "taper", "stretch"};
constexpr std::array<std::string_view, 2> kBodyTypes{"soft", "cloth"};

double readAnyNumber(const JsonField& field) { return readNumber(field); }
Vec3d readAnyVector(const JsonField& field) { return readVector(field); }

// A value, or an object of keyframes.
template <class Value>
Animated<Value> readAnimated(const JsonField& field, Value (*readValue)(const JsonField&), const Value& usual) {
  return field.json().is_object() ? Animated<Value>{usual, readKeys<Value>(field, readValue)}
                                  : Animated<Value>{readValue(field)};
}

template <class Value>
Written writtenAnimated(const Animated<Value>& animated) {
  return animated.keys.empty() ? written(animated.value) : written(animated.keys);
}

ProxySource readSource(const JsonField& field, const Context& context) {
  ProxySource source;
  if (const auto proxy = field.find("proxy")) source.proxy = readPath(*proxy, context.folder);
  if (const auto placement = field.find("proxy_placement")) {
    requireKnownKeys(*placement, {"translation", "rotation", "scale", "matrix"});
    source.placement = readPlacement(*placement);
  }
  if (const auto faces = field.find("faces"))
    source.faces = faces->integer(ProxySource::kMinFaces, ProxySource::kMaxFaces);
  if (const auto binding = field.find("binding")) source.binding = readPath(*binding, context.folder);
  if (const auto cameras = field.find("cameras")) source.cameras = readPath(*cameras, context.folder);
  if (const auto by = field.find("bind")) source.by = static_cast<BindBy>(knownName(*by, kBindBy));
  if (!source.proxy.empty()) refuseKeys(field, {"faces"}, "a proxy that is given");
  if (!source.binding.empty()) refuseKeys(field, {"faces", "cameras", "bind"}, "a saved binding");
  return source;
}

void putSource(Written& object, const ProxySource& source, const Context& context) {
  if (!source.proxy.empty()) object["proxy"] = written(source.proxy, context.folder);
  if (source.placement != Placement{}) putPlacement(object["proxy_placement"], source.placement);
  if (!source.binding.empty()) {
    object["binding"] = written(source.binding, context.folder);
    return;
  }
  if (source.proxy.empty() && source.faces != ProxySource::kUsualFaces) object["faces"] = source.faces;
  if (!source.cameras.empty()) object["cameras"] = written(source.cameras, context.folder);
  if (source.by != BindBy::Corners) object["bind"] = kBindBy.at(static_cast<size_t>(source.by));
}

const char* amountKey(Modifier::Type type) {
  return type == Modifier::Type::Bend || type == Modifier::Type::Twist ? "angle" : "factor";
}

Modifier readModifier(const JsonField& field) {
  requireKnownKeys(field, {"type", "angle", "factor", "axis", "toward", "origin", "length"});
  Modifier modifier{.type = static_cast<Modifier::Type>(knownName(field["type"], kModifierTypes))};
  const std::string_view key = amountKey(modifier.type);
  refuseKeys(field, {key == "angle" ? "factor" : "angle"}, "a " + field["type"].string());
  if (modifier.type != Modifier::Type::Bend) refuseKeys(field, {"toward"}, "a " + field["type"].string());
  modifier.amount = readAnimated(field[key], readAnyNumber, 0.0);
  if (const auto axis = field.find("axis")) modifier.axis = readDirection(*axis);
  if (const auto toward = field.find("toward")) modifier.toward = readDirection(*toward);
  if (const auto origin = field.find("origin")) modifier.origin = readVector(*origin);
  if (const auto length = field.find("length")) modifier.length = readPositive(*length);
  return modifier;
}

Written writtenModifier(const Modifier& modifier) {
  Written object{{"type", kModifierTypes.at(static_cast<size_t>(modifier.type))},
                 {amountKey(modifier.type), writtenAnimated(modifier.amount)}};
  putIfSet(object, "axis", modifier.axis);
  if (modifier.type == Modifier::Type::Bend) putIfSet(object, "toward", modifier.toward);
  putIfSet(object, "origin", modifier.origin);
  putIfSet(object, "length", modifier.length);
  return object;
}

Handle readHandle(const JsonField& field) {
  requireKnownKeys(field, {"region", "translation", "rotation"});
  Handle handle{readCutout(field["region"])};
  if (const auto move = field.find("translation")) handle.translation = readAnimated(*move, readAnyVector, Vec3d(0));
  if (const auto turn = field.find("rotation")) handle.rotation = readAnimated(*turn, readRotation, Quatd(1, 0, 0, 0));
  return handle;
}

Written writtenHandle(const Handle& handle) {
  Written object{{"region", written(handle.region)}};
  if (handle.translation != Handle().translation) object["translation"] = writtenAnimated(handle.translation);
  if (handle.rotation != Handle().rotation) object["rotation"] = writtenAnimated(handle.rotation);
  return object;
}

ScenePhysics readPhysics(const JsonField& field) {
  requireKnownKeys(field, {"type", "stiffness", "bending", "resolution", "damping", "friction", "duration", "velocity",
                           "pins", "gravity", "floor", "colliders"});
  ScenePhysics physics;
  physics.type = static_cast<Physics::Type>(knownName(field["type"], kBodyTypes));
  if (physics.type == Physics::Type::Soft) refuseKeys(field, {"bending"}, "a soft body");
  if (physics.type == Physics::Type::Cloth) refuseKeys(field, {"resolution"}, "cloth");
  if (const auto value = field.find("stiffness")) {
    physics.stiffness = readNumber(*value, Physics::kMinStiffness, Physics::kMaxStiffness);
  }
  if (const auto value = field.find("bending")) physics.bending = readNumber(*value, 0, 1);
  if (const auto value = field.find("resolution"))
    physics.resolution = static_cast<int>(value->integer(1, Physics::kMaxResolution));
  if (const auto value = field.find("damping")) physics.damping = readNumber(*value, 0);
  if (const auto value = field.find("friction")) physics.friction = readNumber(*value, 0, Physics::kMaxFriction);
  if (const auto value = field.find("duration")) physics.duration = readNumber(*value, 0, Physics::kMaxDuration);
  if (const auto value = field.find("velocity")) physics.velocity = readVector(*value);
  if (const auto value = field.find("gravity")) physics.gravity = readAnimated(*value, readAnyVector, Vec3d(0));
  if (const auto value = field.find("floor")) physics.floor = readNumber(*value);
  if (const auto pins = field.find("pins")) {
    for (const JsonField& item : pins->items()) physics.pins.push_back(readCutout(item));
  }
  if (const auto colliders = field.find("colliders")) {
    std::vector<std::string>& names = physics.colliders.emplace();
    for (const JsonField& item : colliders->items()) names.push_back(item.string());
  }
  return physics;
}

Written writtenPhysics(const ScenePhysics& physics) {
  const Physics usual;
  Written object{{"type", kBodyTypes.at(static_cast<size_t>(physics.type))}};
  putIfSet(object, "stiffness", physics.stiffness);
  if (physics.type == Physics::Type::Cloth) putUnlessUsual(object, "bending", physics.bending, usual.bending);
  if (physics.type == Physics::Type::Soft)
    putUnlessUsual<int64_t>(object, "resolution", physics.resolution, usual.resolution);
  putUnlessUsual(object, "damping", physics.damping, usual.damping);
  putUnlessUsual(object, "friction", physics.friction, usual.friction);
  putUnlessUsual(object, "duration", physics.duration, usual.duration);
  putUnlessUsual(object, "velocity", physics.velocity, usual.velocity);
  if (physics.gravity) object["gravity"] = writtenAnimated(*physics.gravity);
  putIfSet(object, "floor", physics.floor);
  for (const Region& pin : physics.pins) object["pins"].push_back(written(pin));
  if (physics.colliders) object["colliders"] = *physics.colliders;
  return object;
}

}  // namespace

Deform readDeform(const JsonField& field, const Context& context) {
  requireKnownKeys(field, {"proxy", "proxy_placement", "faces", "binding", "cameras", "bind", "to", "flipbook",
                           "amount", "handles", "iterations", "modifiers", "physics"});
  Deform deform{readSource(field, context)};
  if (const auto to = field.find("to")) deform.to = readPath(*to, context.folder);
  if (deform.to.empty()) refuseKeys(field, {"flipbook", "amount"}, "a deform without 'to'");
  if (const auto flipbook = field.find("flipbook")) deform.flipbook = readFlipbook(*flipbook);
  if (const auto amount = field.find("amount")) deform.amount = readAnimated(*amount, readAnyNumber, 1.0);
  if (const auto handles = field.find("handles")) {
    for (const JsonField& item : handles->items()) deform.handles.push_back(readHandle(item));
    if (deform.handles.size() > HandleSolver::kMaxHandles) {
      handles->fail(fmt::format("has more than {} items", HandleSolver::kMaxHandles));
    }
  }
  if (!deform.handles.empty()) refuseKeys(field, {"to"}, "a proxy that handles move");
  if (const auto value = field.find("iterations"))
    deform.iterations = static_cast<int>(value->integer(1, Deform::kMaxIterations));
  if (const auto modifiers = field.find("modifiers")) {
    for (const JsonField& item : modifiers->items()) deform.modifiers.push_back(readModifier(item));
  }
  if (const auto physics = field.find("physics")) deform.physics = readPhysics(*physics);
  return deform;
}

Written written(const Deform& deform, const Context& context) {
  Written object = Written::object();
  putSource(object, deform.source, context);
  if (!deform.to.empty()) {
    object["to"] = written(deform.to, context.folder);
    if (deform.flipbook) object["flipbook"] = written(*deform.flipbook);
    if (deform.amount != Deform().amount) object["amount"] = writtenAnimated(deform.amount);
  }
  for (const Handle& handle : deform.handles) object["handles"].push_back(writtenHandle(handle));
  putUnlessUsual<int64_t>(object, "iterations", deform.iterations, HandleSolver::kUsualIterations);
  for (const Modifier& modifier : deform.modifiers) object["modifiers"].push_back(writtenModifier(modifier));
  if (deform.physics) object["physics"] = writtenPhysics(*deform.physics);
  return object;
}

}  // namespace terrazzo::scene_file
