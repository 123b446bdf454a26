#include "terrazzo/core/alpha.h"
#include "terrazzo/core/color.h"
#include "terrazzo/io/formats/common/texture_files.h"
#include "terrazzo/io/formats/common/texture_images.h"
#include "terrazzo/io/formats/gltf/gltf.h"
#include "terrazzo/io/formats/gltf/material_writer.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo {
namespace gltf {
namespace {

Vec3d axisLengths(const Mat3d& linear) {
  return {glm::length(linear[0]), glm::length(linear[1]), glm::length(linear[2])};
}

// A node has no shear. For splats, a mirror and a stretch are undefined or poorly supported as well.
bool fitsNode(const Mat3d& linear, bool splats) {
  constexpr double kTolerance = 1e-6;
  const Vec3d lengths = axisLengths(linear);
  for (int axis = 0; axis < 3; ++axis) {
    const int next = (axis + 1) % 3;
    if (!(std::abs(glm::dot(linear[axis], linear[next])) < kTolerance * lengths[axis] * lengths[next])) return false;
    if (splats && std::abs(lengths[axis] - lengths[next]) > kTolerance * lengths[axis]) return false;
  }
  return !splats || glm::determinant(linear) > 0;
}

Json nodeOf(size_t mesh, const Mat4d& sceneFromNode) {
  Json node{{"mesh", mesh}};
  const Mat3d linear(sceneFromNode);
  if (Vec3d(sceneFromNode[3]) != Vec3d(0)) node["translation"] = asJson(Vec3d(sceneFromNode[3]));
  if (linear == Mat3d(1)) return node;
  Vec3d scale = axisLengths(linear);
  if (glm::determinant(linear) < 0) scale.x = -scale.x;
  const Quatd turn =
      glm::normalize(glm::quat_cast(Mat3d(linear[0] / scale.x, linear[1] / scale.y, linear[2] / scale.z)));
  node["rotation"] = asJson(glm::clamp(Vec4d(turn.x, turn.y, turn.z, turn.w), -1.0, 1.0));
  node["scale"] = asJson(scale);
  return node;
}

bool isUsable(const Vec3& normal) { return std::isnormal(glm::dot(normal, normal)); }

// glTF allows no zero normal. It stands for a flat face.
void repairNormals(Mesh& mesh) {
  if (mesh.normals.empty()) return;
  for (const Triangle& triangle : mesh.triangles) {
    const Vec3d first = mesh.positions[triangle.x];
    for (int corner = 0; corner < 3; ++corner) {
      Vec3& normal = mesh.normals[triangle[corner]];
      if (!isUsable(normal))
        normal = glm::normalize(
            glm::cross(Vec3d(mesh.positions[triangle.y]) - first, Vec3d(mesh.positions[triangle.z]) - first));
    }
  }
}

class Writer {
 public:
  explicit Writer(std::span<const Instance> instances) {
    for (const Instance& instance : instances) ++uses_[{instance.model.get(), instance.opacity}];
  }

  void add(const Instance& instance) {
    if (std::visit([](const auto& kind) { return kind.size() == 0; }, *instance.model)) return;
    const Look look{instance.model.get(), instance.opacity};
    const bool splats = std::holds_alternative<Gaussians>(*instance.model);
    // Splats that are placed once are baked, since some tools ignore their node, or do not rotate SH with it.
    if (fitsNode(Mat3d(instance.worldFromModel), splats) && (!splats || uses_[look] > 1)) {
      const auto [mesh, isNew] = meshOfLook_.try_emplace(look);
      if (isNew) mesh->second = addMesh({instance.model, Mat4d(1), instance.opacity});
      output_.add("nodes", nodeOf(mesh->second, instance.worldFromModel));
      return;
    }
    Instance baked = instance;
    Mat4d sceneFromNode(1);
    if (isFarOut(baked.worldFromModel[3])) std::swap(baked.worldFromModel[3], sceneFromNode[3]);
    output_.add("nodes", nodeOf(addMesh(baked), sceneFromNode));
  }

  Losses write(OutputFile& file) && {
    std::move(output_).write(file);
    return {{lost_.begin(), lost_.end()}, clipped_};
  }

 private:
  size_t addMesh(const Instance& instance) {
    const Json primitive = std::visit([&](const auto& kind) { return primitiveOf(kind, instance); }, *instance.model);
    return output_.add("meshes", {{"primitives", Json::array({primitive})}});
  }

  template <class Kind>
  const Kind& keep(SharedModel model) {
    return std::get<Kind>(*kept_.emplace_back(std::move(model)));
  }

  template <class Kind>
  Json vertexAttributes(const Kind& model, bool encoded) {
    const size_t count = model.positions.size();
    Json attributes{{"POSITION", output_.addPositions(model.positions)}};
    if (!model.normals.empty()) {
      attributes["NORMAL"] = output_.addAttribute(count, [&model](size_t i) {
        return isUsable(model.normals[i]) ? glm::normalize(model.normals[i]) : Vec3(0, 1, 0);
      });
    }
    if (model.colors.empty()) return attributes;
    const auto inRange = [](const Vec4& color) { return glm::clamp(color, 0.0F, 1.0F); };
    clipped_["color"] +=
        std::ranges::count_if(model.colors, [&](const Vec4& color) { return inRange(color) != color; });
    attributes["COLOR_0"] = output_.addAttribute(
        count, [=, &model](size_t i) { return inRange(encoded ? linearColor(model.colors[i]) : model.colors[i]); });
    return attributes;
  }

  Json primitiveOf(const Mesh& source, const Instance& instance) {
    Mesh made = withPlainMaterial(transformed(source, instance.worldFromModel), instance.opacity);
    std::vector<std::string> warnings;
    removeUnusableTextures(made, warnings);
    lost_.insert(warnings.begin(), warnings.end());
    const Texture& color = made.material.baseColorTexture;
    if (made.material.alphaMode != source.material.alphaMode && color && hasAlpha(*color.image)) {
      lost_.insert("a faded object now blends by the alpha of its texture too");
    }
    repairNormals(made);
    if (!made.uvs[1].empty()) made.uvs[0].resize(made.positions.size(), Vec2(0));  // sets must start from 0

    const Mesh& mesh = keep<Mesh>(share(std::move(made)));
    Json attributes = vertexAttributes(mesh, false);
    for (size_t set = 0; set < mesh.uvs.size() && !mesh.uvs[set].empty(); ++set) {
      const std::span<const Vec2> uvs = mesh.uvs[set];
      attributes["TEXCOORD_" + std::to_string(set)] =
          output_.addAttribute(uvs.size(), [uvs](size_t i) { return uvs[i]; });
    }
    return {{"attributes", attributes},
            {"indices", output_.addIndices(mesh.triangles)},
            {"material", materials_.add(mesh.material)}};
  }

  Json primitiveOf(const TriangleSplats& source, const Instance& instance) {
    return primitiveOf(meshOf(source), instance);
  }

  Json primitiveOf(const Anchors& /*source*/, const Instance& instance) {
    return primitiveOf(Gaussians(), withAnchorsBaked(instance));
  }

  Json primitiveOf(const PointCloud& /*source*/, const Instance& instance) {
    std::vector<std::string> none;  // a lone model loses nothing
    const auto& cloud = keep<PointCloud>(bakedPoints({&instance, 1}, none));
    const bool seeThrough = std::ranges::any_of(cloud.colors, [](const Vec4& color) { return color.a < 1; });
    const Material material{.shading = Shading::Unlit, .alphaMode = seeThrough ? AlphaMode::Blend : AlphaMode::Opaque};
    return {
        {"attributes", vertexAttributes(cloud, true)}, {"mode", Mode::Points}, {"material", materials_.add(material)}};
  }

  Json primitiveOf(const Gaussians& /*source*/, const Instance& instance) {
    std::vector<std::string> none;
    const auto& splats = keep<Gaussians>(bakedGaussians({&instance, 1}, none));
    if (splats.antialiased)
      lost_.insert("the anti-aliased mode is left out: glTF has none, so small splats look bolder");
    Json attributes{{"POSITION", output_.addPositions(splats.positions)}};
    const auto set = [&](const std::string& name, auto valueOf) {
      attributes[name] = output_.addAttribute(splats.size(), valueOf);
    };
    set("COLOR_0", [&splats](size_t i) {  // for viewers that show only points
      const Vec4 color = linearColor(Vec4(colorFromDc(splats.shOf(i)[0]), opacityFromLogit(splats.opacityLogits[i])));
      return glm::u8vec4(byteFromUnit(color.r), byteFromUnit(color.g), byteFromUnit(color.b), byteFromUnit(color.a));
    });
    set(splatAttribute("ROTATION"), [&splats](size_t i) {
      const Quatd turn = glm::normalize(Quatd(splats.rotations[i]));
      return Vec4(turn.x, turn.y, turn.z, turn.w);
    });
    set(splatAttribute("SCALE"), [&splats](size_t i) { return glm::exp(splats.logScales[i]); });
    set(splatAttribute("OPACITY"), [&splats](size_t i) { return opacityFromLogit(splats.opacityLogits[i]); });
    for (int k = 0; k < shCoefficientCount(splats.shDegree); ++k) {
      set(splatAttribute(shAttributeName(k)), [&splats, k](size_t i) { return splats.shOf(i)[k]; });
    }
    Json primitive{{"attributes", attributes}, {"mode", Mode::Points}};
    primitive["extensions"][output_.use(kSplatExtension)] = {{"kernel", "ellipse"},
                                                             {"colorSpace", "srgb_rec709_display"}};
    return primitive;
  }

  using Look = std::pair<const Model*, float>;  // with its opacity

  Output output_;
  std::set<std::string> lost_;
  std::map<std::string, size_t> clipped_;
  MaterialWriter materials_{output_, lost_};
  std::map<Look, size_t> uses_;
  std::map<Look, size_t> meshOfLook_;
  std::vector<SharedModel> kept_;  // until the output has read their arrays
};

}  // namespace
}  // namespace gltf

Losses writeGltf(OutputFile& file, std::span<const Instance> instances, const SaveOptions& /*options*/) {
  gltf::Writer writer(instances);
  for (const Instance& instance : instances) writer.add(instance);
  return std::move(writer).write(file);
}

}  // namespace terrazzo
