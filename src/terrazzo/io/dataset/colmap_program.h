// Runs the program `colmap` on the CPU.
#pragma once

#include "terrazzo/io/dataset/image_pairs.h"

namespace terrazzo {

// Throws Error, with advice, if there is no colmap that starts.
void requireColmap();

// Finds the images' poses, with the database and all models in the folder `work`. Returns the folder of the largest
// model. Throws Error or std::filesystem::filesystem_error.
std::filesystem::path runColmap(std::span<const UnposedImage> images, const std::filesystem::path& work,
                                const ProgressListener& listener);

}  // namespace terrazzo
