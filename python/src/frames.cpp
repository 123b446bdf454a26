#include "frames.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "arrays.h"
#include "calls.h"
#include "cuda_arrays.h"

namespace terrazzo::python {
namespace {

const std::initializer_list<std::string_view> kLayerNames = {"color",        "float_color", "depth",
                                                             "median_depth", "normal",      "id"};

template <class Value>
struct Layer {
  size_t index;  // in kLayerNames
  bool Layers::*asked;
  Image<Value> Frame::*image;
  LayerArray LayerArrays::*array;
  size_t channels;
  const char* doc;

  Shape shapeFor(const Camera& camera) const {
    Shape shape{static_cast<size_t>(camera.height), static_cast<size_t>(camera.width)};
    if (channels > 1) shape.push_back(channels);
    return shape;
  }
};

void forEachLayer(const auto& visit) {
  visit(Layer<uint8_t>{0, &Layers::color, &Frame::color, &LayerArrays::color, 4,
                       "(H, W, 4): sRGB over the background, and alpha."});
  visit(Layer<float>{1, &Layers::floatColor, &Frame::floatColor, &LayerArrays::floatColor, 4,
                     "(H, W, 4): as `color`, but in floats that are not rounded or clamped."});
  visit(Layer<float>{2, &Layers::depth, &Frame::depth, &LayerArrays::depth, 1,
                     "(H, W): the weighted mean of the fragments' depths, or 0."});
  visit(Layer<float>{3, &Layers::medianDepth, &Frame::medianDepth, &LayerArrays::medianDepth, 1,
                     "(H, W): the depth at which transmittance falls to a half, or 0."});
  visit(Layer<float>{4, &Layers::normal, &Frame::normal, &LayerArrays::normal, 3,
                     "(H, W, 3): unit normals in world coordinates, or 0."});
  visit(Layer<uint32_t>{5, &Layers::id, &Frame::id, &LayerArrays::id, 1,
                        "(H, W): the id of the object at the median depth, or 0."});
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
  if (array.device_type() != nb::device::cpu::value && array.device_type() != nb::device::cuda::value)
    throw nb::value_error(fmt::format("{} must be in the CPU's memory or in CUDA's", name).c_str());
  return array;
}

template <class Value>
nb::object newLayerArray(const Shape& shape, bool onCuda, RendererPool& renderers) {
  size_t count = 1;
  for (const size_t length : shape) count *= length;
  if (!onCuda) {
    const std::shared_ptr<Value[]> values(new Value[count]);
    return nb::cast(arrayView(values.get(), shape, values));
  }
  CudaArray array{.shape = shape, .dtype = nb::dtype<Value>()};
  renderers.draw([&](BatchRenderer& renderer) { array.buffer = renderer.cudaBuffers().take(count * sizeof(Value)); });
  return nb::cast(std::move(array));
}

FrameArrays renderBatch(SceneHandle& handle, const Shape& batch, std::span<const Camera> cameras,
                        const LayerNames& layers, double time, const OutArrays& out, const std::string& device) {
  BatchArrays arrays(handle.renderers, batch, cameras, layers, out, device);
  const std::shared_ptr<const Scene> scene = handle.snapshot();
  // Only streaming makes the list depend on the camera.
  const DrawList common = scene->streamer ? DrawList() : released([&] { return scene->drawList(time); });
  return arrays.draw([&](size_t view) { return scene->streamer ? scene->drawList(time, cameras[view]) : common; });
}

}  // namespace

FrameArrays renderView(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time,
                       const OutArrays& out, const std::string& device) {
  if (out || device != "cpu") return renderBatch(scene, {}, {&camera, 1}, layers, time, out, device);
  const std::shared_ptr<const Scene> now = scene.snapshot();
  return drawFrame(scene, camera, layers, [&](BatchRenderer& renderer, const Layers& asked, Frame& frame) {
    renderer.render(now->drawList(time, camera), camera, asked, frame);
  });
}

FrameArrays drawFrame(SceneHandle& scene, const Camera& camera, const LayerNames& layers,
                      const std::function<void(BatchRenderer&, const Layers&, Frame&)>& draw) {
  const Layers asked = layersNamed(layers);
  Frame frame = std::exchange(*scene.spareImages, {});
  const std::shared_ptr<RendererPool> renderers = scene.renderers;
  renderers->draw([&](BatchRenderer& renderer) { draw(renderer, asked, frame); });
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
                        const OutArrays& out, const std::string& device) {
  return renderBatch(scene, {cameras.size()}, cameras, layers, time, out, device);
}

BatchArrays::BatchArrays(std::shared_ptr<RendererPool> renderers, const Shape& batch, std::span<const Camera> cameras,
                         const LayerNames& layers, const OutArrays& out, const std::string& device)
    : renderers_(std::move(renderers)), cameras_(cameras) {
  const Layers asked = layersNamed(layers);
  const bool onCuda = choiceOf(device, "device", {"cpu", "cuda"}) == 1;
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
    if (!array.is_valid() && !(asked.*layer.asked)) return;
    Shape shape = layer.shapeFor(first);
    shape.insert(shape.begin(), batch.begin(), batch.end());
    if (!array.is_valid()) array = newLayerArray<Value>(shape, onCuda, *renderers_);
    const nb::ndarray<>& held =
        held_.emplace_back(writableArray<Value>(array, kLayerNames.begin()[layer.index], shape));
    const bool isCuda = held.device_type() == nb::device::cuda::value;
    memory_.*layer.array = {held.data(), isCuda ? std::optional(held.device_id()) : std::nullopt};
  });
}

FrameArrays BatchArrays::draw(const std::function<DrawList(size_t)>& listOf) {
  const ProgressListener listener = signalListener();
  renderers_->draw([&](BatchRenderer& renderer) { renderer.render(cameras_, listOf, memory_, listener); });
  return arrays_;
}

void bindFrames(nb::module_& module) {
  nb::class_<FrameArrays> frame(module, "Frame", "The layers that were drawn, as arrays that the caller owns.");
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
