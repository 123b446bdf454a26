// Dicts and lists that are spelt as in a scene file, and so are checked by its readers.
#pragma once

#include <functional>

#include "module.h"
#include "terrazzo/scene/file/parts.h"
#include "terrazzo/scene/scene_file.h"

namespace terrazzo::python {

using JsonObject = nb::typed<nb::dict, std::string, nb::any>;

nb::object fromJson(const scene_file::Written& value);

// Gives `read` the value, in which arrays count as lists. What it throws is raised as a ValueError under `name`.
void readAsJson(nb::handle value, const char* name, const std::function<void(const JsonField&)>& read);

}  // namespace terrazzo::python
