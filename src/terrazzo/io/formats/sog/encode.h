#pragma once

#include "terrazzo/io/save_options.h"
#include "terrazzo/io/support/zip_archive.h"
#include "terrazzo/model/gaussians.h"

namespace terrazzo::sog {

// Returns the meta.json and then the images, whose names begin with `prefix`. `order` gives the splat for each texel.
// Throws Error.
std::vector<ZipEntry> encode(const Gaussians& splats, std::span<const uint32_t> order, const std::string& prefix,
                             const ProgressListener& listener, Losses& losses);

}  // namespace terrazzo::sog
