#include "terrazzo/render/backend/rasterizer.h"

#include "terrazzo/render/shadow/shadow_texels.h"

namespace terrazzo {

void Rasterizer::render(const Pass& pass, const Layers& layers, Frame& frame) {
  fitFrame(pass.camera, layers, frame);
  draw(pass, frame);
}

void Rasterizer::drawShadow(const ShadowPlan& plan, ShadowMap& map) {
  map.texels.assign(map.firsts[map.levels], {});
  map.underSplats.clear();
  for (const std::vector<Instance>* meshes : {&plan.glass, &plan.solid}) {
    if (meshes->empty()) continue;
    render(plan.passOver(*meshes), {.depth = true}, casters_);
    addShadowLayer(casters_, map);
  }
  reduceShadowLevels(map);
  if (plan.solidAmongSplats.empty()) return;
  render(plan.passOver(plan.solidAmongSplats), {}, amongSplats_);
  addSplatShadows(casters_, amongSplats_, map);
}

}  // namespace terrazzo
