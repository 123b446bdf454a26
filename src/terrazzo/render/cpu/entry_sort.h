#pragma once

#include <functional>
#include <span>
#include <vector>

#include "terrazzo/render/cpu/bins.h"
#include "terrazzo/render/cpu/buffer.h"

namespace terrazzo::cpu {

// Whether the first of two slots with equal keys goes first.
using TieBreak = std::function<bool(int32_t, int32_t)>;

// Sorts by key. The result does not depend on the order that the entries came in.
void sortEntries(std::span<Entry> entries, const TieBreak& goesFirst, Buffer<Entry>& spare);

}  // namespace terrazzo::cpu
