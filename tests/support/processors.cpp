#include "support/processors.h"

#include "terrazzo/render/renderer.h"

namespace terrazzo::test {

void keepGpuOpen() {
  // A driver may be unloaded before the destructors of statics run, so this one has none.
  static const Renderer* const kRenderer = Renderer::create(Backend::Gpu).release();
  ASSERT_EQ(kRenderer->device().backend, Backend::Gpu);
}

}  // namespace terrazzo::test
