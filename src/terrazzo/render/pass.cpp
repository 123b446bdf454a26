#include "terrazzo/render/pass.h"

namespace terrazzo {
namespace {

template <class T>
void fitLayer(Image<T>& image, bool wanted, const Camera& camera, int channels) {
  if (wanted) {
    image.resize(camera.width, camera.height, channels);
  } else {
    image = {};
  }
}

}  // namespace

void Rasterizer::render(const Pass& pass, const Layers& layers, Frame& frame) {
  fitLayer(frame.color, layers.color, pass.camera, 4);
  fitLayer(frame.floatColor, layers.floatColor, pass.camera, 4);
  fitLayer(frame.depth, layers.depth, pass.camera, 1);
  fitLayer(frame.normal, layers.normal, pass.camera, 3);
  fitLayer(frame.id, layers.id, pass.camera, 1);
  frame.times = {};
  draw(pass, frame);
}

}  // namespace terrazzo
