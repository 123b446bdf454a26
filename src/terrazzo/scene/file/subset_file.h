// The splats of a model file that an object keeps, and the small file that stores them.
#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "terrazzo/io/file.h"
#include "terrazzo/model/asset.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/scene/scene_object.h"

namespace terrazzo {

struct SplatSubset {
  std::vector<std::shared_ptr<const SplatMask>> masks;  // one for each part of the asset

  size_t count() const;
};

using SharedSubset = std::shared_ptr<const SplatSubset>;

// Returns the subset of the splats for which isChosen(part, index) is true.
SharedSubset subsetWhere(const Asset& asset, const auto& isChosen) {
  SplatSubset subset;
  for (size_t part = 0; part < asset.parts.size(); ++part) {
    const size_t count = primitiveCount(*asset.parts[part].model);
    subset.masks.push_back(
        std::make_shared<const SplatMask>(count, [&](size_t index) { return isChosen(part, index); }));
  }
  return std::make_shared<const SplatSubset>(std::move(subset));
}

// Whether the object has one still model file of splats or points, which is loaded whole.
bool takesSubset(const SceneObject& object);

// Returns an instance of each part of the object's asset, at rest and in the object's frame, with its subset's mask.
std::vector<Instance> maskedPartsOf(const SceneObject& object);

// Returns the object's asset, less what its subset leaves out.
std::shared_ptr<const Asset> keptAssetOf(const SceneObject& object);

// Returns a path beside `scene` that is named after the content, so that saving never replaces another subset.
std::filesystem::path subsetPathFor(const std::filesystem::path& scene, const Asset& asset, const SplatSubset& subset);

// Both throw FileError. A file that was made for other splats than the asset's gives null.
void saveSubset(const std::filesystem::path& path, const Asset& asset, const SplatSubset& subset);
SharedSubset loadSubset(const std::filesystem::path& path, const Asset& asset, const LoadContext& context);

}  // namespace terrazzo
