// Reads the faces of each pixel from the log that the CPU's renderer keeps for the backward pass.
#pragma once

#include "terrazzo/render/cpu/backward/sh_texture_renderer.h"
#include "terrazzo/train/methods/sh_mesh/face_rasterizer.h"

namespace terrazzo::train {

class CpuFaceRasterizer final : public FaceRasterizer {
 public:
  const Frame& draw(const Instance& mesh, const Camera& camera,
                    const std::function<void(const FaceFragment&)>& visit) override {
    const Frame& frame = renderer_.draw(mesh, camera);
    for (const cpu::TapLog& log : renderer_.logs()) {
      for (const cpu::LoggedFragment& each : log.fragments) visit({each.face, each.pixel, each.share, each.distance});
    }
    return frame;
  }

 private:
  cpu::ShTextureRenderer renderer_;
};

}  // namespace terrazzo::train
