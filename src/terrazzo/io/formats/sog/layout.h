// The constants that SOG's reader and writer share.
#pragma once

#include <cstddef>
#include <string_view>

namespace terrazzo::sog {

inline constexpr std::string_view kMetaName = "meta.json";
inline constexpr size_t kPaletteColumns = 64;  // entries in a row of the SH palette's image
inline constexpr size_t kMaxPaletteSize = 65536;
inline constexpr int kFirstQuatTag = 252;  // a rotation's alpha minus this is the index of the omitted component

}  // namespace terrazzo::sog
