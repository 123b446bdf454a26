// Checks the names in a scene file, and helps with those that are misspelt.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace terrazzo {

class JsonField;

using Names = std::initializer_list<std::string_view>;

// Returns "did you mean 'NEAREST'?". If no known name is close, the known names are listed as well.
std::string suggestion(std::string_view unknown, std::span<const std::string_view> known);

// Throws Error, with the nearest known key, if `object` has an unknown one.
void requireKnownKeys(const JsonField& object, Names known);

// Returns the index in `known` of the string in `field`. If it is not there, throws Error with the nearest name.
size_t knownName(const JsonField& field, std::span<const std::string_view> known);

}  // namespace terrazzo
