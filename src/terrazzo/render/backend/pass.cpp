#include "terrazzo/render/backend/pass.h"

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

void fitFrame(const Camera& camera, const Layers& layers, Frame& frame) {
  fitLayer(frame.color, layers.color, camera, 4);
  fitLayer(frame.floatColor, layers.floatColor, camera, 4);
  fitLayer(frame.depth, layers.depth, camera, 1);
  fitLayer(frame.normal, layers.normal, camera, 3);
  fitLayer(frame.id, layers.id, camera, 1);
  fitLayer(frame.spread, layers.spread, camera, 2);
  fitLayer(frame.medianDepth, layers.medianDepth, camera, 1);
  frame.times = {};
  frame.counts = {};
}

}  // namespace terrazzo
