#include <gtest/gtest.h>

#include <latch>
#include <thread>

#include "support/random_scene.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/sequence.h"

namespace terrazzo::test {
namespace {

using Film = std::vector<Frame>;

Scene sceneOfSplatsAndMeshes() {
  Asset asset;
  for (const Instance& instance : randomScene(2).list.instances)
    asset.parts.push_back({.model = instance.model, .assetFromModel = instance.worldFromModel});
  Scene scene;
  scene.objects.emplace_back().asset = std::make_shared<const Asset>(std::move(asset));
  scene.lights = {{.intensity = 0.3F},
                  {.type = SceneLight::Type::Directional, .direction = {0, -1, 0}, .shadow = Shadow{.size = 64}}};
  return scene;
}

Film draw(const Scene& scene, Projection projection) {
  const Sequence sequence = planSequence(
      scene, {.orbitViews = 3, .projection = projection, .viewpoint = Viewpoint::Outside, .size = {{96, 64}}});
  const auto renderer = Renderer::create();
  Film film;
  for (size_t frame = 0; frame < sequence.frames; ++frame) {
    film.push_back(renderer->render(sequence.drawList(frame), sequence.camera(frame), {.depth = true, .id = true}));
  }
  return film;
}

TEST(ManyCameras, AtOnceGiveTheBytesOfOneAfterAnother) {
  constexpr std::array kLenses = {Projection::Pinhole, Projection::Orthographic, Projection::Fisheye,
                                  Projection::Equirectangular};

  // Never drawn before, so that the threads also race to derive what renderers share.
  const Scene shared = sceneOfSplatsAndMeshes();
  std::array<Film, kLenses.size()> together;
  std::latch start(kLenses.size());
  std::vector<std::jthread> threads;
  for (size_t lens = 0; lens < kLenses.size(); ++lens) {
    threads.emplace_back([&, lens] {
      start.arrive_and_wait();
      together[lens] = draw(shared, kLenses[lens]);
    });
  }
  threads.clear();

  const Scene fresh = sceneOfSplatsAndMeshes();
  for (size_t lens = 0; lens < kLenses.size(); ++lens) {
    const Film alone = draw(fresh, kLenses[lens]);
    for (size_t frame = 0; frame < alone.size(); ++frame) {
      const Frame& found = together[lens].at(frame);
      EXPECT_TRUE(found.color == alone[frame].color && found.depth == alone[frame].depth && found.id == alone[frame].id)
          << "lens " << lens << ", frame " << frame;
    }
    EXPECT_FALSE(alone[0].color == alone[1].color) << "lens " << lens;
  }
}

}  // namespace
}  // namespace terrazzo::test
