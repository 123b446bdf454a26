// Checks the names in a scene file, and helps with those that are misspelt.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <string_view>

namespace terrazzo {

class JsonField;

using Names = std::initializer_list<std::string_view>;

// "did you mean 'NEAREST'?". A name that is like none of the known ones gets a list of them as well.
std::string suggestion(std::string_view unknown, std::span<const std::string_view> known);

// Throws Error, with the nearest known key, if `object` has any other.
void requireKnownKeys(const JsonField& object, Names known);

// Which of `known` the string in `field` is. Throws Error, with the nearest of them, if it is none.
size_t knownName(const JsonField& field, std::span<const std::string_view> known);

}  // namespace terrazzo
