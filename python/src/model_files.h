// Loads and saves single models.
#pragma once

#include <filesystem>

#include "models.h"

namespace terrazzo::python {

// Loads everything in an input that is of the kind that `sample` holds, as one model. The kind is any but Anchors.
SharedModel loadLike(const Model& sample, const std::filesystem::path& path);

template <class Kind>
ModelOf<Kind> loadKind(const std::filesystem::path& path) {
  return {{loadLike(Kind(), path)}};
}

void saveModel(const AnyModel& model, const std::filesystem::path& path);

}  // namespace terrazzo::python
