// Models from and to files.
#pragma once

#include <filesystem>

#include "models.h"

namespace terrazzo::python {

// All of that kind in an input, as one model. Kind is any but Anchors.
template <class Kind>
ModelOf<Kind> loadKind(const std::filesystem::path& path);

void saveModel(const AnyModel& model, const std::filesystem::path& path);

}  // namespace terrazzo::python
