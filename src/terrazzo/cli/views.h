// The cameras that a command's options ask for.
#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "terrazzo/cli/console.h"
#include "terrazzo/core/camera.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::cli {

struct ViewOptions {
  std::optional<std::filesystem::path> cameras;
  int orbit = 1;  // views, if there is no file of cameras
  std::optional<glm::ivec2> size;
  std::optional<Vec3d> up;
  std::optional<double> nearPlane;
};

class Views {
 public:
  // Reads the file of cameras, so that its faults are found before a large scene is loaded.
  Views(ViewOptions options, Console& console);

  size_t count() const { return options_.cameras ? fromFile_.size() : options_.orbit; }
  std::vector<Camera> cameras(const Scene& scene) const;

 private:
  ViewOptions options_;
  std::vector<Camera> fromFile_;
};

}  // namespace terrazzo::cli
