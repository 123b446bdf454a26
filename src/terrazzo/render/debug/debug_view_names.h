#pragma once

#include <array>
#include <string_view>

namespace terrazzo {

// In the order of DebugView, from the one after None.
inline constexpr std::array<std::string_view, 7> kDebugViewNames{"points",    "point-indices", "boxes", "chunk-bounds",
                                                                 "wireframe", "overdraw",      "hidden"};

}  // namespace terrazzo
