#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "terrazzo/render/devices.h"

namespace terrazzo {

struct ViewerOptions {
  static constexpr int kUsualPort = 7700;
  static constexpr int kDefaultUploadMb = 2000;

  std::string host = "127.0.0.1";      // the address to listen on
  std::optional<int> port;             // 0 takes a free port; if absent, kUsualPort, or a free one if that is taken
  int maxUploadMb = kDefaultUploadMb;  // for all the files of one drop

  // This device draws the frames of Viewer::show(), and may warn from the server's threads. A training run is drawn on
  // the CPU that trains it.
  DeviceChoice device;
};

}  // namespace terrazzo
