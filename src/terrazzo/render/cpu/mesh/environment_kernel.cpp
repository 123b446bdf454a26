// Image-based lighting and refraction, sixteen pixels at a time, as reference/environment.cpp defines them.

#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/render/cpu/blend/draw_bin.h"
#include "terrazzo/render/light/light_probe.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/environment_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/mesh/environment-inl.h"
#include "terrazzo/render/cpu/mesh/texture-inl.h"
#include "terrazzo/render/cpu/simd/lens-inl.h"
#include "terrazzo/render/cpu/simd/sh-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

struct DiffuseSum {
  const LightProbe& probe;
  Floats3 sum = probe.diffuse[0] * static_cast<float>(kShDc);

  TERRAZZO_LANEWISE void operator()(int k, const Floats& basis) { sum = sum + Floats3(probe.diffuse[k]) * basis; }
};

// Returns places from 0 to 1 in an octahedral map. Any input gives one.
TERRAZZO_LANEWISE Floats2 octahedralPlace(const Floats3& direction) {
  const Floats3 own = direction * (1.0F / (abs(direction.x) + abs(direction.y) + abs(direction.z)));
  const Floats fold = max(-own.y, 0.0F);
  const auto along = [&](const Floats& value) HWY_ATTR {
    const Floats place = 0.5F + 0.5F * select(value < 0.0F, value - fold, value + fold);
    return onlyWhere(place > 0.0F, min(place, 1.0F));
  };
  return {along(own.x), along(own.z)};
}

HWY_NOINLINE Quads probeTexelsAt(const LightProbe& probe, const Ints& level, const Floats2& place, uint32_t lanes) {
  static constexpr IntLanes kCells =
      makeLanes<int32_t>([](int k) { return LightProbe::kCells[k % LightProbe::kLevels]; });
  static constexpr IntLanes kFirsts =
      makeLanes<int32_t>([](int k) { return LightProbe::firstOf(k % LightProbe::kLevels); });
  const Ints cells = lookUp<8>(Ints(kCells), level);
  const Floats2 between = place * toFloats(cells);
  const Ints column = min(rounded(floor(between.x)), cells - 1);
  const Ints row = min(rounded(floor(between.y)), cells - 1);
  const Ints first = lookUp<8>(Ints(kFirsts), level) + row * (cells + 1) + column;
  const QuadPlaces above(probe.texels.data(), shiftLeft<2>(first), lanes);
  const QuadPlaces below(probe.texels.data(), shiftLeft<2>(first + cells + 1), lanes);
  const Floats share = between.x - toFloats(column);
  return mix(mix(above.load(), above.load(4), share), mix(below.load(), below.load(4), share),
             between.y - toFloats(row));
}

}  // namespace

SurroundingLight environmentLight(const Lights& lights, const MeshDraw& draw, const Receivers& receivers,
                                  const Floats3& sight, const Floats& roughness, const Floats& open) {
  const Lights::Environment& environment = lights.environment;
  const LightProbe& probe = *draw.probe;
  const Floats lit = environment.shadow != nullptr ? litShare(*environment.shadow, receivers) : Floats(1.0F);
  const Mat3 probeFromCamera(environment.probeFromCamera);
  const Floats3 normal = transformed(probeFromCamera, receivers.normal);
  DiffuseSum others{probe};
  forEachShTerm(normal, 2, others);
  const Floats3 diffuse =
      max(others.sum, 0.0F) * open + Floats3(probe.mainColor) * (max(dot(normal, probe.towardsMain), 0.0F) * lit);

  const Floats3 towards = transformed(probeFromCamera, sight);
  const Floats3 mirrored = towards - normal * (2.0F * dot(towards, normal));
  const Floats2 place = octahedralPlace(mix(mirrored, normal, roughness * roughness));
  const Floats level = onlyWhere(maskOf(receivers.lanes) & (roughness > 0.0F), roughness * (LightProbe::kLevels - 1));
  const Floats share = level - floor(level);
  Quads texel = probeTexelsAt(probe, rounded(floor(level)), place, receivers.lanes);
  if (anyAbove(share, 0)) texel = mix(texel, probeTexelsAt(probe, rounded(ceil(level)), place, receivers.lanes), share);
  const Floats3 glossy = Floats3(texel.value[0], texel.value[1], texel.value[2]) * mix(open, lit, texel.value[3]);
  return {diffuse * environment.color, glossy * environment.color};
}

Floats3 refractedLight(const View& view, const MeshDraw& draw, const Receivers& receivers, const Floats3& sight,
                       const Floats& roughness) {
  const Lights::BehindGlass& behind = view.lights->behindGlass;
  const float ratio = 1 / draw.mesh->material.refraction->index;
  const Floats away = dot(receivers.normal, sight);
  const Floats bend = sqrt(max(1.0F - ratio * ratio * (1.0F - away * away), 0.0F)) - ratio * abs(away);
  const Floats3 inside = sight * ratio + receivers.normal * select(away < 0.0F, -bend, bend);
  const Projected exit = throughLens(receivers.point + inside * draw.thickness, view);
  const Floats depth = view.parallel            ? Floats(1.0F)
                       : view.lens.seesAround() ? sqrt(dot(receivers.point, receivers.point))
                                                : receivers.point.z;
  const Floats blur = kRefractionBlur * draw.thickness * view.focal.x * roughness * roughness / depth;
  const Floats2 pixel{exit.x * view.focal.x + view.principal.x, exit.y * view.focal.y + view.principal.y};
  return sampleTexture(behind.texture, *behind.mips, true, {pixel, {blur, 0.0F}, {0.0F, 0.0F}}, receivers.lanes).color;
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
