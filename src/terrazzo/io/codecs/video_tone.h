// Brings the HDR video of ITU-R BT.2100, which phones record by default, into sRGB.
#pragma once

#include "terrazzo/core/image.h"

namespace terrazzo {

enum class HdrTransfer { Hlg, Pq };

// `frame` has 6 bytes a pixel: big-endian RGB with the primaries of BT.2020. The curve does not depend on the picture,
// so a surface has the same colour in every frame.
ByteImage toneMappedFrame(const ByteImage& frame, HdrTransfer transfer);

}  // namespace terrazzo
