// What the tests of the compact splat formats share.
#pragma once

#include <string>

#include "support/files.h"
#include "support/matchers.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/file.h"

namespace terrazzo::test {

// The values end to end, as they lie in memory.
template <class... Values>
std::string packed(const Values&... values) {
  return (std::string(reinterpret_cast<const char*>(&values), sizeof values) + ...);
}

inline std::string bytes(std::initializer_list<uint8_t> values) { return {values.begin(), values.end()}; }

inline Gaussians splatsOf(const Asset& asset) { return std::get<Gaussians>(*asset.parts.at(0).model); }

inline Gaussians loadSplats(const std::filesystem::path& path) { return splatsOf(loadAsset(path)); }

// In radians.
inline double turnBetween(const Quatd& a, const Quatd& b) {
  return 2 * std::acos(std::min(1.0, std::abs(glm::dot(glm::normalize(a), glm::normalize(b)))));
}

class SplatFileTest : public testing::Test {
 protected:
  Asset load(const std::string& name, const std::string& content, const LoadOptions& options = {}) const {
    return loadAsset(folder.write(name, content), options);
  }
  std::string errorFor(const std::string& name, const std::string& content) const {
    return errorOf([&] { load(name, content); });
  }
  Saved save(const std::string& name, const Gaussians& gaussians, const SaveOptions& options = {}) const {
    return saveModels(folder / name, std::vector<Instance>{{share(gaussians)}}, options);
  }
  std::string contentOf(const std::string& name) const { return std::string(asText(InputFile(folder / name).bytes())); }

  TemporaryFolder folder;
};

}  // namespace terrazzo::test
