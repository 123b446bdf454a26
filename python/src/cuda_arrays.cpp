#include "cuda_arrays.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "calls.h"

namespace terrazzo::python {
namespace {

// The tensor that is made from it keeps the buffer alive.
nb::object dlpackSourceOf(const CudaArray& array) {
  const CudaBuffer& buffer = *array.buffer;
  return nb::ndarray<nb::array_api>(buffer.memory.address, array.shape.size(), array.shape.data(),
                                    capsuleOf(array.buffer), nullptr, array.dtype, nb::device::cuda::value,
                                    buffer.device->ordinal())
      .cast();
}

std::string dtypeNameOf(const CudaArray& array) {
  const auto code = static_cast<nb::dlpack::dtype_code>(array.dtype.code);
  const bool isFloat = code == nb::dlpack::dtype_code::Float;
  return fmt::format("{}{}",
                     isFloat                                ? "float"
                     : code == nb::dlpack::dtype_code::UInt ? "uint"
                                                            : "int",
                     array.dtype.bits);
}

nb::object copyToHost(const CudaArray& array, nb::handle dtype, std::optional<bool> copy) {
  if (copy == false) throw nb::value_error("a CudaArray can be converted to NumPy only by copying");
  const nb::module_ numpy = nb::module_::import_("numpy");
  const nb::object result = numpy.attr("empty")(array.shape, dtypeNameOf(array));
  void* to = nb::cast<nb::ndarray<>>(result).data();
  const CudaBuffer& buffer = *array.buffer;
  runReleased([&] {
    buffer.device->synchronize();
    buffer.device->copy(buffer.memory.address, to, buffer.size);
  });
  return numpy.attr("asarray")(result, dtype);
}

}  // namespace

void bindCudaArrays(nb::module_& module) {
  using Self = const CudaArray&;
  nb::class_<CudaArray>(module, "CudaArray",
                        "An array in CUDA's memory. torch.from_dlpack() takes it with no copy, and numpy.asarray()\n"
                        "copies it to the host.")
      .def_prop_ro("shape",
                   [](Self self) { return nb::typed<nb::tuple, int, nb::ellipsis>(nb::tuple(nb::cast(self.shape))); })
      .def_prop_ro("dtype", dtypeNameOf, "NumPy's name for the type of its values.")
      .def_prop_ro(
          "shared", [](Self self) { return self.buffer->shared != nullptr; },
          "Whether the GPU back end draws into it in place. If not, its values were copied from the host.")
      // The values are complete before Python gets the array, so no stream has to wait.
      .def(
          "__dlpack__",
          [](Self self, const nb::kwargs& options) { return dlpackSourceOf(self).attr("__dlpack__")(**options); },
          nb::sig("def __dlpack__(self, **kwargs: object) -> object"))
      .def("__dlpack_device__",
           [](Self self) { return std::pair(int{nb::device::cuda::value}, self.buffer->device->ordinal()); })
      // Python's own answer would be False, and a mask made with it would silently be empty.
      .def(
          "__eq__",
          [](Self, nb::handle) -> bool {
            throw nb::type_error("to compare a CudaArray, take torch.from_dlpack() or numpy.asarray() of it");
          },
          nb::sig("def __eq__(self, other: object, /) -> bool"))
      .def("__array__", copyToHost, "dtype"_a = nb::none(), "copy"_a = nb::none())
      .def("__repr__", [](Self self) {
        return fmt::format("<CudaArray: ({}) of {} on cuda:{}>", fmt::join(self.shape, ", "), dtypeNameOf(self),
                           self.buffer->device->ordinal());
      });
}

}  // namespace terrazzo::python
