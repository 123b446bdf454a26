// The routes of a scene that a program goes on changing. The page looks at it, and edits nothing.
#pragma once

#include "terrazzo/viewer/painter.h"

namespace terrazzo::viewer {

class LivePage {
 public:
  using Source = std::function<std::shared_ptr<const Scene>()>;

  LivePage(Source source, const DeviceChoice& device) : source_(std::move(source)), painter_(device) {}

  Routes routes();
  DeviceReport device() const { return painter_.device(); }

 private:
  struct Seen {
    std::shared_ptr<const Scene> scene;
    int64_t revision = 0;
  };

  Seen latest();

  Source source_;
  Painter painter_;
  std::mutex mutex_;
  Seen seen_;
};

}  // namespace terrazzo::viewer
