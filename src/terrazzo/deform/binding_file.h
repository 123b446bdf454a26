// Saves and loads a binding and its proxy as a safetensors file, which docs/reference/deformation.md describes.
#pragma once

#include <filesystem>

#include "terrazzo/deform/binding.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

inline constexpr int kBindingFileVersion = 1;

// Throws FileError on failure, and then leaves any existing file intact.
void saveBinding(const std::filesystem::path& path, const Binding& binding);

// Throws FileError if the file was made for another model, or for another proxy than `proxy`. If `proxy` is null, the
// one in the file is used.
Binding loadBinding(const std::filesystem::path& path, SharedModel model, std::shared_ptr<const Proxy> proxy = nullptr,
                    const LoadContext& context = {});

}  // namespace terrazzo
