// Checks the names in a scene file, and helps with those that are misspelt.
#pragma once

#include <initializer_list>
#include <string_view>

#include "terrazzo/io/json.h"

namespace terrazzo {

using Names = std::initializer_list<std::string_view>;

// Throws Error, with the nearest known key, if `object` has any other.
void requireKnownKeys(const JsonField& object, Names known);

// The string in `field`. Throws Error, with the nearest known name, if it is none of them.
const std::string& knownName(const JsonField& field, Names known);

}  // namespace terrazzo
