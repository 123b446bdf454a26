#include "terrazzo/render/cpu/cpu_rasterizer.h"

#include "terrazzo/core/simd.h"
#include "terrazzo/render/cpu/pipeline.h"

namespace terrazzo {
namespace {

class CpuRasterizer final : public Rasterizer {
 public:
  explicit CpuRasterizer(DerivedCache& cache) : Rasterizer(cache), pipeline_(cache) {}

 private:
  void setInBatch(bool inBatch) override { pipeline_.setInBatch(inBatch); }
  void draw(const Pass& pass, Frame& frame) override { pipeline_.draw(pass, nullptr, frame); }

  cpu::Pipeline pipeline_;
};

}  // namespace

std::unique_ptr<Rasterizer> createCpuRasterizer(DerivedCache& cache) {
  requireSimdTarget();
  return std::make_unique<CpuRasterizer>(cache);
}

}  // namespace terrazzo
