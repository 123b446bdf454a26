// The materials of reference/shading.cpp, on sixteen pixels.
#include "terrazzo/render/cpu/draw_bin.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "terrazzo/render/cpu/shade_kernel.cpp"
#include <hwy/foreach_target.h>

#include "terrazzo/render/cpu/bin_stages-inl.h"
#include "terrazzo/render/cpu/texture-inl.h"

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

  HWY_NOINLINE Texels texels(const Texture& texture, const MipChain& chain) const {
    const int set = texture.uvSet;
    const Floats2 uv{value(draw.attributes.uvs[set]), value(draw.attributes.uvs[set] + 1)};
    return sampleTexture(texture, chain, {uv, uvStep(set, uv, 0), uvStep(set, uv, 1)}, fragments.lanes);
  }
};

TERRAZZO_LANEWISE Floats3 decoded(const Floats3& srgb) {
  return {linearFromSrgb(srgb.x), linearFromSrgb(srgb.y), linearFromSrgb(srgb.z)};
}

TERRAZZO_LANEWISE Floats3 encoded(const Floats3& linear) {
  return {srgbFromLinear(linear.x), srgbFromLinear(linear.y), srgbFromLinear(linear.z)};
}

// Into 0 to 1; 0 outside `lanes`, and for what is not a number.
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
  if (mips.emissive) color = color * decoded(at.texels(material.emissiveTexture, *mips.emissive).color);

  const Floats metallic = material.metallic * surface.z;
  const Floats roughness = clamp(material.roughness * surface.y, kMinRoughness, 1.0F);
  const Floats width = roughness * roughness;
  const Floats squaredWidth = width * width;
  const Floats3 diffuse = base * (1.0F - metallic);
  const Floats3 reflectance = mix(Floats3(kDielectricReflectance), base, Floats3(metallic));
  const Floats3 toEye = normalized({(Floats(view.principal.x) - at.fragments.x) * (1 / view.focal.x),
                                    (Floats(view.principal.y) - at.fragments.y) * (1 / view.focal.y), -1.0F});
  const Floats facing = dot(normal, toEye);
  const Floats viewCosine = max(abs(facing), 1e-3F);
  const Floats shadowingBase = width * viewCosine;
  const Floats shadowingSlope = mix(viewCosine + viewCosine, 1.0F, width);

  // The light that is scattered, that is mirrored in the surface's colour, and that is mirrored white.
  Floats3 scattered(0.0F);
  Floats3 tinted(0.0F);
  Floats3 white(0.0F);
  for (const DirectionalLight& light : view.lighting.directional) {
    const Floats3 direction = Vec3(light.direction);
    const Floats away = dot(normal, direction);
    const Floats lightCosine = max(-away, 0.0F);
    // The halfway vector is never formed. Its angle to the normal goes by the sine, which a rough root cannot spoil.
    const Floats squaredLength = max(2.0F - 2.0F * dot(toEye, direction), kTiny);
    const Floats inverseLength = roughInverseSqrt(squaredLength);
    const Floats squaredSine =
        max(squaredLength - (facing - away) * (facing - away), 0.0F) * (inverseLength * inverseLength);
    const Floats spread = mix(squaredWidth, 1.0F, squaredSine);
    const Floats specular = 0.5F * squaredWidth * lightCosine *
                            roughInverse(spread * spread * (shadowingBase + shadowingSlope * lightCosine));
    const Floats grazing = schlickShare(0.5F * squaredLength * inverseLength);
    scattered = scattered + Floats3(light.color) * (lightCosine - lightCosine * grazing);
    tinted = tinted + Floats3(light.color) * (specular - specular * grazing);
    white = white + Floats3(light.color) * (specular * grazing);
  }

  const Floats open = 1.0F + material.occlusionStrength * (surface.x - 1.0F);
  const Floats3 mirrored = mix(reflectance, max(reflectance, 1.0F - roughness), Floats3(schlickShare(viewCosine)));
  color = color + mix(diffuse, Floats3(1.0F), mirrored) * view.lighting.ambient * open;
  return color + white + diffuse * scattered * (1 - kDielectricReflectance) + reflectance * tinted;
}

}  // namespace

void shadeFragments(const Bin& bin, const MeshDraw& draw, const Fragments& fragments, Sheet& sheet) {
  const Material& material = draw.mesh->material;
  const Attributes at{draw, fragments, 1.0F / Floats(fragments.nearness)};
  const Mask lanes = maskOf(fragments.lanes);
  Floats3 color = Vec3(material.baseColor);
  Floats alpha = material.baseColor.a;
  if (const MipChain* chain = draw.packed->mips.baseColor.get()) {
    const Texels texels = at.texels(material.baseColorTexture, *chain);
    color = color * (material.shading == Shading::Stored ? texels.color : decoded(texels.color));
    alpha = alpha * texels.alpha;
  }
  if (draw.attributes.color != AttributeLayout::kAbsent) {
    color = color * at.vector(draw.attributes.color);
    alpha = alpha * at.value(draw.attributes.color + 3);
  }
  if (material.alphaMode == AlphaMode::Opaque) alpha = 1.0F;
  if (material.alphaMode == AlphaMode::Mask)
    alpha = onlyWhere(clamp(alpha, 0.0F, 1.0F) >= material.alphaCutoff, Floats(1.0F));
  alpha = shown(alpha, lanes) * draw.placement.opacity;
  store(alpha, sheet.alpha);
  if (laneBits(alpha > 0.0F) == 0) return;

  if (needsNormal(draw, bin.canvas.withSurfaces)) {
    const Floats3 normal = normalAt(at);
    if (bin.canvas.withSurfaces)
      store(select(lanes & (dot(normal, normal) < 2.0F), normal, Floats3(0.0F)), sheet.normal);
    if (material.shading == Shading::Lit) color = litColor(color, normal, at, bin.draws->view);
  }
  color = {shown(color.x, lanes), shown(color.y, lanes), shown(color.z, lanes)};
  store(material.shading == Shading::Stored ? color : encoded(color), sheet.color);
}

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
