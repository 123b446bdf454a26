// The names of the debug views, as the command and Python spell them.
#pragma once

#include <array>
#include <string_view>

namespace terrazzo {

// The order is that of DebugView, without None.
inline constexpr std::array<std::string_view, 7> kDebugViewNames{"points",    "point-indices", "boxes", "chunk-bounds",
                                                                 "wireframe", "overdraw",      "hidden"};

}  // namespace terrazzo
