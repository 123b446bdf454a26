// Colour that depends on the view, on the triangles of a mesh. docs/reference/sh-textures.md defines how it is sampled.
#pragma once

#include <memory>

#include "terrazzo/core/half.h"
#include "terrazzo/core/spherical_harmonics.h"
#include "terrazzo/model/sh_texture/texel_layout.h"

namespace terrazzo {

struct ShTexture {
  static constexpr size_t kPadding = 16;  // extra halves at the end, which a SIMD load may read

  // Makes a texture with all coefficients zero, which is mid grey.
  static ShTexture blank(std::shared_ptr<const TexelLayout> layout, int degree, const Pager& pager = {});

  std::shared_ptr<const TexelLayout> layout;
  int degree = 0;
  bool ewa = true;  // whether texels that are small on the screen are filtered

  // Half floats, ordered by texel, then channel, then coefficient. Only the code that created the texture may write to
  // them, and not while a frame is drawn.
  SharedArray<uint16_t> halves;

  size_t coefficients() const { return shCoefficientCount(degree); }
  size_t halvesPerTexel() const { return 3 * coefficients(); }
  std::span<uint16_t> halvesOf(size_t texel) const {
    return halves.subspan(texel * halvesPerTexel(), halvesPerTexel());
  }

  Vec3 coefficient(size_t texel, size_t index) const {
    const uint16_t* red = &halves[texel * halvesPerTexel() + index];
    return {floatOfHalf(red[0]), floatOfHalf(red[coefficients()]), floatOfHalf(red[2 * coefficients()])};
  }

  void setCoefficient(size_t texel, size_t index, const Vec3& value) const {
    for (int channel = 0; channel < 3; ++channel)
      halvesOf(texel)[channel * coefficients() + index] = halfOf(value[channel]);
  }
};

// Returns the mesh that the texture was made for: two-sided, opaque and unlit.
Mesh meshOf(const std::shared_ptr<const ShTexture>& texture);

// The functions below need a mesh that has an SH texture.

// Throws Error if the mesh and its texture do not match.
void validateShTexture(const Mesh& mesh);

// Whether the mesh's positions, triangles and winding are still those that the texture was made for.
bool isAsTextured(const Mesh& mesh);

// Returns the texel coordinates of each corner in its face's grid.
std::array<Vec2d, 3> texelPlaces(const Mesh& mesh, size_t face);

// Turns a direction from the mesh as it is now to the frame of the face's SH.
Mat3d texturedFromCurrent(const Mesh& mesh, size_t face);

}  // namespace terrazzo
