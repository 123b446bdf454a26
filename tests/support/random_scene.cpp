#include "support/random_scene.h"

#include <random>

#include "support/proxies.h"
#include "support/random_anchors.h"
#include "support/shapes.h"
#include "support/textured.h"

namespace terrazzo::test {
namespace {

// Draws are made in separate statements or inside braces, where their order is defined.
class Random {
 public:
  explicit Random(uint32_t seed) : engine_(seed) {}

  uint32_t below(uint32_t count) { return engine_() % count; }
  bool oneIn(uint32_t count) { return below(count) == 0; }
  float between(float low, float high) { return low + (high - low) * below(1U << 24) / (1U << 24); }
  Vec2 vec2(float low, float high) { return {between(low, high), between(low, high)}; }
  Vec3 vec3(float low, float high) { return {between(low, high), between(low, high), between(low, high)}; }
  Vec4 color() { return Vec4{vec3(0.1F, 1), between(0.3F, 1)}; }
  Vec3d direction() { return glm::normalize(Vec3d(vec3(-1, 1))); }
  Quat quaternion() { return Quat{between(-1, 1), vec3(-1, 1)}; }

 private:
  std::mt19937 engine_;
};

Texture randomTexture(Random& random, const Vec4& lowest = Vec4(0)) {
  const int width = 1 + random.below(24);
  const int height = 1 + random.below(24);
  std::vector<glm::u8vec4> texels(width * height);
  for (auto& texel : texels) texel = glm::mix(lowest, Vec4(255), Vec4{random.vec3(0, 1), random.between(0, 1)});
  Texture texture = textureOf(width, height, texels);
  texture.wrapU = static_cast<Wrap>(random.below(3));
  texture.wrapV = static_cast<Wrap>(random.below(3));
  texture.nearest = random.oneIn(4);
  texture.uvSet = random.below(2);
  if (random.oneIn(2)) texture.imageFromUv = glm::mat3x2{random.vec2(-2, 2), random.vec2(-2, 2), random.vec2(-1, 1)};
  return texture;
}

Material randomMaterial(Random& random, Shading shading, AlphaMode alphaMode) {
  Material material{.shading = shading,
                    .alphaMode = alphaMode,
                    .alphaCutoff = random.between(0.1F, 0.4F),
                    .twoSided = random.oneIn(2)};
  if (shading == Shading::Stored) return material;
  material.baseColor = random.color();
  if (!random.oneIn(3)) material.baseColorTexture = randomTexture(random);
  if (shading == Shading::Unlit) return material;
  material.metallic = random.between(0, 1);
  material.roughness = random.between(0.2F, 1);
  material.emissive = random.vec3(0, 0.2F);
  material.normalScale = random.between(0.3F, 1.5F);
  material.occlusionStrength = random.between(0, 1);
  if (random.oneIn(2)) material.metallicRoughnessTexture = randomTexture(random, Vec4(64));
  if (random.oneIn(2)) material.normalTexture = randomTexture(random, {0, 0, 200, 255});
  if (random.oneIn(2)) material.occlusionTexture = randomTexture(random);
  if (random.oneIn(2)) material.emissiveTexture = randomTexture(random);
  return material;
}

// Loose triangles, from under a pixel to most of the picture.
Mesh randomSoup(Random& random) {
  Mesh mesh;
  for (unsigned first = 0; first < 90; first += 3) {
    const Vec3 center = random.vec3(-1, 1);
    const float size = std::exp(random.between(-4, 0.3F));
    for (int corner = 0; corner < 3; ++corner) {
      mesh.positions.push_back(center + random.vec3(-size, size));
      mesh.uvs[0].push_back(random.vec2(-1, 2));
    }
    mesh.triangles.emplace_back(first, first + 1, first + 2);
  }
  return mesh;
}

Mesh randomMesh(Random& random, Shading shading, AlphaMode alphaMode) {
  Mesh mesh = random.oneIn(2) ? randomSoup(random) : sphereCap(random.between(40, 130), 6, 11);
  for (const Vec3& position : mesh.positions) mesh.uvs[1].emplace_back(position);
  const bool byFace = random.oneIn(3);
  if (shading == Shading::Stored || random.oneIn(2)) {
    std::vector<Vec4>& colors = byFace ? mesh.faceColors : mesh.colors;
    colors.resize(byFace ? mesh.size() : mesh.positions.size());
    for (Vec4& color : colors) color = random.color();
  }
  mesh.material = randomMaterial(random, shading, alphaMode);
  return mesh;
}

// Turned, stretched and moved; often mirrored, sheared or faded too.
void placeRandomly(Random& random, SharedModel model, DrawList& list) {
  const Vec3d offset = random.vec3(-1.2F, 1.2F);
  const Quatd turn = glm::normalize(Quatd(random.quaternion()));
  Mat4d worldFromModel = composeTransform(offset, turn, random.vec3(0.5F, 1.2F));
  if (random.oneIn(3)) worldFromModel[0] *= -1;
  if (random.oneIn(3)) worldFromModel[1] += worldFromModel[2] * 0.6;
  const float opacity = random.oneIn(4) ? random.between(0.3F, 0.9F) : 1;
  list.instances.push_back(
      {std::move(model), worldFromModel, opacity, static_cast<uint32_t>(list.instances.size() + 1)});
}

Camera randomCamera(Random& random, double distance) {
  const Vec3d eye = random.direction() * distance;
  const Vec3d up = random.direction();
  const int width = 130 + random.below(40);
  const int height = 70 + random.below(40);
  Camera camera = Camera::lookAt(eye, Vec3d(0), up, random.between(0.6F, 1.3F), width, height);
  camera.focal.x *= random.between(0.8F, 1.2F);
  camera.principal += Vec2d(random.vec2(-20, 20));
  return camera;
}

Lighting randomLighting(Random& random) {
  Lighting lighting{.ambient = random.vec3(0, 0.4F), .directional = std::vector<DirectionalLight>(random.below(4))};
  for (DirectionalLight& light : lighting.directional) light = {random.direction(), random.vec3(0.2F, 1)};
  return lighting;
}

}  // namespace

Gaussians randomGaussians(uint32_t seed, size_t count, int shDegree) {
  Random random(seed);
  Gaussians gaussians{.shDegree = shDegree};
  gaussians.resize(count);
  for (size_t i = 0; i < count; ++i) {
    const float logSize = random.between(-6, -2.5F);
    gaussians.positions[i] = random.vec3(-1, 1);
    gaussians.logScales[i] = logSize + random.vec3(-1.5F, 1.2F);
    gaussians.rotations[i] = random.quaternion();
    gaussians.opacityLogits[i] = random.between(-6, 6);
    for (Vec3& coefficient : gaussians.shOf(i)) coefficient = random.vec3(-0.3F, 0.3F);
    gaussians.shOf(i)[0] = dcFromColor(random.vec3(0, 1));
  }
  return gaussians;
}

TriangleSplats randomTriangleSplats(uint32_t seed, size_t count, int shDegree) {
  Random random(~seed);
  const Gaussians like = randomGaussians(seed, count, shDegree);
  TriangleSplats splats{.shDegree = shDegree, .opacityLogits = like.opacityLogits, .sh = like.sh};
  for (size_t i = 0; i < count; ++i) {
    splats.sigmas.push_back(std::exp(random.between(-4, 2)));
    for (int corner = 0; corner < 3; ++corner) {
      const Vec3 offset = 5.0F * glm::exp(like.logScales[i]) * random.vec3(-1, 1);
      splats.positions.push_back(like.positions[i] + glm::normalize(like.rotations[i]) * offset);
    }
  }
  return splats;
}

RandomScene randomScene(uint32_t seed) {
  Random random(seed);
  DrawList list{.background = random.vec3(0, 1)};
  if (random.oneIn(2)) list.lighting = randomLighting(random);
  for (int shDegree = 0; shDegree <= kMaxShDegree; ++shDegree) {
    Gaussians gaussians = randomGaussians(4 * seed + shDegree, 100 + random.below(400), shDegree);
    gaussians.antialiased = random.oneIn(2);
    placeRandomly(random, share(std::move(gaussians)), list);
  }
  for (const Shading shading : {Shading::Lit, Shading::Unlit, Shading::Stored}) {
    for (const AlphaMode alphaMode : {AlphaMode::Opaque, AlphaMode::Mask, AlphaMode::Blend}) {
      placeRandomly(random, share(randomMesh(random, shading, alphaMode)), list);
    }
  }
  for (int copy = 0; copy < 3; ++copy) {
    placeRandomly(random, list.instances[random.below(list.instances.size())].model, list);
  }
  const Camera camera = randomCamera(random, seed % 2 == 1 ? 1 : 4);
  const SharedModel triangles = share(randomTriangleSplats(seed, 100 + seed % 50, static_cast<int>(seed / 2 % 4)));
  for (int copy = 0; copy < 2; ++copy) placeRandomly(random, triangles, list);
  return {std::move(list), camera};
}

RandomScene randomSceneOfEveryKind(uint32_t seed) {
  RandomScene scene = randomScene(seed);
  DrawList& list = scene.list;
  Random random(seed + 1000);
  placeRandomly(random, share(randomAnchors(seed, 40, 1 + static_cast<int>(seed % 10))), list);
  placeRandomly(random,
                share(randomlyTextured(tube(0.3, 2, 7), seed % 3 == 0 ? 0.02 : 0.15, static_cast<int>(seed % 4), seed)),
                list);

  PointCloud cloud{randomGaussians(seed + 1, 200, 0).positions};
  for (size_t i = 0; i < cloud.size(); ++i) cloud.colors.push_back(random.color());
  placeRandomly(random, share(std::move(cloud)), list);

  const Model bent =
      seed % 2 == 0 ? Model(randomGaussians(seed + 2, 150, 2)) : Model(randomTriangleSplats(seed + 2, 80, 1));
  const auto pose = posed(bound(bent, tube(0.6, 6, 8)), twisting(random.between(-2, 2)));
  placeRandomly(random, pose->atRest(), list);
  list.instances.back().deformation = pose;

  // A quarter of the way from the camera to the origin, and a little to one side.
  const Vec3d eye = scene.camera.position;
  const Mat4d place =
      translation(0.75 * eye + 0.04 * glm::length(eye) * random.direction()) * scaling(Vec3d(0.04 * glm::length(eye)));
  const SharedModel ball = share(painted(sphereCap(180, 6, 9), random.vec3(0, 1)));
  list.instances.push_back({ball, place, 1, static_cast<uint32_t>(list.instances.size() + 1)});
  list.occluders.push_back({ball, place, 0.1});
  return scene;
}

}  // namespace terrazzo::test
