#include "frames.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>

#include "arrays.h"
#include "calls.h"

namespace terrazzo::python {
namespace {

const std::initializer_list<std::string_view> kLayerNames = {"color",        "float_color", "depth",
                                                             "median_depth", "normal",      "id"};

template <class Value>
struct Layer {
  size_t index;  // in kLayerNames
  bool Layers::*asked;
  Image<Value> Frame::*image;
  size_t channels;
  const char* doc;

  Shape shapeFor(const Camera& camera) const {
    Shape shape{static_cast<size_t>(camera.height), static_cast<size_t>(camera.width)};
    if (channels > 1) shape.push_back(channels);
    return shape;
  }
};

void forEachLayer(const auto& visit) {
  visit(Layer<uint8_t>{0, &Layers::color, &Frame::color, 4, "(H, W, 4): sRGB over the background, and alpha."});
  visit(Layer<float>{1, &Layers::floatColor, &Frame::floatColor, 4, "(H, W, 4): the same, not rounded or clamped."});
  visit(Layer<float>{2, &Layers::depth, &Frame::depth, 1, "(H, W): the mean camera z of what is seen, or 0."});
  visit(Layer<float>{3, &Layers::medianDepth, &Frame::medianDepth, 1, "(H, W): camera z of what gives the id, or 0."});
  visit(Layer<float>{4, &Layers::normal, &Frame::normal, 3, "(H, W, 3): of unit length in the world, or 0."});
  visit(Layer<uint32_t>{5, &Layers::id, &Frame::id, 1, "(H, W): the object that stops half of the light, or 0."});
}

Layers layersNamed(const LayerNames& given) {
  const auto* one = std::get_if<std::string>(&given);
  const std::vector<std::string> names = one != nullptr ? std::vector{*one} : std::get<1>(given);
  if (names.empty()) throw nb::value_error("layers must name at least one layer");
  Layers layers{.color = false};
  for (const std::string& name : names) {
    const size_t index = choiceOf(name, "a layer", kLayerNames);
    forEachLayer([&](const auto& layer) { layers.*layer.asked |= layer.index == index; });
  }
  return layers;
}

// Returns the memory of one of the caller's arrays, which is never converted.
template <class Value>
nb::ndarray<> writableArray(nb::handle given, std::string_view layer, const Shape& shape) {
  const std::string name = fmt::format("out['{}']", layer);
  nb::ndarray<> array;
  if (!nb::try_cast(given, array, false))
    throw nb::type_error(fmt::format("{} must be an array or a tensor that can be written", name).c_str());
  // Older releases of PyTorch have no uint32.
  const bool isSignedId = std::is_same_v<Value, uint32_t> && array.dtype() == nb::dtype<int32_t>();
  if (array.dtype() != nb::dtype<Value>() && !isSignedId) {
    const char* wanted = sizeof(Value) == 1 ? "uint8" : std::is_same_v<Value, float> ? "float32" : "uint32 or int32";
    throw nb::type_error(fmt::format("{} must hold {}", name, wanted).c_str());
  }
  const Shape actual(array.shape_ptr(), array.shape_ptr() + array.ndim());
  if (actual != shape) {
    throw nb::value_error(
        fmt::format("{} must have shape ({}), not ({})", name, fmt::join(shape, ", "), fmt::join(actual, ", "))
            .c_str());
  }
  int64_t stride = 1;
  for (size_t axis = shape.size(); axis-- > 0; stride *= array.shape(axis)) {
    if (shape[axis] > 1 && array.stride(axis) != stride)
      throw nb::value_error(fmt::format("{} must be contiguous", name).c_str());
  }
  if (array.device_type() != nb::device::cpu::value)
    throw nb::value_error(fmt::format("{} must be in the CPU's memory", name).c_str());
  return array;
}

FrameArrays renderBatch(SceneHandle& handle, const Shape& batch, std::span<const Camera> cameras,
                        const LayerNames& layers, double time, const OutArrays& out) {
  BatchArrays arrays(batch, cameras, layers, out);
  const std::shared_ptr<RendererPool> renderers = handle.renderers;
  const std::shared_ptr<const Scene> scene = handle.snapshot();
  // Only streaming makes the list depend on the camera.
  const DrawList common = scene->streamer ? DrawList() : released([&] { return scene->drawList(time); });
  return arrays.draw(*renderers,
                     [&](size_t view) { return scene->streamer ? scene->drawList(time, cameras[view]) : common; });
}

}  // namespace

FrameArrays renderView(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time,
                       const OutArrays& out) {
  if (out) return renderBatch(scene, {}, {&camera, 1}, layers, time, out);
  const Layers asked = layersNamed(layers);
  Frame frame = std::exchange(*scene.spareImages, {});
  const std::shared_ptr<RendererPool> renderers = scene.renderers;
  const std::shared_ptr<const Scene> now = scene.snapshot();
  renderers->draw([&](BatchRenderer& renderer) { renderer.render(now->drawList(time, camera), camera, asked, frame); });
  FrameArrays arrays;
  forEachLayer([&]<class Value>(const Layer<Value>& layer) {
    if (!(asked.*layer.asked)) return;
    const auto giveBack = [spare = std::weak_ptr(scene.spareImages), member = layer.image](Image<Value>* image) {
      if (const std::shared_ptr<Frame> images = spare.lock()) (*images).*member = std::move(*image);
      delete image;
    };
    const std::shared_ptr<Image<Value>> image(new Image<Value>(std::move(frame.*layer.image)), giveBack);
    image->values.shrink_to_fit();  // it may have been of a larger picture
    arrays.layers[layer.index] = nb::cast(arrayView(image->values.data(), layer.shapeFor(camera), image));
  });
  return arrays;
}

FrameArrays renderViews(SceneHandle& scene, const std::vector<Camera>& cameras, const LayerNames& layers, double time,
                        const OutArrays& out) {
  return renderBatch(scene, {cameras.size()}, cameras, layers, time, out);
}

BatchArrays::BatchArrays(const Shape& batch, std::span<const Camera> cameras, const LayerNames& layers,
                         const OutArrays& out)
    : cameras_(cameras), layers_(layersNamed(layers)) {
  if (cameras.empty()) throw nb::value_error("a batch needs at least one camera");
  const Camera& first = cameras.front();
  for (const Camera& camera : cameras) {
    if (camera.width == first.width && camera.height == first.height) continue;
    throw nb::value_error(fmt::format("the cameras of a batch must have one size, not {}x{} and {}x{}", first.width,
                                      first.height, camera.width, camera.height)
                              .c_str());
  }
  for (const auto [name, array] : out.value_or(nb::dict()))
    arrays_.layers[choiceOf(nb::str(name).c_str(), "a key of out", kLayerNames)] = nb::borrow(array);
  forEachLayer([&]<class Value>(const Layer<Value>& layer) {
    nb::object& array = arrays_.layers[layer.index];
    if (!array.is_valid() && !(layers_.*layer.asked)) return;
    layers_.*layer.asked = true;
    Shape shape = layer.shapeFor(first);
    shape.insert(shape.begin(), batch.begin(), batch.end());
    if (!array.is_valid()) {
      const std::shared_ptr<Value[]> values(new Value[cameras.size() * first.height * first.width * layer.channels]);
      array = nb::cast(arrayView(values.get(), shape, values));
    }
    memory_[layer.index] = writableArray<Value>(array, kLayerNames.begin()[layer.index], shape);
  });
}

FrameArrays BatchArrays::draw(RendererPool& renderers, const std::function<DrawList(size_t)>& listOf) {
  Progress progress(signalListener(), "Drawing", cameras_.size());
  const auto take = [&](size_t view, const Frame& frame) {
    forEachLayer([&]<class Value>(const Layer<Value>& layer) {
      const std::vector<Value>& values = (frame.*layer.image).values;
      if (layers_.*layer.asked)
        // This file is not optimized, and std::copy would go a value at a time.
        std::memcpy(static_cast<Value*>(memory_[layer.index].data()) + view * values.size(), values.data(),
                    values.size() * sizeof(Value));
    });
    progress.advance();
  };
  renderers.draw([&](BatchRenderer& renderer) { renderer.render(cameras_, layers_, listOf, take); });
  return arrays_;
}

void bindFrames(nb::module_& module) {
  nb::class_<FrameArrays> frame(module, "Frame",
                                "The layers that were drawn, as arrays that are the caller's to keep.");
  forEachLayer([&]<class Value>(const Layer<Value>& layer) {
    const char* name = kLayerNames.begin()[layer.index].data();
    const auto get = [index = layer.index, name](const FrameArrays& arrays) -> nb::typed<nb::object, Array<Value>> {
      if (arrays.layers[index].is_valid()) return arrays.layers[index];
      throw nb::attribute_error(fmt::format("the layer '{}' was not asked for", name).c_str());
    };
    frame.def_prop_ro(name, get, layer.doc);
  });
}

}  // namespace terrazzo::python
