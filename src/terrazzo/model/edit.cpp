#include "terrazzo/model/edit.h"
#include "terrazzo/model/anchor_baking.h"
#include "terrazzo/model/deformation.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "terrazzo/core/color.h"
#include "terrazzo/model/sh_texture.h"
#include "terrazzo/model/strays.h"

namespace terrazzo {
namespace {

using Indices = std::vector<size_t>;
using Dropped = std::map<std::string, size_t>;

std::string nounFor(const Gaussians& /*kind*/) { return "splats"; }
std::string nounFor(const TriangleSplats& /*kind*/) { return "triangle splats"; }
std::string nounFor(const Mesh& /*kind*/) { return "triangles"; }
std::string nounFor(const PointCloud& /*kind*/) { return "points"; }
std::string nounFor(const Anchors& /*kind*/) { return "anchors"; }

Vec3d centerOf(const auto& kind, size_t index) { return kind.positions[index]; }

Vec3d centerOf(const TriangleSplats& splats, size_t splat) { return splats.centerOf(splat); }

Vec3d centerOf(const Mesh& mesh, size_t face) {
  Vec3d sum(0);
  for (int corner = 0; corner < 3; ++corner) sum += mesh.positions[mesh.triangles[face][corner]];
  return sum / 3.0;
}

// An optional array that is empty stays so.
template <class T>
std::vector<T> picked(const std::vector<T>& values, const Indices& indices) {
  std::vector<T> result(values.empty() ? 0 : indices.size());
  for (size_t i = 0; i < result.size(); ++i) result[i] = values[indices[i]];
  return result;
}

Gaussians shapesOf(const Gaussians& splats, const Indices& kept) {
  return {.antialiased = splats.antialiased,
          .positions = picked(splats.positions, kept),
          .logScales = picked(splats.logScales, kept),
          .rotations = picked(splats.rotations, kept)};
}

TriangleSplats shapesOf(const TriangleSplats& splats, const Indices& kept) {
  TriangleSplats result{.sigmas = picked(splats.sigmas, kept)};
  for (const size_t splat : kept) std::ranges::copy(splats.cornersOf(splat), std::back_inserter(result.positions));
  return result;
}

template <Splats Kind>
Kind subset(const Kind& splats, const Indices& kept, int shDegree) {
  Kind result = shapesOf(splats, kept);
  result.shDegree = shDegree;
  result.opacityLogits = picked(splats.opacityLogits, kept);
  result.sh.reserve(kept.size() * result.shCount());
  for (const size_t splat : kept) {
    std::ranges::copy(splats.shOf(splat).first(result.shCount()), std::back_inserter(result.sh));
  }
  return result;
}

Mesh subset(const Mesh& mesh, const Indices& faces) {
  constexpr uint32_t kUnused = std::numeric_limits<uint32_t>::max();
  std::vector<uint32_t> newFromOld(mesh.positions.size(), kUnused);
  std::vector<Triangle> triangles = picked(mesh.triangles, faces);
  Indices vertices;
  for (Triangle& triangle : triangles) {
    for (int corner = 0; corner < 3; ++corner) {
      uint32_t& vertex = newFromOld[triangle[corner]];
      if (vertex == kUnused) {
        vertex = vertices.size();
        vertices.push_back(triangle[corner]);
      }
      triangle[corner] = vertex;
    }
  }
  return {.positions = picked(mesh.positions, vertices),
          .triangles = std::move(triangles),
          .normals = picked(mesh.normals, vertices),
          .uvs = {picked(mesh.uvs[0], vertices), picked(mesh.uvs[1], vertices)},
          .colors = picked(mesh.colors, vertices),
          .faceColors = picked(mesh.faceColors, faces),
          .material = mesh.material};
}

ShTexture subset(const ShTexture& texture, const Indices& faces, int degree) {
  const TexelLayout& layout = *texture.layout;
  Mesh shape = subset(Mesh{layout.positions(), layout.triangles()}, faces);
  ShTexture result =
      ShTexture::blank(std::make_shared<const TexelLayout>(std::move(shape.positions), std::move(shape.triangles),
                                                           picked(layout.grids(), faces)),
                       degree);
  result.ewa = texture.ewa;
  uint16_t* next = result.halves.data();
  for (const size_t face : faces) {
    for (size_t texel = layout.firstTexelOf(face); texel < layout.firstTexelOf(face + 1); ++texel) {
      for (size_t channel = 0; channel < 3; ++channel)
        next = std::copy_n(&texture.halvesOf(texel)[channel * texture.coefficients()], result.coefficients(), next);
    }
  }
  return result;
}

// Its faces are turned back for the while, so that its vertices get the numbers that those of its texture do.
Mesh shMeshSubset(Mesh mesh, const Indices& faces, int degree) {
  const bool mirrored = mesh.shMirrored;
  if (mirrored) mesh.turnFacesOver();
  Mesh result = subset(mesh, faces);
  result.shTexture = std::make_shared<const ShTexture>(subset(*mesh.shTexture, faces, degree));
  if (mirrored) result.turnFacesOver();
  return result;
}

PointCloud subset(const PointCloud& cloud, const Indices& kept) {
  return {picked(cloud.positions, kept), picked(cloud.colors, kept), picked(cloud.normals, kept)};
}

// The primitives of an instance that are left so far. The model is copied once, at the end.
class Selection {
 public:
  explicit Selection(Instance instance)
      : instance_(std::move(instance)), kept_(std::visit([](const auto& kind) { return kind.size(); }, model())) {
    for (size_t i = 0; i < kept_.size(); ++i) kept_[i] = i;
  }

  const Model& model() const { return *instance_.model; }
  const Indices& kept() const { return kept_; }
  float opacity() const { return instance_.opacity; }

  Vec3d center(size_t index) const {
    const Vec3d inModel = std::visit([&](const auto& kind) { return centerOf(kind, index); }, model());
    return transformPoint(instance_.worldFromModel, inModel);
  }

  // Asks `drops` about each primitive in turn.
  void dropIf(std::string_view reason, Dropped& dropped, const auto& drops) {
    const size_t count = std::erase_if(kept_, drops);
    const std::string noun = std::visit([](const auto& kind) { return nounFor(kind); }, model());
    if (count > 0) dropped[noun + " " + std::string(reason)] += count;
  }

  Instance result(int maxShDegree) const {
    Instance instance = instance_;
    instance.model = std::visit([&](const auto& kind) { return keptOf(kind, maxShDegree); }, model());
    return instance;
  }

 private:
  SharedModel keptOf(const PointCloud& cloud, int /*maxShDegree*/) const {
    return kept_.size() == cloud.size() ? instance_.model : share(subset(cloud, kept_));
  }
  SharedModel keptOf(const Anchors& anchors, int /*maxShDegree*/) const {
    return kept_.size() == anchors.size() ? instance_.model : share(anchors.picked(kept_));
  }
  SharedModel keptOf(const Mesh& mesh, int maxShDegree) const {
    const int degree = mesh.shTexture ? mesh.shTexture->degree : 0;
    if (kept_.size() == mesh.size() && degree <= maxShDegree) return instance_.model;
    return share(mesh.shTexture ? shMeshSubset(mesh, kept_, std::min(degree, maxShDegree)) : subset(mesh, kept_));
  }
  SharedModel keptOf(const Splats auto& splats, int maxShDegree) const {
    if (kept_.size() == splats.size() && splats.shDegree <= maxShDegree) return instance_.model;
    return share(subset(splats, kept_, std::min(splats.shDegree, maxShDegree)));
  }

  Instance instance_;
  Indices kept_;
};

void crop(Selection& selection, const Edits& edits, Dropped& dropped) {
  if (const auto& box = edits.box) {
    selection.dropIf("outside the box", dropped, [&](size_t index) {
      const Vec3d center = selection.center(index);
      return glm::clamp(center, box->min, box->max) != center;
    });
  }
  if (const auto& sphere = edits.sphere) {
    selection.dropIf("outside the sphere", dropped, [&](size_t index) {
      return glm::distance(selection.center(index), sphere->center) > sphere->radius;
    });
  }
}

void dropFaint(Selection& selection, double minOpacity, Dropped& dropped) {
  const auto drop = [&]<class Kind>(const Kind& kind) {
    if constexpr (Splats<Kind>) {
      selection.dropIf("that are faint", dropped, [&](size_t splat) {
        return opacityFromLogit(kind.opacityLogits[splat]) * selection.opacity() < minOpacity;
      });
    } else if constexpr (std::is_same_v<Kind, Anchors>) {
      throw Error("anchors have no opacity of their own to choose by; convert them to Gaussians");
    }
  };
  if (minOpacity > 0) std::visit(drop, selection.model());
}

void dropStrays(std::vector<Selection>& selections, double factor, Dropped& dropped, const ProgressListener& listener) {
  const auto canStray = [](const Selection& selection) { return !std::holds_alternative<Mesh>(selection.model()); };
  std::vector<Vec3d> centers;
  for (const Selection& selection : selections) {
    if (!canStray(selection)) continue;
    for (const size_t index : selection.kept()) centers.push_back(selection.center(index));
  }
  const std::vector<bool> strays = findStrays(centers, factor, listener);
  size_t next = 0;
  for (Selection& selection : selections) {
    if (canStray(selection)) selection.dropIf("that stray", dropped, [&](size_t) { return strays[next++]; });
  }
}

void scaleSplat(Gaussians& splats, size_t splat, float factor) { splats.logScales[splat] += std::log(factor); }

void scaleSplat(TriangleSplats& splats, size_t splat, float factor) {
  const Vec3d center = splats.centerOf(splat);
  for (Vec3& corner : splats.cornersOf(splat)) corner = glm::mix(center, Vec3d(corner), factor);
}

void restyle(Splats auto& splats, const Style& style) {
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    scaleSplat(splats, splat, style.splatScale);
    float& logit = splats.opacityLogits[splat];
    if (style.opacityScale != 1) logit = logitFromOpacity(opacityFromLogit(logit) * style.opacityScale);
    const std::span<Vec3> sh = splats.shOf(splat);
    if (style.shOnly) sh[0] = Vec3(0);
    if (style.tint == Vec3(1)) continue;
    sh[0] = dcFromColor(colorFromDc(sh[0]) * style.tint);
    for (Vec3& coefficient : sh.subspan(1)) coefficient *= style.tint;
  }
}

void restyle(PointCloud& cloud, const Style& style) {
  cloud.colors.resize(cloud.size(), Vec4(1));
  for (Vec4& color : cloud.colors) {
    color = {Vec3(color) * style.tint, std::min(1.0F, color.a * style.opacityScale)};
  }
}

void restyle(Mesh& mesh, const Style& style) {
  Material& material = mesh.material;
  const Vec4 tint(style.tint, 1);
  const auto tinted = [&](const Vec4& linear) { return glm::min(linearColor(encodedColor(linear) * tint), 1.0F); };
  material.baseColor = material.shading == Shading::Stored ? material.baseColor * tint : tinted(material.baseColor);
  material.emissive *= Vec3(linearColor(tint));
}

}  // namespace

Instance withStyleBaked(Instance instance, Dropped& dropped) {
  instance = withDeformationBaked(std::move(instance));
  const Style style = std::exchange(instance.style, {});
  validate(style);
  const bool isMesh = std::holds_alternative<Mesh>(*instance.model);
  if (isMesh ? style.tint == Vec3(1) : style == Style{}) return instance;
  instance = withAnchorsBaked(std::move(instance));
  Selection selection(instance);
  if (!isMesh) {
    const CutoutTest test(style.cutouts, Mat4d(1));
    selection.dropIf("that are cut out", dropped, [&](size_t index) { return !test.keeps(selection.center(index)); });
  }
  Model model = *selection.result(isMesh ? kMaxShDegree : style.shOrder).model;
  const auto restyleKind = [&]<class Kind>(Kind& kind) {
    if constexpr (!std::is_same_v<Kind, Anchors>) restyle(kind, style);
  };
  std::visit(restyleKind, model);
  instance.model = share(std::move(model));
  return instance;
}

std::vector<Instance> edited(std::vector<Instance> instances, const Edits& edits, Dropped& dropped,
                             const ProgressListener& listener) {
  std::vector<Selection> selections;
  for (Instance& instance : instances) {
    Selection& selection = selections.emplace_back(withStyleBaked(std::move(instance), dropped));
    crop(selection, edits, dropped);
    dropFaint(selection, edits.minOpacity, dropped);
  }
  if (edits.strayFactor) dropStrays(selections, *edits.strayFactor, dropped, listener);
  instances.clear();
  for (const Selection& selection : selections) {
    if (!selection.kept().empty()) instances.push_back(selection.result(edits.maxShDegree));
  }
  return instances;
}

}  // namespace terrazzo
