// What a photograph's EXIF says of how and where it was taken.
#pragma once

#include <optional>
#include <string>

#include "terrazzo/io/file.h"

namespace terrazzo {

struct GpsFix {
  double latitude = 0;             // in degrees north
  double longitude = 0;            // in degrees east
  std::optional<double> altitude;  // in metres
};

struct Exif {
  int orientation = 1;  // from 1 to 8
  std::string device;   // equal for photographs from one camera, lens and zoom; not meant to be shown
  std::optional<GpsFix> fix;
};

// Reads a JPEG, PNG, WebP or TIFF file. What is missing or damaged keeps its default.
Exif readExif(ByteView file);

}  // namespace terrazzo
