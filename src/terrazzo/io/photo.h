// One view of a dataset, and its photograph, undistorted to a plain pinhole camera.
#pragma once

#include <filesystem>
#include <string>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/image.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

struct PhotoSource {
  Camera camera;  // the camera that took the photograph, with its distortion
  std::filesystem::path image;
  int orientation = 1;         // the EXIF orientation to apply to the stored pixels
  std::filesystem::path mask;  // may be empty, as may `depth`
  bool maskMarksIgnored = false;
  std::filesystem::path depth;
  double depthUnit = 0.001;  // scene units per step of a PNG or NumPy depth map
  LoadContext context;       // loadPhoto() opens the files in this context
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

// Reads and undistorts the photograph, mask and depth map, at the view's size divided by `reduction`. Throws FileError.
Photo loadPhoto(const DatasetView& view, int reduction = 1);

// Returns the camera with its width and height divided by `factor`, and rounded.
Camera reducedCamera(const Camera& camera, double factor);

}  // namespace terrazzo
