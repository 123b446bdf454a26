#include "terrazzo/render/cpu/cpu_rasterizer.h"

#include "terrazzo/render/cpu/pipeline.h"

namespace terrazzo {
namespace {

class CpuRasterizer final : public Rasterizer {
  void draw(const Pass& pass, Frame& frame) override { pipeline_.draw(pass, nullptr, frame); }

  cpu::Pipeline pipeline_;
};

}  // namespace

std::unique_ptr<Rasterizer> createCpuRasterizer() { return std::make_unique<CpuRasterizer>(); }

}  // namespace terrazzo
