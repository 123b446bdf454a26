// Shades mesh fragments. A thread shades one.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/render/gpu/glsl/srgb.glsl"
#include "terrazzo/render/gpu/glsl/lens.glsl"
#include "terrazzo/render/gpu/glsl/sh.glsl"
#include "terrazzo/render/gpu/shadow/lookup.glsl"
#include "terrazzo/render/gpu/mesh/triangle.glsl"
#include "terrazzo/render/gpu/mesh/shading_point.glsl"
#include "terrazzo/render/gpu/mesh/fragments.glsl"
#include "terrazzo/render/gpu/mesh/texture.glsl"
#include "terrazzo/render/gpu/mesh/sh_texture.glsl"
#include "terrazzo/render/gpu/mesh/environment.glsl"
#include "terrazzo/render/gpu/mesh/lighting.glsl"

mat3x2 cornerUvs(MeshLookPointer look, uint set, uvec3 vertices) {
  Vec2s uvs = look.value.firstUvs;
  if (set != 0) uvs = look.value.secondUvs;
  return isNull(uvs) ? mat3x2(0) : mat3x2(uvs.at[vertices.x], uvs.at[vertices.y], uvs.at[vertices.z]);
}

// Tilts a normal by a texel of the normal map, in the frame that the triangle's own texture coordinates give.
vec3 bumped(vec3 normal, mat2x3 sides, mat3x2 uvs, vec3 texel, float scale) {
  const vec2 first = uvs[1] - uvs[0];
  const vec2 second = uvs[2] - uvs[0];
  precise float area = first.x * second.y - second.x * first.y;
  if (area == 0) return normal;
  const vec3 right = sides * vec2(second.y, -first.y) * sign(area);
  const vec3 down = sides * vec2(-second.x, first.x) * sign(area);
  const vec3 tangent = unitOr(right - normal * dot(normal, right), vec3(0));
  vec3 up = cross(normal, tangent);
  if (dot(up, down) > 0) up = -up;
  const vec3 tilt = 2 * texel - 1;
  return unitOr((tangent * tilt.x + up * tilt.y) * scale + normal * tilt.z, normal);
}

// 1 on a line of a wireframe, and 0 a pixel away.
float edgeCoverage(mat3x2 uv) {
  const vec3 across = vec3(uv[1], uv[1].x + uv[1].y);
  const vec3 down = vec3(uv[2], uv[2].x + uv[2].y);
  const vec3 pixels = abs(vec3(uv[0], 1 - uv[0].x - uv[0].y)) * inversesqrt(across * across + down * down + kTiny);
  return clamp(1 - smallest(pixels), 0, 1);
}

void shade(uint fragment, uint rank, uvec2 pixel, vec4 depths) {
  const uint draw = meshDrawOfRank(rank);
  enterViewOf(draw);
  pixel -= amongViews(uvec2(0));
  const uint face = rank - pass.draws.at[draw].firstRank;
  MeshDraw mesh = pass.meshDraws.at[draw - pass.firstMeshDraw];
  MeshLookPointer look = mesh.look;
  const uvec3 vertices = mesh.triangles.at[face];
  Triangle triangle;
  const ShadingPoint point = shadingPointOf(draw, face, pixel, depths, triangle);

  // One copy of the sampler serves all textures. The array moves down, so that its indices stay constant.
  vec4 texels[kTextures];
  [[dont_unroll]] for (uint nth = 0; nth < kTextures; ++nth) {
    [[unroll]] for (uint i = 1; i < kTextures; ++i)
      texels[i - 1] = texels[i];
    texels[kTextures - 1] = vec4(1);
    if (isNull(look.value.textures[nth].texels)) continue;
    TextureData image = look.value.textures[nth];
    const bool decodesSrgb =
        nth == kEmissiveTexture || (nth == kBaseColorTexture && look.value.shading != kShadingStored);
    texels[kTextures - 1] = sampleTexture(image, decodesSrgb, cornerUvs(look, image.uvSet, vertices) * point.weights);
  }

  vec4 tint = look.value.baseColor;
  if (kShTextures && !isNull(look.value.shTexture.faces)) {
    tint.rgb *= shTextureColor(look.value.shTexture, face, point.weights, mesh.shFromCamera * point.sight);
  } else if (!isNull(look.value.colors)) {
    Vec4s colors = look.value.colors;
    tint *= mat3x4(colors.at[vertices.x], colors.at[vertices.y], colors.at[vertices.z]) * point.weights[0];
  } else if (!isNull(look.value.faceColors)) {
    tint *= look.value.faceColors.at[face];
  }

  float alpha = clamp(tint.a * texels[kBaseColorTexture].a, 0, 1);
  if (look.value.alphaMode == kAlphaOpaque || mesh.thickness >= 0) alpha = 1;
  // The tolerance keeps a texel at the cut-off from failing when the filter's weights add up to a little under 1.
  if (look.value.alphaMode == kAlphaMask) alpha = alpha >= look.value.alphaCutoff * (1 - 1e-6) ? 1 : 0;
  if (look.value.edgesOnly != 0) alpha *= edgeCoverage(cornerUvs(look, 0, vertices) * point.weights);
  alpha *= pass.draws.at[draw].opacity;

  const float side = triangle.front ? 1 : -1;
  vec3 normal = unitOr(dot(triangle.normal, point.sight) > 0 ? -triangle.normal : triangle.normal, vec3(0)) * side;
  if (!isNull(look.value.normals)) {
    Vec3s normals = look.value.normals;
    const mat3 corners = mat3(normals.at[vertices.x], normals.at[vertices.y], normals.at[vertices.z]);
    normal = unitOr(mesh.normalFromModel * (corners * point.weights[0]), normal);
  }
  if (!isNull(look.value.textures[kNormalTexture].texels)) {
    const mat3x2 uvs = cornerUvs(look, look.value.textures[kNormalTexture].uvSet, vertices);
    normal = bumped(normal, point.sides, uvs, texels[kNormalTexture].rgb, look.value.normalScale);
  }
  normal *= side;

  vec3 color = vec3(1);
  if (pass.whiteMeshes == 0) {
    const vec3 base = tint.rgb * texels[kBaseColorTexture].rgb;
    const Receiver receiver = Receiver(point.place, normal, mesh.solid != 0 ? kOnSolidMesh : kOnSeeThroughMesh);
    if (look.value.shading == kShadingLit) {
      const vec4 finish = texels[kMetallicRoughnessTexture];
      const Surface surface = Surface(receiver, -point.sight, base, look.value.metallic * finish.b,
                                      clamp(look.value.roughness * finish.g, kMinRoughness, 1),
                                      1 + look.value.occlusionStrength * (texels[kOcclusionTexture].r - 1), mesh.probe,
                                      mesh.thickness, look.value.refractionIndex, look.value.transmission);
      color = srgbFromLinear(litColor(surface) + look.value.emissive * texels[kEmissiveTexture].rgb);
    } else {
      color = look.value.shading == kShadingStored ? clamp(base, 0, 1) : srgbFromLinear(base);
      color *= shadowDimming(receiver);
    }
    color *= pass.draws.at[draw].tint;
  }
  pass.fragments.at[kFragmentPlanes * fragment + kColorPlane] = floatBitsToUint(vec4(color, alpha));
  setFragmentWord(fragment, kStopPlane, kStopDepth, floatBitsToUint(point.centerDepth * kTieRatio));
  if (kSurfaces) pass.fragmentSurfaces.at[fragment] = uvec4(floatBitsToUint(normal), pass.draws.at[draw].id);
}

void main() {
  const uint count = min(pass.fragmentCounter.value.count, pass.fragmentCapacity);
  const uint fragment = blockIndex() * kThreads + threadIndex();
  if (fragment >= count) return;
  const uvec4 source = pass.fragments.at[kFragmentPlanes * fragment + kSourcePlane];
  const vec4 depths = depthsOfFragment(fragment);
  shade(fragment, source.x, unpackPair(source.y), depths);
}
