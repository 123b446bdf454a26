#pragma once

#include <string_view>

namespace terrazzo {

// "MAJOR.MINOR.PATCH".
std::string_view version();

}  // namespace terrazzo
