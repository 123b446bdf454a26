#include "terrazzo/blocks/block_run.h"

#include <fmt/format.h>

#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/dataset/writer.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/run/settings_file.h"

namespace terrazzo::blocks {
namespace {

namespace fs = std::filesystem;
using train::RunFolder;

// A run that was stopped early has a model too, so the checkpoint's progress decides. A run whose checkpoint has been
// deleted counts as finished.
bool isFinished(const fs::path& run) {
  std::error_code absent;
  if (!exists(run / kFolderScene, absent)) return false;
  if (!exists(run / RunFolder::kCheckpoint, absent)) return true;
  return TensorFile(run / RunFolder::kCheckpoint).values<double>("progress", "F64") == std::vector{1.0};
}

std::map<std::string, Camera> readViews(const fs::path& path) {
  const Json document = readJson(path);
  return namingFile(path, [&] {
    const JsonField root(document);
    const std::vector<Camera> cameras = readInriaCameras(root);
    std::map<std::string, Camera> views;
    for (size_t index = 0; const JsonField& entry : root.items()) views[entry["img_name"].string()] = cameras[index++];
    return views;
  });
}

std::set<std::string> trainingNames(const fs::path& path) {
  const Json document = readJson(path);
  return namingFile(path, [&] {
    std::set<std::string> names;
    for (const JsonField& name : JsonField(document)["train_filenames"].items()) names.insert(name.string());
    return names;
  });
}

}  // namespace

BlockRun readBlockRun(const fs::path& blockFolder) {
  const fs::path folder = blockFolder / kRunFolder;
  if (!isFinished(folder))
    throw FileError(folder, "is not a finished run; terrazzo cluster train does what is missing");
  const TrainSettings settings = train::readSettings(folder / RunFolder::kSettings);
  if (settings.method != "gaussians")
    throw FileError(folder, fmt::format("is a run of {}, and only Gaussians can be merged", excerpt(settings.method)));

  BlockRun run{.dataset = blockFolder,
               .settings = settings,
               .views = readViews(folder / RunFolder::kCameras),
               .model = folder / RunFolder::kModel,
               .rest = readSceneFile(folder / kFolderScene)};
  const std::set<std::string> own = trainingNames(blockFolder / kDatasetFile);
  for (const auto& [name, camera] : run.views) {
    if (own.contains(name) || own.contains(name.substr(0, name.rfind('#')))) continue;
    throw FileError(folder, fmt::format("was trained on {}, which is no training view of this block", excerpt(name)));
  }
  std::erase_if(run.rest.objects, [&](const SceneObject& object) {
    std::error_code absent;
    if (!equivalent(object.file, run.model, absent)) return false;
    if (!object.subset.empty())
      throw FileError(folder / kFolderScene,
                      "has a subset, which merging would lose; remove that key, and clean the merged scene");
    run.origin = object.placement.translation;
    return true;
  });
  return run;
}

Gaussians loadSplats(const fs::path& file) {
  const Asset asset = loadAsset(file);
  const auto* splats = asset.parts.size() == 1 ? std::get_if<Gaussians>(asset.parts.front().model.get()) : nullptr;
  if (splats == nullptr) throw FileError(file, "holds no Gaussians");
  return *splats;
}

}  // namespace terrazzo::blocks
