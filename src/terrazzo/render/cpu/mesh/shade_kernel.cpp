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

  TERRAZZO_LANEWISE Receivers receivers(const Floats3& normal) const {
    return {point(), normal, draw.solid ? ReceiverKind::SolidMesh : ReceiverKind::SeeThroughMesh, fragments.lanes};
  }
};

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
  Floats3 toEye;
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
    const Floats squaredLength = max(2.0F - 2.0F * dot(toEye, direction), kTiny);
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

TERRAZZO_LANEWISE Floats3 litColor(const Floats3& base, const Floats3& normal, const Attributes& at, const View& view) {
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

  const Floats metallic = material.metallic * surface.z;
  const Floats roughness = clamp(material.roughness * surface.y, kMinRoughness, 1.0F);
  const Floats width = roughness * roughness;
  const bool isGlass = at.draw.thickness >= 0;
  const float transmission = isGlass ? material.refraction->transmission : 0;
  const Floats3 diffuse = base * ((1.0F - metallic) * (1 - transmission));
  const Floats3 reflectance = mix(Floats3(kDielectricReflectance), base, Floats3(metallic));
  const Floats3 toEye = view.parallel ? Floats3(Vec3(0, 0, -1)) : normalized(at.fragments.ray) * -1.0F;
  const Floats facing = dot(normal, toEye);
  const Floats viewCosine = max(abs(facing), 1e-3F);
  const Floats3 none(0.0F);
  Reflection light{normal, toEye, facing, width * width, width * viewCosine, mix(viewCosine + viewCosine, 1.0F, width),
                   none,   none,  none};
  const Lights& lights = *view.lights;
  const auto litBy = [&](const LightShadow* shadow) HWY_ATTR {
    return HWY_LIKELY(shadow == nullptr) ? Floats(1.0F) : litShare(*shadow, at.receivers(normal));
  };
  for (const Lights::Directional& sun : lights.directional)
    light.add(Vec3(sun.direction), sun.color, litBy(sun.shadow));
  for (const Lights::Point& lamp : lights.point) {
    const LampRays rays(lamp, at.point());
    light.add(rays.direction, lamp.color,
              rays.window * rays.inverseDistance * rays.inverseDistance * litBy(lamp.shadow));
  }

  Floats open = 1.0F + material.occlusionStrength * (surface.x - 1.0F);
  if (!lights.occlusion.empty()) {
    const Floats dimming = ambientDimming(lights, at.receivers(normal));
    open = open * dimming * dimming;
  }
  SurroundingLight around{Floats3(lights.ambient) * open, Floats3(lights.ambient) * open};
  if (at.draw.probe != nullptr) {
    const SurroundingLight own =
        environmentLight(lights, at.draw, at.receivers(normal), toEye * -1.0F, roughness, open);
    around = {around.diffuse + own.diffuse, around.glossy + own.glossy};
  }
  Floats3 scattered = diffuse * around.diffuse;
  if (HWY_UNLIKELY(isGlass)) {
    scattered = scattered + base * refractedLight(view, at.draw, at.receivers(normal), toEye * -1.0F, roughness) *
                                ((1.0F - metallic) * transmission);
  }
  Floats3 mirrored = mix(reflectance, max(reflectance, 1.0F - roughness), Floats3(schlickShare(viewCosine)));
  if (HWY_UNLIKELY(isGlass)) {
    for (Floats* channel : {&mirrored.x, &mirrored.y, &mirrored.z}) *channel = 2.0F * *channel / (1.0F + *channel);
  }
  color = color + mix(scattered, around.glossy, mirrored);
  return color + light.white + diffuse * light.scattered * (1 - kDielectricReflectance) + reflectance * light.tinted;
}

}  // namespace

void shadeFragments(const Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet) {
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

  if (material.shading == Shading::Lit) color = litColor(color, normal, at, view);
  color = {shown(color.x, lanes), shown(color.y, lanes), shown(color.z, lanes)};
  if (material.shading != Shading::Stored) color = encoded(color);
  if (material.shading != Shading::Lit && view.lights->withShadows) {
    color = color * shadowDimming(*view.lights, at.receivers(normal));
  }
  store(color * draw.placement.tint, sheet.color);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
