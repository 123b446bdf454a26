// Reads the finished training run of one block.
#pragma once

#include <map>

#include "terrazzo/blocks/manifest.h"
#include "terrazzo/core/camera.h"
#include "terrazzo/scene/scene.h"
#include "terrazzo/train/settings.h"

namespace terrazzo::blocks {

struct BlockRun {
  std::filesystem::path dataset;
  TrainSettings settings;
  std::map<std::string, Camera> views;  // the training views, by names that all blocks share
  std::filesystem::path model;
  Vec3d origin{0};  // of the model, in the world
  Scene rest;       // the run's scene without the model; its files are not loaded
};

// Throws FileError unless the block's folder has a finished run of Gaussians on that block's training views.
BlockRun readBlockRun(const std::filesystem::path& blockFolder);

// Throws FileError.
Gaussians loadSplats(const std::filesystem::path& file);

}  // namespace terrazzo::blocks
