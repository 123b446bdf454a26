// What other programs write in the header of a PLY of splats, beyond the original's layout.
#pragma once

#include "terrazzo/core/maths.h"
#include "terrazzo/io/formats/ply/header.h"

namespace terrazzo::ply {

// Gives the properties of splats their usual names and true types. Throws Error for a dialect that cannot be drawn.
void normalizeDialect(Header& header);

bool isTaggedAntialiased(const Header& header);

// Returns the direction that a "Vertical axis" comment gives.
std::optional<Vec3d> taggedUp(const Header& header);

// Returns the header's lines before the first element.
std::string headerOpening(bool antialiased, const std::optional<Vec3d>& up = {});

}  // namespace terrazzo::ply
