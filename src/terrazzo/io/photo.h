// One view of a dataset, and its pixels as a plain pinhole would have seen them.
#pragma once

#include <filesystem>
#include <string>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/image.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

struct PhotoSource {
  Camera camera;  // that took it, with its lens
  std::filesystem::path image;
  int orientation = 1;         // the EXIF turn from the stored pixels to the camera's
  std::filesystem::path mask;  // may be empty, as may `depth`
  bool maskMarksIgnored = false;
  std::filesystem::path depth;
  double depthUnit = 0.001;  // of whole numbers, in scene units
  LoadContext context;       // the files are opened in it
};

struct DatasetView {
  std::string name;
  Camera camera;  // a plain pinhole
  bool heldOut = false;
  PhotoSource source;
};

struct Photo {
  ByteImage color;        // RGBA, with straight alpha
  bool hasAlpha = false;  // whether any pixel is less than opaque
  ByteImage mask;         // 0 where a pixel is to be ignored; empty if none is
  FloatImage depth;       // camera Z, or 0 where it is unknown; may be empty
  Camera camera;
};

// With the view's sides divided by `reduction`. Throws FileError.
Photo loadPhoto(const DatasetView& view, int reduction = 1);

// The same picture with its sides divided by `factor`, and rounded.
Camera reducedCamera(const Camera& camera, double factor);

}  // namespace terrazzo
