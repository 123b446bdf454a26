// The fast back ends against the reference, on random scenes.
#include <random>

#include "render/backends.h"
#include "support/random_scene.h"
#include "terrazzo/model/surface_binding.h"

namespace terrazzo::test {
namespace {

using Agreement = SeededTest;
TERRAZZO_SEEDED_SUITE(Agreement, 24U);

TEST_P(Agreement, RandomHybridScene) {
  const RandomScene scene = randomSceneOfEveryKind(seed());
  expectMatchesReference(processor(), scene.list, scene.camera);
}

using CrowdedTiles = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(CrowdedTiles);

// The CPU sorts a list this long in parts. The splats are faint, so that the last part shows too.
TEST_P(CrowdedTiles, KeepTheOrderOfDepthAndThenOfTheFile) {
  constexpr int kSplats = 20000;
  for (const int depths : {1, 40, kSplats}) {
    SCOPED_TRACE(depths);
    std::mt19937 random(depths);
    std::uniform_real_distribution<float> unit(0, 1);
    std::vector<Splat> splats;
    for (int i = 0; i < kSplats; ++i) {
      const float far = static_cast<float>(random() % depths) / static_cast<float>(depths);
      const float late = static_cast<float>(i) / kSplats;
      splats.push_back({.position = pointAt(33 * unit(random), 32 * unit(random), 4 + far),
                        .sigma = Vec3(0.001F),
                        .color = {far, late, unit(random)},
                        .opacity = 0.08F});
    }
    const DrawList list{.instances = {{.model = share(gaussiansOf(splats))}}};
    const FloatImage expected = NamedBackend("reference").render(list, frontCamera(), {.floatColor = true}).floatColor;
    for (const std::string& name : namesOn(GetParam())) {
      EXPECT_GE(psnr(NamedBackend(name).render(list, frontCamera(), {.floatColor = true}).floatColor, expected), 60)
          << name;
    }
  }
}

// With this many slots, the CPU's projection writes past the cache.
TEST_P(CrowdedTiles, SplatsTooFaintToShowChangeNothing) {
  constexpr size_t kSplats = 1024;
  constexpr size_t kCopies = 300;
  DrawList list{
      .instances = {{.model = share(randomGaussians(1, 300, 1)), .worldFromModel = translation({0, 0, 4})},
                    {.model = share(randomTriangleSplats(2, 300, 1)), .worldFromModel = translation({0, 0, 4})}}};
  const Frame expected = NamedBackend("reference").render(list, frontCamera());
  list.instances.insert(list.instances.end(), kCopies,
                        {.model = share(gaussiansOf(std::vector<Splat>(kSplats))), .opacity = 1e-4F});
  for (const std::string& name : namesOn(GetParam())) {
    SCOPED_TRACE(name);
    const Frame frame = NamedBackend(name).render(list, frontCamera());
    EXPECT_GE(frame.counts.groups.all - frame.counts.groups.outside - frame.counts.groups.hidden,
              kCopies * kSplats / 16);
    expectSameLook(frame, expected);
  }
}

using RandomOccluders = ProcessorTest;
TERRAZZO_PROCESSOR_SUITE(RandomOccluders);

TEST_P(RandomOccluders, HideSomethingInThoseScenes) {
  for (uint32_t seed = 0; seed < 4; ++seed) {
    const RandomScene scene = randomSceneOfEveryKind(seed);
    const CullCounts counts = NamedBackend(namesOn(GetParam()).front()).render(scene.list, scene.camera).counts;
    EXPECT_GT(counts.hiddenPrimitives, 0U) << seed;
    EXPECT_GT(counts.decodedAnchors, 0U) << seed;
  }
}

TEST_P(Agreement, ThroughALens) {
  constexpr double kPi = std::numbers::pi;
  // Inside a panorama some of the added splats are wider than half the picture, which the CPU cuts at a bin's side.
  const bool isInsidePanorama = seed() % 10 == 9;
  RandomScene scene =
      isInsidePanorama && processor() == Processor::Cpu ? randomScene(seed()) : randomSceneOfEveryKind(seed());
  Camera& camera = scene.camera;
  const Lens distortion{.radial = {-0.12, 0.02, 0.001},
                        .divisor = {0.05},
                        .tangential = {0.01, -0.006},
                        .prism = {0.004, 0.001, -0.003, 0.002}};
  switch (seed() / 2 % 5) {
    case 0:
      camera.lens = distortion;
      break;
    case 1:
      camera.lens.projection = Projection::Orthographic;
      camera.focal = Vec2d(camera.height / 3.0);
      break;
    case 2:
      camera.lens = {.projection = Projection::Fisheye, .fieldOfView = 3.5};
      camera.focal = Vec2d(camera.height / 3.0);
      break;
    case 3:
      camera.lens = distortion;
      camera.lens.projection = Projection::Fisheye;
      camera.focal = Vec2d(camera.height / 2.0);
      break;
    default:
      camera.lens.projection = Projection::Equirectangular;
      camera.focal = Vec2d(camera.width / (2 * kPi), camera.height / kPi);
      camera.principal = Vec2d(camera.width, camera.height) / 2.0;
      camera.position *= 0.5;  // or the scene would be a speck
  }
  expectMatchesReference(processor(), scene.list, camera);
}

using StyledAgreement = SeededTest;
TERRAZZO_SEEDED_SUITE(StyledAgreement, 6U);

TEST_P(StyledAgreement, WithLampsAndShadows) {
  RandomScene scene = randomSceneOfEveryKind(seed());
  scene.list.lighting = {.ambient = Vec3(0.2F),
                         .directional = {{.direction = {0.3, -1, 0.2}, .shadow = Shadow{.size = 200}}},
                         .point = {{.position = {1, 2, 0}, .color = {2, 1, 3}, .range = 4},
                                   {.position = {0, 3, 0}, .color = Vec3(6), .spot = PointLight::Spot{}}}};
  for (Instance& instance : scene.list.instances) {
    instance.style = {.tint = {1, 0.8, 0.9},
                      .splatScale = 0.5F + static_cast<float>(instance.id % 3),
                      .opacityScale = 1.5F,
                      .shOrder = static_cast<int>(instance.id % 3),
                      .cutouts = {{Cutout::Shape::Ellipsoid, scaling({1, 0.5, 2}), instance.id % 2 == 0}}};
  }
  expectMatchesReference(processor(), scene.list, scene.camera);
}

TEST_P(StyledAgreement, WithCapturedLightGlassAndSurfaces) {
  RandomScene scene = randomScene(seed());
  scene.list.lighting = {
      .point = {{.position = {1, 2, 0}, .color = Vec3(2), .shadow = Shadow{.size = 64, .softness = 10}}},
      .environment = EnvironmentLight{.shadow = Shadow{.size = 128, .reach = 5}}};
  for (Instance& instance : scene.list.instances) {
    if (const auto* splats = std::get_if<Gaussians>(instance.model.get())) {
      SurfaceBinding binding{instance.model, std::vector(splats->size(), Vec4(0))};
      for (size_t index = 0; index < splats->size(); index += 2) binding.planes[index] = {0.6, 0.8, 0, 0.05};
      instance.surface = std::make_shared<const SurfaceBinding>(std::move(binding));
    }
  }
  Mesh glass = sphereCap(180, 12, 16);
  glass.material = {.alphaMode = AlphaMode::Blend,
                    .baseColor = {0.8, 1, 0.9, 0.3},
                    .roughness = 0.2F,
                    .refraction = {{.thickness = 1}}};
  scene.list.instances.push_back({.model = share(glass), .worldFromModel = scaling(Vec3d(0.4)), .id = 99});
  if (seed() % 3 == 2) scene.camera.lens.radial[0] = -0.1;
  expectMatchesReference(processor(), scene.list, scene.camera);
}

}  // namespace
}  // namespace terrazzo::test
