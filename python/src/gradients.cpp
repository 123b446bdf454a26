// The differentiable renderer that terrazzo.torch calls.
#include "arrays.h"
#include "calls.h"
#include "cuda_arrays.h"
#include "scene.h"
#include "terrazzo/train/tensor_frame.h"

namespace terrazzo::python {
namespace {

// terrazzo.torch gives a frame to one thread at a time.
struct KeptFrame {
  std::unique_ptr<train::TensorFrame> frame;
};

void openFrame(KeptFrame* self, const std::string& backend, std::optional<int> gpu) {
  DeviceRequest request(backend, gpu);
  std::unique_ptr<train::TensorFrame> frame = released([&] { return train::openTensorFrame(request.choice()); });
  request.raiseWarnings();
  new (self) KeptFrame{std::move(frame)};
}

using Places = std::vector<std::pair<size_t, size_t>>;

Places prepareFrame(KeptFrame& self, const Camera& camera, const ArrayLike& intrinsics, const ArrayLike& view,
                    std::optional<SceneHandle*> scene, size_t count, bool triangles, std::optional<int> shDegree,
                    size_t passes, bool antialiased, float filterVariance, float maxAlpha, double near, bool depth,
                    bool absgrad, bool cuda) {
  train::TensorRequest request{.count = count,
                               .areTriangles = triangles,
                               .shDegree = shDegree,
                               .passes = passes,
                               .antialiased = antialiased,
                               .filterVariance = filterVariance,
                               .maxAlpha = maxAlpha,
                               .nearPlane = near,
                               .withDepth = depth || absgrad,
                               .withAbsMeans = absgrad,
                               .onCuda = cuda,
                               .camera = camera};
  const std::vector<double> k = checkedItems<double, double>(intrinsics, "intrinsics", {3, 3});
  request.camera.focal = {k[0], k[4]};
  request.camera.principal = {k[2], k[5]};
  request.worldFromModel = glm::inverse(camera.cameraFromObject(Mat4d(1))) * checkedMatrix(view, "view");
  const std::shared_ptr<const Scene> fixed = scene ? (*scene)->snapshot() : nullptr;
  runReleased([&] {
    if (fixed) request.fixed = fixed->drawList(0, request.camera);
    self.frame->prepare(std::move(request));
  });
  Places places;
  for (size_t i = 0; i < train::kTensorCount; ++i) {
    const auto tensor = static_cast<train::Tensor>(i);
    places.emplace_back(self.frame->layout().startOf(tensor), self.frame->layout().sizeOf(tensor));
  }
  return places;
}

using BlockArray = std::variant<Array<float>, CudaArray>;

std::pair<BlockArray, BlockArray> blocksOf(const KeptFrame& self) {
  const Shape shape{self.frame->layout().size()};
  const auto view = [&](const train::TensorBlock& block) -> BlockArray {
    if (block.cuda) return CudaArray{block.cuda, shape, nb::dtype<float>()};
    return arrayView(block.floats, shape, block.owner);
  };
  return {view(self.frame->values()), view(self.frame->gradients())};
}

Array<double> backwardOf(KeptFrame& self) {
  const train::CameraGradient camera = released([&] { return self.frame->backward(); });
  return arrayOf<double>(
      std::vector{camera.linear[0], camera.linear[1], camera.linear[2], camera.translation, camera.eye}, {5, 3});
}

}  // namespace

void bindGradients(nb::module_& module) {
  nb::class_<KeptFrame>(module, "TensorFrame", "Private to terrazzo.torch.")
      .def("__init__", openFrame, "backend"_a, "gpu"_a.none())
      .def("prepare", prepareFrame, "camera"_a, "intrinsics"_a, "view"_a, "scene"_a.none(), nb::kw_only(), "count"_a,
           "triangles"_a, "sh_degree"_a.none(), "passes"_a, "antialiased"_a, "filter_variance"_a, "max_alpha"_a,
           "near"_a, "depth"_a, "absgrad"_a, "cuda"_a, "Returns the start and the length of each array in a block.")
      .def("blocks", blocksOf, "The values and the gradients.")
      .def_prop_ro("why_on_host", [](const KeptFrame& self) { return self.frame->whyOnHost(); })
      .def("draw", [](KeptFrame& self) { runReleased([&] { self.frame->draw(); }); })
      .def("backward", backwardOf,
           "Returns the gradients of the four columns of a map in the camera's frame, and of its eye.");
}

}  // namespace terrazzo::python
