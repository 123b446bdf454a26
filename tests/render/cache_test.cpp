#include <gtest/gtest.h>

#include "support/random_scene.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/prepared/packed_model.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {
namespace {

TEST(PackedSplats, AreFreedAfterTheirModelThoughNothingElseIsPacked) {
  const Camera camera = Camera::lookAt({0, 0, -3}, Vec3d(0), {0, 1, 0}, 1, 16, 16);
  for (const bool endsRenderer : {false, true}) {
    auto renderer = Renderer::create(Backend::Cpu);
    DrawList list{{{share(randomGaussians(1, 100, 0))}}};
    renderer->render(list, camera);
    const std::weak_ptr<const PackedModel> packed = packedModel(list.instances[0].model, cpuDevice()->derived());
    EXPECT_FALSE(packed.expired());
    list = {};
    if (endsRenderer) {
      renderer.reset();
    } else {
      renderer->render(list, camera);
    }
    EXPECT_TRUE(packed.expired()) << endsRenderer;
  }
}

}  // namespace
}  // namespace terrazzo::test
