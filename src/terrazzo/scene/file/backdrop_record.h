// A run's record of which primitives of its model form the backdrop, which a model file has no field for.
#pragma once

#include <filesystem>
#include <span>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"

namespace terrazzo {

inline constexpr const char* kBackdropRecord = "backdrop-splats.safetensors";

// `backdrop` has indices into `model`. Throws FileError.
void saveBackdropRecord(const std::filesystem::path& run, const Model& model, std::span<const uint32_t> backdrop);

// Returns the indices, in rising order, of the backdrop in the model that `file` holds. The record has their positions,
// so it still holds after another program has reordered the model or deleted some of it. Throws FileError.
std::vector<uint32_t> findBackdrop(const std::filesystem::path& file, const Model& model,
                                   const LoadContext& context = {});

// The same, without the copy that making a Model of the splats would take.
std::vector<uint32_t> findBackdrop(const std::filesystem::path& file, const Gaussians& splats);

// Takes that backdrop out, and counts it as dropped.
void dropBackdrop(const std::filesystem::path& file, Asset& asset, const LoadContext& context);

}  // namespace terrazzo
