#include "terrazzo/model/edit/style_baking.h"

#include <algorithm>
#include <utility>

#include "terrazzo/core/color.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/selection.h"
#include "terrazzo/model/splat_mask.h"

namespace terrazzo {
namespace {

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
  instance = withMaskBaked(std::move(instance));
  validate(instance.style);
  // No model can hold the filter's size, so it stays in the style.
  const Style unbaked{.filterVariance = instance.style.filterVariance};
  const Style style = std::exchange(instance.style, unbaked);
  const bool isMesh = std::holds_alternative<Mesh>(*instance.model);
  if (isMesh ? style.tint == Vec3(1) : style == unbaked) return instance;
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

}  // namespace terrazzo
