// Hardly any change to a compressed file gets past its checksum. So inputs hold plain content, which is packed here.
//
//   plain  the content as it is
//   png    an image: its width in two bytes, its height in one, then RGBA bytes that repeat to fill it
//   gzip   the content, compressed
//   zip    an archive of all the parts that follow
//   glb    the content is the JSON chunk, and the next part the binary one
//   spz4   the content is the header and extensions, and the parts that follow are the streams
//   ksplat the content and the parts that follow are headers without their padding, and the last part is the body
#pragma once

#include "fuzz/parts.h"

namespace terrazzo::fuzz {

// The files that `parts` stand for.
std::vector<Part> pack(std::vector<Part> parts);

}  // namespace terrazzo::fuzz
