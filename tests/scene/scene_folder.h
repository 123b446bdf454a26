// A folder of scene files and small models.
#pragma once

#include <gmock/gmock.h>

#include "support/files.h"
#include "support/matchers.h"
#include "support/shapes.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/scene/load.h"

namespace terrazzo::test {

inline Scene loadOne(const std::filesystem::path& path) { return loadScene({&path, 1}); }

class SceneFolder : public testing::Test {
 protected:
  SceneFolder() { folder_.write("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"); }

  Scene load(std::string_view text) { return loadOne(folder_.write("scene.json", text)); }

  // `objects` is what goes between the brackets of the list.
  static std::string sceneOf(const std::string& objects) { return R"({"objects": [)" + objects + "]}"; }
  Scene loadObjects(const std::string& objects) { return load(sceneOf(objects)); }

  // Without the folder's path.
  std::string shortened(std::string text) const {
    const std::string prefix = (folder_ / "").string();
    for (size_t at = 0; (at = text.find(prefix)) != std::string::npos;) text.erase(at, prefix.size());
    return text;
  }
  std::string errorOfObjects(const std::string& objects) {
    return shortened(errorOf([&] { loadObjects(objects); }));
  }

  void writeModel(const std::string& name, Model model) const {
    const Instance instance{share(std::move(model))};
    saveModels(folder_ / name, {&instance, 1});
  }

  TemporaryFolder folder_;
};

inline std::vector<uint32_t> idsOf(const DrawList& list) {
  std::vector<uint32_t> ids;
  ids.reserve(list.instances.size());
  for (const Instance& instance : list.instances) ids.push_back(instance.id);
  return ids;
}

inline Vec3d originAt(const Scene& scene, double time, size_t instance = 0) {
  return scene.drawList(time).instances.at(instance).worldFromModel[3];
}

}  // namespace terrazzo::test
