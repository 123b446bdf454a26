// A binding and its proxy in a safetensors file, which docs/deformation.md describes.
#pragma once

#include <filesystem>

#include "terrazzo/deform/binding.h"

namespace terrazzo {

inline constexpr int kBindingFileVersion = 1;

// Throws FileError, and then leaves an older file whole.
void saveBinding(const std::filesystem::path& path, const Binding& binding);

// Throws FileError if the file was made for another model, or for another proxy than `proxy`. If that is null, the
// file's own is taken.
Binding loadBinding(const std::filesystem::path& path, SharedModel model, std::shared_ptr<const Proxy> proxy = nullptr);

}  // namespace terrazzo
