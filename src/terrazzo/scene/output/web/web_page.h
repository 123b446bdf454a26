// Writes one HTML file that shows a scene, with its models and its renderer inside. docs/reference/web.md describes it.
#pragma once

#include <filesystem>

#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/scene.h"

namespace terrazzo::web {

struct Content {
  const Scene& scene;  // for its cameras and its background
  double time = 0;
  std::optional<Lighting> lighting;  // in the scene's frame
  Mat4d pageFromScene{1};
  std::vector<Instance> instances;  // edited, without anchors, and in the page's frame
  Vec3d up{0, 1, 0};                // in the page's frame
  bool isCropped = false;
};

// Throws FileError, and then leaves an older file whole.
Saved savePage(const std::filesystem::path& path, const Content& content, const ProgressListener& listener);

}  // namespace terrazzo::web
