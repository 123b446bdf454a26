// Computes PSNR and SSIM of held-out views, on the 8-bit pictures that `render` would write.
#pragma once

#include <functional>

#include "terrazzo/io/photo.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/evaluate.h"

namespace terrazzo::train {

// The callback gets the view's index, its photograph, and the RGBA picture and the background that it was compared
// with.
using ScoredView = std::function<void(size_t, const Photo&, const ByteImage&, const Vec3&)>;

// Photographs with alpha are scored on white. A view that is too small for SSIM's window, or wholly masked, is left
// out.
Evaluation scoreViews(Renderer& renderer, DrawList list, std::span<const DatasetView> views,
                      const ProgressListener& listener, const ScoredView& visit = {});

}  // namespace terrazzo::train
