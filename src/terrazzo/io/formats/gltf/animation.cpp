#include "terrazzo/io/formats/gltf/animation.h"

#include <cassert>

#include <fmt/format.h>

#include "terrazzo/core/finite.h"
#include "terrazzo/io/formats/gltf/accessor.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::gltf {
namespace {

constexpr std::string_view kVisiblePath = "extensions/KHR_node_visibility/visible";

Vec4d finite(const Vec4d& value, const JsonField& source) {
  if (!isFinite(value)) source.fail("holds a value that is NaN or infinite");
  return value;
}

Interpolation interpolationOf(const JsonField& sampler) {
  const std::string_view name = stringOr(sampler, "interpolation", "LINEAR");
  if (name == "LINEAR") return Interpolation::Linear;
  if (name == "STEP") return Interpolation::Step;
  if (name == "CUBICSPLINE") return Interpolation::Cubic;
  sampler["interpolation"].fail(fmt::format("must be LINEAR, STEP or CUBICSPLINE, not {}", excerpt(name)));
}

// Exporters do repeat a time, for a jump, though the specification says not to.
std::vector<double> readTimes(const Document& document, const JsonField& input) {
  const Accessor accessor(document, input, 1, 1);
  if (accessor.size() == 0) input.fail("has no times");
  document.chargeElements(accessor.size());
  std::vector<double> times(accessor.size());
  for (size_t key = 0; key < times.size(); ++key) times[key] = finite(accessor.at(key), input).x;
  const auto early = std::ranges::is_sorted_until(times);
  if (early != times.end()) input.fail(fmt::format("must rise, but time {:g} follows {:g}", *early, *(early - 1)));
  return times;
}

template <class Value>
Value valueFrom(const Vec4d& stored) {
  if constexpr (std::is_same_v<Value, double>) {
    return stored.x;
  } else if constexpr (std::is_same_v<Value, Quatd>) {
    return {stored.w, stored.x, stored.y, stored.z};
  } else {
    return stored;
  }
}

// A sampler holds `count` tracks, with their values side by side for each time.
template <class Value>
std::vector<Track<Value>> readTracks(const Document& document, const JsonField& sampler, size_t count = 1) {
  constexpr int kComponents = sizeof(Value) / sizeof(double);  // NOLINT(bugprone-sizeof-expression): 1 for a scalar
  const Track<Value> blank{.times = readTimes(document, sampler["input"]), .interpolation = interpolationOf(sampler)};
  const bool cubic = blank.interpolation == Interpolation::Cubic;
  const size_t rowsPerKey = cubic ? 3 : 1;  // the tangent in, the value, the tangent out
  const JsonField output = sampler["output"];
  const Accessor accessor(document, output, kComponents, kComponents);
  if (const size_t needed = blank.times.size() * rowsPerKey * count; accessor.size() != needed) {
    output.fail(fmt::format("has {} values, but its {} times need {}", accessor.size(), blank.times.size(), needed));
  }
  document.chargeElements(accessor.size());
  std::vector<Track<Value>> tracks(count, blank);
  for (size_t key = 0; key < blank.times.size(); ++key) {
    for (size_t track = 0; track < count; ++track) {
      const auto row = [&](size_t i) {
        return valueFrom<Value>(finite(accessor.at((key * rowsPerKey + i) * count + track), output));
      };
      tracks[track].values.push_back(row(cubic ? 1 : 0));
      if (cubic) tracks[track].tangents.push_back({row(0), row(2)});
    }
  }
  return tracks;
}

Track<Quatd> readRotations(const Document& document, const JsonField& sampler) {
  Track<Quatd> track = readTracks<Quatd>(document, sampler).front();
  for (Quatd& rotation : track.values) {
    if (glm::length(rotation) == 0) sampler["output"].fail("holds a zero quaternion");
    rotation = glm::normalize(rotation);
  }
  return track;
}

// The specification forbids a matrix on a node that is animated, but exporters write one.
void splitMatrix(Rig::Node& node) {
  if (!node.matrix) return;
  Mat3d linear(*node.matrix);
  const double mirror = glm::determinant(linear) < 0 ? -1 : 1;
  linear[0] *= mirror;
  node.translation = (*node.matrix)[3];
  node.rotation = glm::normalize(glm::quat_cast(orthogonalFactor(linear)));
  node.scale = {mirror * glm::length(linear[0]), glm::length(linear[1]), glm::length(linear[2])};
  node.matrix.reset();
}

size_t morphTargetCount(const JsonField& mesh) {
  size_t count = 0;
  for (const JsonField& primitive : mesh["primitives"].items()) {
    count = std::max(count, itemsOf(primitive, "targets").size());
  }
  return count;
}

struct Target {
  size_t node;
  std::string path;
};

// Returns nothing unless the target is a property of a node. KHR_animation_pointer writes those as "/nodes/N/PATH".
std::optional<Target> targetOf(const Document& document, const JsonField& target) {
  if (const auto node = target.find("node")) return Target{document.index("nodes", *node), target["path"].string()};
  constexpr std::string_view kPrefix = "/nodes/";
  std::string_view pointer = stringOr(orEmpty(extension(target, "KHR_animation_pointer")), "pointer", "");
  if (!pointer.starts_with(kPrefix)) return std::nullopt;
  pointer.remove_prefix(kPrefix.size());
  const size_t slash = pointer.find('/');
  const int64_t node = parseInteger(pointer.substr(0, slash)).value_or(-1);
  if (node < 0 || node >= std::ssize(document.all("nodes"))) target.fail("points to a node that does not exist");
  return Target{static_cast<size_t>(node), std::string(pointer.substr(slash + 1))};
}

// Returns whether `target` is something that can be played.
bool readChannel(const Document& document, const JsonField& sampler, const Target& target, Rig::Motion& motion) {
  if (target.path == "translation") {
    motion.translation = readTracks<Vec3d>(document, sampler).front();
  } else if (target.path == "rotation") {
    motion.rotation = readRotations(document, sampler);
  } else if (target.path == "scale") {
    motion.scale = readTracks<Vec3d>(document, sampler).front();
  } else if (target.path == kVisiblePath) {
    motion.visible = readTracks<double>(document, sampler).front();
    motion.visible.interpolation = Interpolation::Step;
  } else if (target.path == "weights") {
    const auto mesh = document.all("nodes")[target.node].find("mesh");
    const size_t count = mesh ? morphTargetCount(document.item("meshes", *mesh)) : 0;
    if (count > 0) motion.morphWeights = readTracks<double>(document, sampler, count);
  } else {
    return false;
  }
  return true;
}

}  // namespace

void readClips(const Document& document, Rig& rig, Asset& asset) {
  assert(rig.nodes.size() == document.all("nodes").size() && "the rig needs its nodes first");
  for (const JsonField& animation : document.all("animations")) {
    Asset::Clip clip{std::string(stringOr(animation, "name", ""))};
    Rig::Motions& motions = rig.clips.emplace_back();
    const std::vector<JsonField> samplers = itemsOf(animation, "samplers");
    for (const JsonField& channel : itemsOf(animation, "channels")) {
      const size_t index = asSize(channel["sampler"]);
      if (index >= samplers.size()) {
        channel["sampler"].fail(fmt::format("is {}, but there are only {} samplers", index, samplers.size()));
      }
      clip.duration = std::max(clip.duration, readTimes(document, samplers[index]["input"]).back());
      const std::optional<Target> target = targetOf(document, channel["target"]);
      if (!target || !readChannel(document, samplers[index], *target, motions[target->node])) {
        asset.warnings.emplace_back("animations of anything but transforms, morph weights and visibility are ignored");
      }
    }
    for (const auto& [node, motion] : motions) {
      if (motion.moves()) splitMatrix(rig.nodes[node]);
    }
    asset.clips.push_back(std::move(clip));
  }
}

Rig::Skin readSkin(const Document& document, const JsonField& skin) {
  Rig::Skin joints;
  for (const JsonField& joint : skin["joints"].items()) joints.push_back({document.index("nodes", joint)});
  if (joints.empty()) skin["joints"].fail("must not be empty");
  const auto reference = skin.find("inverseBindMatrices");
  if (!reference) return joints;
  const Accessor inverseBinds(document, *reference, 16, 16);
  if (inverseBinds.size() < joints.size()) reference->fail("are fewer than the joints");
  for (size_t joint = 0; joint < joints.size(); ++joint) {
    for (int column = 0; column < 4; ++column) {
      joints[joint].jointFromBind[column] = finite(inverseBinds.at(joint, Vec4d(0), 4 * column), *reference);
    }
  }
  return joints;
}

std::vector<double> morphWeightsAtRest(const JsonField& node, const JsonField& mesh) {
  std::vector<double> weights;
  for (const JsonField& weight : itemsOf(node.find("weights") ? node : mesh, "weights")) {
    weights.push_back(weight.number());
  }
  weights.resize(morphTargetCount(mesh));
  return weights;
}

}  // namespace terrazzo::gltf
