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
#include "terrazzo/render/cpu/simd/table_quads-inl.h"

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

// The four texels around some places in one level of a probe.
struct ProbeTaps {
  IntLanes above;
  IntLanes below;
  Floats2 share;

  TERRAZZO_LANEWISE void set(const Ints& level, const Floats2& place) {
    static constexpr IntLanes kCells =
        makeLanes<int32_t>([](int k) { return LightProbe::kCells[k % LightProbe::kLevels]; });
    static constexpr IntLanes kFirsts =
        makeLanes<int32_t>([](int k) { return LightProbe::firstOf(k % LightProbe::kLevels); });
    const Ints cells = lookUp<8>(Ints(kCells), level);
    const Floats2 between = place * toFloats(cells);
    const Ints column = min(rounded(floor(between.x)), cells - 1);
    const Ints row = min(rounded(floor(between.y)), cells - 1);
    const Ints first = lookUp<8>(Ints(kFirsts), level) + row * (cells + 1) + column;
    store(shiftLeft<2>(first), above);
    store(shiftLeft<2>(first + cells + 1), below);
    share = {between.x - toFloats(column), between.y - toFloats(row)};
  }

  template <class Index>
  TERRAZZO_LANEWISE Quads meanAt(const Vec4* texels, const Index& upper, const Index& lower) const {
    return mix(mix(quadsAt(texels, upper), quadsAt(texels, upper, 4), share.x),
               mix(quadsAt(texels, lower), quadsAt(texels, lower, 4), share.x), share.y);
  }

  HWY_NOINLINE Quads mean(const LightProbe& probe, uint32_t lanes) const {
    const int lane = std::countr_zero(lanes);
    if ((~laneBits(Ints(above) == above[lane]) & lanes) == 0)
      return meanAt(probe.texels.data(), above[lane], below[lane]);
    return meanAt(probe.texels.data(), above, below);
  }
};

struct GlossyLookup {
  Floats2 place;
  Floats coarserShare;
  ProbeTaps finer;
  ProbeTaps coarser;
};

}  // namespace

void addEnvironmentLight(const Lights& lights, std::span<const Receivers> batch, SurroundingLight* around) {
  const Lights::Environment& environment = lights.environment;
  const auto forEachItem = [&](const auto& step) HWY_ATTR {
    for (size_t item = 0; item < batch.size(); ++item) {
      if (around[item].probe != nullptr) step(item, around[item]);
    }
  };
  Floats lit[kLightingBatch];
  for (size_t item = 0; item < batch.size(); ++item) lit[item] = 1.0F;
  if (environment.shadow != nullptr) litShare(*environment.shadow, batch, lit);

  const Mat3 probeFromCamera(environment.probeFromCamera);
  GlossyLookup lookups[kLightingBatch];
  forEachItem([&](size_t item, SurroundingLight& own) HWY_ATTR {
    const Floats3 normal = transformed(probeFromCamera, batch[item].normal);
    const Floats3 towards = transformed(probeFromCamera, own.sight);
    const Floats3 mirrored = towards - normal * (2.0F * dot(towards, normal));
    lookups[item].place = octahedralPlace(mix(mirrored, normal, own.roughness * own.roughness));
    DiffuseSum others{*own.probe};
    forEachShTerm(normal, 2, others);
    const Floats3 main = Floats3(own.probe->mainColor) * (max(dot(normal, own.probe->towardsMain), 0.0F) * lit[item]);
    own.diffuse = own.diffuse + (max(others.sum, 0.0F) * own.open + main) * environment.color;
  });
  forEachItem([&](size_t item, const SurroundingLight& own) HWY_ATTR {
    GlossyLookup& lookup = lookups[item];
    const Mask lanes = maskOf(batch[item].lanes);
    const Floats2 place{onlyWhere(lanes, lookup.place.x), onlyWhere(lanes, lookup.place.y)};
    const Floats level = onlyWhere(lanes & (own.roughness > 0.0F), own.roughness * (LightProbe::kLevels - 1));
    lookup.coarserShare = level - floor(level);
    lookup.finer.set(rounded(floor(level)), place);
    lookup.coarser.set(rounded(ceil(level)), place);
  });
  forEachItem([&](size_t item, SurroundingLight& own) HWY_ATTR {
    const GlossyLookup& lookup = lookups[item];
    Quads texel = lookup.finer.mean(*own.probe, batch[item].lanes);
    if (anyAbove(lookup.coarserShare, 0))
      texel = mix(texel, lookup.coarser.mean(*own.probe, batch[item].lanes), lookup.coarserShare);
    own.glossy = own.glossy + Floats3(texel.value[0], texel.value[1], texel.value[2]) *
                                  mix(own.open, lit[item], texel.value[3]) * environment.color;
  });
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
