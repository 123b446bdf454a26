// The cpu back end against the reference, on random scenes.
#include "render/backends.h"
#include "support/random_scene.h"

namespace terrazzo::test {
namespace {

using Agreement = testing::TestWithParam<uint32_t>;
INSTANTIATE_TEST_SUITE_P(Seed, Agreement, testing::Range(0U, 24U));

TEST_P(Agreement, RandomHybridScene) {
  const RandomScene scene = randomScene(GetParam());
  expectCpuMatchesReference(scene.list, scene.camera);
}

}  // namespace
}  // namespace terrazzo::test
