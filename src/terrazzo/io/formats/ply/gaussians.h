// The PLY of "3D Gaussian Splatting for Real-Time Radiance Field Rendering".
#pragma once

#include "terrazzo/io/formats/ply/reader.h"
#include "terrazzo/io/formats/ply/writer.h"
#include "terrazzo/model/asset.h"

namespace terrazzo::ply {

// Returns the degree that the number of f_rest properties implies, up to 4. Throws Error.
int storedShDegree(const Element& vertices);

// Returns the f_rest property of a coefficient. The file has all of red's higher coefficients first, then green's, then
// blue's.
std::string shName(int degree, int coefficient, int channel);

// Writes the coefficients above degree 0, in that order.
void putSh(std::span<const Vec3> sh, Cursor& cursor);

bool holdsGaussians(const Element& vertices);

// `origin` is the reader's, and is subtracted from the positions.
Asset readGaussians(const Reader& reader, const Element& vertices, const Vec3d& origin);

void writeGaussians(OutputFile& file, const Gaussians& gaussians, const Positions& positions,
                    const std::optional<Vec3d>& up);

}  // namespace terrazzo::ply
