// Writes the layers of one frame to image files.
#pragma once

#include <filesystem>
#include <vector>

#include "terrazzo/render/frame.h"

namespace terrazzo {

// Returns the layers to draw so that `wanted` can be written as `image`. With `alpha`, draw them over black.
Layers layersToDraw(Layers wanted, const std::filesystem::path& image, bool alpha);

// RGB, or RGBA with straight alpha.
ByteImage colorBytes(const Frame& frame, bool alpha);

// The colour goes to `image`, and the other layers beside it. Returns the files that it wrote.
std::vector<std::filesystem::path> writeLayers(const std::filesystem::path& image, const Frame& frame, bool alpha,
                                               bool idsInPng);

}  // namespace terrazzo
