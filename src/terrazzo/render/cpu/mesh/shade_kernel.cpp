// Shades mesh fragments, sixteen pixels at a time, with the materials that reference/shading.cpp defines.
#include "terrazzo/render/cpu/blend/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/mesh/shade_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/blend/bin_stages-inl.h"
#include "terrazzo/render/cpu/mesh/environment-inl.h"
#include "terrazzo/render/cpu/mesh/texture-inl.h"
#include "terrazzo/render/cpu/shadow/shadow-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {
namespace {

// A draw's attributes and textures at the fragments.
struct Attributes {
  const MeshDraw& draw;
  const Fragments& fragments;
  Floats depth;

  TERRAZZO_LANEWISE Floats value(int index) const { return fragments.attributes[index] * depth; }
  TERRAZZO_LANEWISE Floats3 vector(int first) const { return {value(first), value(first + 1), value(first + 2)}; }

  TERRAZZO_LANEWISE Floats2 uvStep(int set, const Floats2& uv, int axis) const {
    const Floats nearnessStep = fragments.nearnessSteps[axis];
    return {(fragments.uvSteps[set][2 * axis] - uv.x * nearnessStep) * depth,
            (fragments.uvSteps[set][2 * axis + 1] - uv.y * nearnessStep) * depth};
  }

  TERRAZZO_LANEWISE TexturePoint texturePoint(int set) const {
    const Floats2 uv{value(draw.attributes.uvs[set]), value(draw.attributes.uvs[set] + 1)};
    return {uv, uvStep(set, uv, 0), uvStep(set, uv, 1)};
  }

  HWY_NOINLINE Texels texels(const Texture& texture, const MipChain& chain, bool decodesSrgb = false) const {
    return sampleTexture(texture, chain, decodesSrgb, texturePoint(texture.uvSet), fragments.lanes);
  }

  TERRAZZO_LANEWISE Floats3 point() const { return Floats3(fragments.ray) * depth; }
};

TERRAZZO_LANEWISE ReceiverKind receiverKindOf(const MeshDraw& draw) {
  return draw.solid ? ReceiverKind::SolidMesh : ReceiverKind::SeeThroughMesh;
}

TERRAZZO_LANEWISE Floats pixelsFromZero(const Floats& value, const Floats& across, const Floats& down) {
  return abs(value) * roughInverseSqrt(across * across + down * down + kTiny);
}

// 1 on a line of a wireframe, and 0 a pixel away.
HWY_NOINLINE Floats edgeCoverage(const Attributes& at) {
  const auto [uv, across, down] = at.texturePoint(0);
  return 1.0F - min(min(pixelsFromZero(uv.x, across.x, down.x), pixelsFromZero(uv.y, across.y, down.y)),
                    pixelsFromZero(1.0F - uv.x - uv.y, across.x + across.y, down.x + down.y));
}

TERRAZZO_LANEWISE Floats3 encoded(const Floats3& linear) {
  return {srgbFromLinear(linear.x), srgbFromLinear(linear.y), srgbFromLinear(linear.z)};
}

// Clamps to the range 0 to 1. Lanes outside `lanes`, and NaN, give 0.
TERRAZZO_LANEWISE Floats shown(const Floats& value, const Mask& lanes) {
  return onlyWhere(lanes & (value > 0.0F), min(value, 1.0F));
}

TERRAZZO_LANEWISE Floats3 shown(const Floats3& color, const Mask& lanes) {
  return {shown(color.x, lanes), shown(color.y, lanes), shown(color.z, lanes)};
}

TERRAZZO_LANEWISE Floats3 normalAt(const Attributes& at) {
  const Floats3 normal = normalized(at.vector(AttributeLayout::kNormal));
  const int axes = at.draw.attributes.textureAxes;
  if (axes == AttributeLayout::kAbsent) return normal;
  const Material& material = at.draw.mesh->material;
  const Floats3 tilt = at.texels(material.normalTexture, *at.draw.packed->mips.normal).color * 2.0F - Floats3(1.0F);
  const Floats3 right = at.vector(axes);
  const Floats3 tangent = normalized(right - normal * dot(normal, right));
  const Floats3 sideways = cross(normal, tangent);
  const Floats upwards = select(dot(sideways, at.vector(axes + 3)) > 0.0F, -tilt.y, tilt.y);
  const Floats3 bumped = (tangent * tilt.x + sideways * upwards) * material.normalScale + normal * tilt.z;
  return select(dot(right, right) > 0.0F, normalized(bumped), normal);
}

TERRAZZO_LANEWISE Floats schlickShare(const Floats& cosine) {
  const Floats rest = max(1.0F - cosine, 0.0F);
  const Floats squared = rest * rest;
  return squared * squared * rest;
}

// Accumulates the light that a surface reflects to the eye: diffuse, specular in its own colour, and white specular.
struct Reflection {
  Floats3 normal;
  Floats3 sight;
  Floats facing;
  Floats squaredWidth;
  Floats shadowingBase;
  Floats shadowingSlope;
  Floats3 scattered;
  Floats3 tinted;
  Floats3 white;

  // `direction` is the way that the light travels.
  TERRAZZO_LANEWISE void add(const Floats3& direction, const Vec3& color, const Floats& strength) {
    const Floats away = dot(normal, direction);
    const Floats cosine = max(-away, 0.0F);
    // The half vector is never formed. Its angle to the normal comes from the sine, which tolerates an approximate
    // root.
    const Floats squaredLength = max(2.0F + 2.0F * dot(sight, direction), kTiny);
    const Floats inverseLength = roughInverseSqrt(squaredLength);
    const Floats squaredSine =
        max(squaredLength - (facing - away) * (facing - away), 0.0F) * (inverseLength * inverseLength);
    const Floats spread = mix(squaredWidth, 1.0F, squaredSine);
    const Floats arriving = cosine * strength;
    const Floats specular =
        0.5F * squaredWidth * arriving * roughInverse(spread * spread * (shadowingBase + shadowingSlope * cosine));
    const Floats grazing = schlickShare(0.5F * squaredLength * inverseLength);
    scattered = scattered + Floats3(color) * (arriving - arriving * grazing);
    tinted = tinted + Floats3(color) * (specular - specular * grazing);
    white = white + Floats3(color) * (specular * grazing);
  }
};

TERRAZZO_LANEWISE void describeSurface(const Floats3& base, const Floats3& normal, const Attributes& at,
                                       LitSurface& lit) {
  const Material& material = at.draw.mesh->material;
  const MaterialMips& mips = at.draw.packed->mips;
  Floats3 surface(1.0F);  // occlusion, roughness, metalness
  if (mips.metallicRoughness) surface = at.texels(material.metallicRoughnessTexture, *mips.metallicRoughness).color;
  if (!mips.occlusion) {
    surface.x = 1.0F;
  } else if (material.occlusionTexture != material.metallicRoughnessTexture) {
    surface.x = at.texels(material.occlusionTexture, *mips.occlusion).color.x;
  }
  Floats3 color = material.emissive;
  if (mips.emissive) color = color * at.texels(material.emissiveTexture, *mips.emissive, true).color;

  store(base, lit.base);
  store(color, lit.emissive);
  store(normal, lit.normal);
  store(Floats3(at.fragments.ray), lit.ray);
  store(at.depth, lit.depth);
  store(material.metallic * surface.z, lit.metallic);
  store(clamp(material.roughness * surface.y, kMinRoughness, 1.0F), lit.roughness);
  store(1.0F + material.occlusionStrength * (surface.x - 1.0F), lit.open);
  lit.draw = &at.draw;
  lit.lanes = at.fragments.lanes;
  lit.stop = kNone;
}

TERRAZZO_LANEWISE Floats3 sightOf(const LitSurface& surface, const View& view) {
  return view.parallel ? Floats3(Vec3(0, 0, 1)) : normalized(surface.ray);
}

TERRAZZO_LANEWISE Receivers receiversOf(const LitSurface& surface) {
  return {Floats3(surface.ray) * Floats(surface.depth), surface.normal, receiverKindOf(*surface.draw), surface.lanes};
}

// Looks up the shadows, the ambient occlusion and the environment for a batch. The lit shares go into `shares`, a
// whole batch for each light that has a shadow.
HWY_NOINLINE void lookUpLight(std::span<const LitSurface* const> surfaces, const View& view, Pool<FloatLanes>& shares,
                              SurroundingLight* around) {
  const Lights& lights = *view.lights;
  Receivers receivers[kLightingBatch];
  for (size_t item = 0; item < surfaces.size(); ++item) {
    const LitSurface& surface = *surfaces[item];
    receivers[item].point = Floats3(surface.ray) * Floats(surface.depth);
    receivers[item].normal = Floats3(surface.normal);
    receivers[item].kind = receiverKindOf(*surface.draw);
    receivers[item].lanes = surface.lanes;
  }
  const std::span<const Receivers> batch(receivers, surfaces.size());
  Floats left[kLightingBatch];
  const auto addShares = [&](const LightShadow* shadow) HWY_ATTR {
    if (shadow == nullptr) return;
    litShare(*shadow, batch, left);
    FloatLanes* own = &shares.add(kLightingBatch);
    for (size_t item = 0; item < batch.size(); ++item) store(left[item], own[item]);
  };
  shares.clear();
  for (const Lights::Directional& sun : lights.directional) addShares(sun.shadow);
  for (const Lights::Point& lamp : lights.point) addShares(lamp.shadow);

  ambientDimming(lights, batch, left);
  for (size_t item = 0; item < batch.size(); ++item) {
    const LitSurface& surface = *surfaces[item];
    SurroundingLight& own = around[item];
    own.probe = surface.draw->probe;
    own.sight = sightOf(surface, view);
    own.roughness = surface.roughness;
    own.open = surface.open * left[item] * left[item];
    own.diffuse = Floats3(lights.ambient) * own.open;
    own.glossy = Floats3(lights.ambient) * own.open;
  }
  if (!lights.environment.probes.empty()) addEnvironmentLight(lights, batch, around);
}

// The surface is `item` of its batch. `around` and `shares` are from lookUpLight(); without that, `around` is null.
TERRAZZO_LANEWISE Floats3 litColor(const LitSurface& surface, const View& view, const SurroundingLight* around,
                                   const FloatLanes* shares, size_t item) {
  const Lights& lights = *view.lights;
  const Floats roughness = surface.roughness;
  const Floats width = roughness * roughness;
  const Floats3 sight = around != nullptr ? around[item].sight : sightOf(surface, view);
  const Floats facing = -dot(surface.normal, sight);
  const Floats viewCosine = max(abs(facing), 1e-3F);
  const Floats3 none(0.0F);
  Reflection light{
      surface.normal, sight, facing, width * width, width * viewCosine, mix(viewCosine + viewCosine, 1.0F, width),
      none,           none,  none};
  size_t shadowed = 0;
  const auto litBy = [&](const LightShadow* shadow) HWY_ATTR {
    return HWY_LIKELY(shadow == nullptr) ? Floats(1.0F) : Floats(shares[shadowed++ * kLightingBatch + item]);
  };
  for (const Lights::Directional& sun : lights.directional)
    light.add(Vec3(sun.direction), sun.color, litBy(sun.shadow));
  for (const Lights::Point& lamp : lights.point) {
    const LampRays rays(lamp, receiversOf(surface).point);
    light.add(rays.direction, lamp.color,
              rays.window * rays.inverseDistance * rays.inverseDistance * litBy(lamp.shadow));
  }

  const Floats3 base = surface.base;
  const Floats metallic = surface.metallic;
  const bool isGlass = surface.draw->thickness >= 0;
  const float transmission = isGlass ? surface.draw->mesh->material.refraction->transmission : 0;
  const Floats3 diffuse = base * ((1.0F - metallic) * (1 - transmission));
  const Floats3 reflectance = mix(Floats3(kDielectricReflectance), base, Floats3(metallic));
  const Floats3 direct = Floats3(surface.emissive) + light.white +
                         diffuse * light.scattered * (1 - kDielectricReflectance) + reflectance * light.tinted;
  const Floats3 ambient = Floats3(lights.ambient) * Floats(surface.open);
  Floats3 scattered = diffuse * (around != nullptr ? around[item].diffuse : ambient);
  Floats3 mirrored = mix(reflectance, max(reflectance, 1.0F - roughness), Floats3(schlickShare(viewCosine)));
  if (HWY_UNLIKELY(isGlass)) {
    scattered =
        scattered +
        base * refractedLight(view, *surface.draw, receiversOf(surface), sightOf(surface, view), surface.roughness) *
            ((1.0F - metallic) * transmission);
    const auto bothSides = [](const Floats& share) HWY_ATTR { return 2.0F * share / (1.0F + share); };
    mirrored = {bothSides(mirrored.x), bothSides(mirrored.y), bothSides(mirrored.z)};
  }
  return direct + mix(scattered, around != nullptr ? around[item].glossy : ambient, mirrored);
}

HWY_NOINLINE void lightBatch(std::span<const LitSurface* const> surfaces, Bin& bin) {
  const View& view = bin.draws->view;
  MeshBin& meshes = bin.meshes;
  SurroundingLight around[kLightingBatch];
  const bool looksUp = view.lights->withShadows || !view.lights->environment.probes.empty();
  if (looksUp) lookUpLight(surfaces, view, meshes.litShares, around);
  Floats3 colors[kLightingBatch];
  for (size_t item = 0; item < surfaces.size(); ++item)
    colors[item] = litColor(*surfaces[item], view, looksUp ? around : nullptr, meshes.litShares.begin(), item);
  for (size_t item = 0; item < surfaces.size(); ++item) {
    const LitSurface& surface = *surfaces[item];
    store(encoded(shown(colors[item], maskOf(surface.lanes))) * surface.draw->placement.tint,
          meshes.stops[surface.stop].color);
  }
}

}  // namespace

void lightSurfaces(Bin& bin) {
  std::array<const LitSurface*, kLightingBatch> batch;
  size_t count = 0;
  for (const LitSurface& surface : bin.meshes.unlit) {
    if (count == kLightingBatch) lightBatch({batch.data(), std::exchange(count, 0)}, bin);
    batch[count] = &surface;
    count += surface.stop != kNone ? 1 : 0;
  }
  if (count > 0) lightBatch({batch.data(), count}, bin);
  bin.meshes.unlit.clear();
}

void shadeFragments(Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet) {
  const Material& material = draw.mesh->material;
  const Attributes at{draw, fragments, 1.0F / Floats(fragments.nearness)};
  const Mask lanes = maskOf(fragments.lanes);
  Floats3 color = Vec3(material.baseColor);
  Floats alpha = material.baseColor.a;
  const View& view = bin.draws->view;
  const MipChain* chain = draw.packed->mips.baseColor.get();
  if (chain != nullptr && !(view.whiteMeshes && material.alphaMode == AlphaMode::Opaque)) {
    const Texels texels = at.texels(material.baseColorTexture, *chain, material.shading != Shading::Stored);
    color = color * texels.color;
    alpha = alpha * texels.alpha;
  }
  if (draw.mesh->shTexture && !view.whiteMeshes) {
    const int turned = draw.attributes.shSight;
    const Floats3 sight = turned != AttributeLayout::kAbsent
                              ? at.vector(turned)
                              : transformed(draw.shFromCamera, view.parallel ? Floats3(Vec3(0, 0, 1)) : at.point());
    color = color * sampleShTexture(bin, *draw.mesh->shTexture, fragments, sheet.visible, at.texturePoint(0), sight);
  }
  if (draw.attributes.color != AttributeLayout::kAbsent) {
    color = color * at.vector(draw.attributes.color);
    alpha = alpha * at.value(draw.attributes.color + 3);
  }
  if (material.alphaMode == AlphaMode::Opaque || draw.thickness >= 0) alpha = 1.0F;
  if (material.alphaMode == AlphaMode::Mask)
    alpha = onlyWhere(clamp(alpha, 0.0F, 1.0F) >= material.alphaCutoff, Floats(1.0F));
  if (material.edgesOnly) alpha = shown(alpha, lanes) * edgeCoverage(at);
  alpha = shown(alpha, lanes) * draw.placement.opacity;
  store(alpha, sheet.alpha);
  if (laneBits(alpha > 0.0F) == 0) return;

  Floats3 normal(0.0F);
  if (draw.showsNormal || bin.withNormals) normal = normalAt(at);
  if (bin.canvas.withSurfaces) store(select(lanes & (dot(normal, normal) < 2.0F), normal, Floats3(0.0F)), sheet.normal);
  if (view.whiteMeshes) return store(Floats3(1.0F), sheet.color);

  if (material.shading == Shading::Lit) {
    sheet.surface = static_cast<int32_t>(bin.meshes.unlit.size());
    return describeSurface(color, normal, at, bin.meshes.unlit.add());
  }
  color = shown(color, lanes);
  if (material.shading != Shading::Stored) color = encoded(color);
  if (view.lights->withShadows)
    color = color * shadowDimming(*view.lights, {at.point(), normal, receiverKindOf(draw), fragments.lanes});
  store(color * draw.placement.tint, sheet.color);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
