// False-colour pictures of the depth, normal and id layers.
#pragma once

#include "terrazzo/render/frame.h"

namespace terrazzo {

// Each is RGB, and black where nothing is drawn.
ByteImage depthPicture(const FloatImage& depth);  // from yellow for the nearest to blue for the farthest
ByteImage normalPicture(const FloatImage& normals);
ByteImage idPicture(const IdImage& ids);

}  // namespace terrazzo
