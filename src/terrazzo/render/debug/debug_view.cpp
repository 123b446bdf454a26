#include "terrazzo/render/debug/debug_view.h"

#include <cassert>
#include <cmath>
#include <utility>

#include "terrazzo/core/color.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/render/debug/debug_models.h"

namespace terrazzo {
namespace {

// Every fragment of the overdraw view has this alpha, so a pixel's transmittance counts them.
constexpr float kCountingAlpha = kMinSplatAlpha;
constexpr float kHottestCount = 512;

// Replaces an instance's model by a cached debug model. Each view derives at most one model from another.
struct Deriver {
  DebugView view;
  DerivedCache& cache;

  template <class Derive>
  Instance operator()(Instance instance, Derive derive) const {
    const auto make = [&] {
      validate(*instance.model);
      return Model(derive(*instance.model));
    };
    instance.model = cache.get<Model>(instance.model, make, static_cast<int>(view));
    return instance;
  }
};

Instance plain(Instance instance) {
  instance.opacity = 1;
  instance.style = {};
  return instance;
}

void addShown(DebugView view, const Instance& instance, DerivedCache& cache, std::vector<Instance>& shown) {
  const Deriver derived{view, cache};
  const bool isMesh = std::holds_alternative<Mesh>(*instance.model);
  if (view == DebugView::Points) {
    shown.push_back(derived(instance, [](const Model& model) { return pointsOf(model); }));
  } else if (view == DebugView::PointIndices) {
    shown.push_back(derived(instance, [](const Model& model) { return pointIndicesOf(model); }));
  } else if (view == DebugView::Boxes && std::holds_alternative<Gaussians>(*instance.model)) {
    shown.push_back(derived(instance, [](const Model& model) { return boxesOf(std::get<Gaussians>(model)); }));
  } else if (view == DebugView::Overdraw && isMesh) {
    shown.push_back(derived(instance, [](const Model& model) {
      const Mesh& mesh = std::get<Mesh>(model);
      return Mesh{
          .positions = mesh.positions, .triangles = mesh.triangles, .material = {.twoSided = mesh.material.twoSided}};
    }));
    shown.back().opacity = kCountingAlpha;
  } else {
    shown.push_back(instance);
  }
  if (view == DebugView::ChunkBounds) {
    shown.push_back(derived(plain(instance), [](const Model& model) { return chunkBoundsOf(model); }));
  } else if (view == DebugView::Wireframe && isMesh) {
    shown.push_back(derived(plain(instance), [](const Model& model) { return wireframeOf(std::get<Mesh>(model)); }));
  } else if (view == DebugView::Wireframe && std::holds_alternative<TriangleSplats>(*instance.model)) {
    shown.push_back(derived(plain(instance),
                            [](const Model& model) { return wireframeOf(meshOf(std::get<TriangleSplats>(model))); }));
  }
}

void paint(size_t first, const Vec4& color, Frame& frame) {
  for (int c = 0; c < 4; ++c) {
    frame.floatColor.values[first + c] = color[c];
    if (!frame.color.empty()) frame.color.values[first + c] = byteFromUnit(color[c]);
  }
}

void paintCounts(const Vec3& background, Frame& frame) {
  for (size_t i = 0; i < frame.floatColor.values.size(); i += 4) {
    const float count = std::log1p(-std::min(frame.floatColor.values[i + 3], 0.999F)) / std::log1p(-kCountingAlpha);
    const Vec4 heat(heatColor(std::log2(std::max(count, 1.0F)) / std::log2(kHottestCount)), 1);
    paint(i, glm::mix(Vec4(background, 0), heat, std::min(count, 1.0F)), frame);
  }
}

// Draws the picture in dim grey, and what occlusion culling removed in red over it.
void renderHidden(Pass pass, Layers layers, Rasterizer& rasterizer, Frame& frame) {
  const bool keepsFloats = std::exchange(layers.floatColor, true);
  rasterizer.render(pass, layers, frame);
  Frame hidden;
  pass.onlyHidden = true;
  pass.background = Vec3(0);
  rasterizer.render(pass, {.color = false, .floatColor = true}, hidden);
  const auto greyAt = [](const FloatImage& image, size_t i) {
    return (image.values[i] + image.values[i + 1] + image.values[i + 2]) / 3;
  };
  for (size_t i = 0; i < frame.floatColor.values.size(); i += 4) {
    const float red = (hidden.floatColor.values[i + 3] + greyAt(hidden.floatColor, i)) / 4;
    paint(i, Vec4(Vec3(greyAt(frame.floatColor, i) / 2) + Vec3(red, 0, 0), 1), frame);
  }
  if (!keepsFloats) frame.floatColor = {};
}

}  // namespace

void renderDebugView(DebugView view, Pass pass, const Layers& layers, Rasterizer& rasterizer, Frame& frame) {
  assert(view != DebugView::None);
  if (view == DebugView::Hidden) return renderHidden(pass, layers, rasterizer, frame);
  pass.occluders = {};
  std::vector<Instance> shown;
  for (Instance instance : pass.instances) {
    if (instance.opacity == 0) continue;
    // A debug model has other primitives than those that the mask counts.
    if (instance.mask) {
      instance.model = rasterizer.derived().get<Model>(instance.mask, [&] { return *withMaskBaked(instance).model; });
      instance.mask = nullptr;
    }
    addShown(view, instance, rasterizer.derived(), shown);
  }
  pass.instances = shown;
  if (view != DebugView::Overdraw) return rasterizer.render(pass, layers, frame);

  pass.maxSplatAlpha = kCountingAlpha;
  pass.whiteMeshes = true;
  Layers counted = layers;
  counted.floatColor = true;
  rasterizer.render(pass, counted, frame);
  paintCounts(pass.background, frame);
  if (!layers.floatColor) frame.floatColor = {};
}

}  // namespace terrazzo
