// The differentiable renderer that terrazzo.torch calls.
#include <mutex>

#include "arrays.h"
#include "calls.h"
#include "models.h"
#include "terrazzo/train/differentiable_frame.h"

namespace terrazzo::python {
namespace {

struct KeptFrame {
  std::unique_ptr<DifferentiableFrame> drawn;
  std::mutex mutex;  // a backward pass runs without the GIL
};

Shape shapeOfLayer(const FloatImage& layer) {
  Shape shape{static_cast<size_t>(layer.height), static_cast<size_t>(layer.width)};
  if (layer.channels > 1) shape.push_back(layer.channels);
  return shape;
}

FloatImage shapedLike(const FloatImage& layer, const ArrayLike& values, const char* name) {
  FloatImage image(layer.width, layer.height, layer.channels);
  const Array<const float> array = checkedArray<float>(values, name, shapeOfLayer(layer));
  std::memcpy(image.values.data(), array.data(), array.nbytes());
  return image;
}

template <class Item>
Array<float> flatArray(std::vector<Item>& items) {
  const size_t floats = items.size() * sizeof(Item) / sizeof(float);
  return arrayOf<float>(std::move(items), {floats});
}

std::vector<Array<float>> gradientsOf(KeptFrame& kept, const ArrayLike& colorGradient, const ArrayLike& depthGradient) {
  const FloatImage color = shapedLike(kept.drawn->frame().floatColor, colorGradient, "by_color");
  const FloatImage depth = shapedLike(kept.drawn->frame().depth, depthGradient, "by_depth");
  Model gradients = released([&] {
    const std::scoped_lock lock(kept.mutex);
    return kept.drawn->gradient(color, depth);
  });
  if (auto* own = std::get_if<Gaussians>(&gradients)) {
    return {flatArray(own->positions), flatArray(own->logScales), flatArray(own->rotations),
            flatArray(own->opacityLogits), flatArray(own->sh)};
  }
  auto& own = std::get<TriangleSplats>(gradients);
  return {flatArray(own.positions), flatArray(own.sigmas), flatArray(own.opacityLogits), flatArray(own.sh)};
}

}  // namespace

void bindGradients(nb::module_& module) {
  nb::class_<KeptFrame>(module, "DifferentiableFrame", "Private to terrazzo.torch.")
      .def(
          "__init__",
          [](KeptFrame* self, const AnyModel& splats, const Camera& camera, const ArrayLike& background) {
            const DrawList fixed{.background = checkedColor(background, "background")};
            new (self) KeptFrame{
                released([&] { return std::make_unique<DifferentiableFrame>(splats.shared, camera, fixed); })};
          },
          "splats"_a, "camera"_a, "background"_a)
      .def(
          "layers",
          [](const KeptFrame& self) {
            const auto copyOf = [](const FloatImage& layer) {
              return arrayOf<float>(layer.values, shapeOfLayer(layer));
            };
            return std::pair(copyOf(self.drawn->frame().floatColor), copyOf(self.drawn->frame().depth));
          },
          "Copies of the colour and the depth.")
      .def("gradients", gradientsOf, "by_color"_a, "by_depth"_a, "Flat, in the order of the model's arguments.");
}

}  // namespace terrazzo::python
