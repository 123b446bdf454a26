// Arrays in CUDA's memory, which PyTorch and others take through DLPack.
#pragma once

#include "arrays.h"
#include "terrazzo/render/cuda/cuda_buffers.h"

namespace terrazzo::python {

// terrazzo.CudaArray: a whole buffer in C order. Make one from CudaBuffers::take().
struct CudaArray {
  std::shared_ptr<const CudaBuffer> buffer;
  Shape shape;
  nb::dlpack::dtype dtype;
};

}  // namespace terrazzo::python
