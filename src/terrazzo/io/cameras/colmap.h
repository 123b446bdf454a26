// COLMAP's sparse models, binary and text.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "terrazzo/core/camera.h"
#include "terrazzo/io/file.h"

namespace terrazzo {

struct ColmapImage {
  std::string name;  // a relative path, with forward slashes
  uint32_t id = 0;
  uint32_t cameraId = 0;  // shared by the images of one lens
  Camera camera;
};

struct ColmapPoint {
  Vec3d position{0};
  glm::u8vec3 color{0};
  double error = 0;  // the reprojection error, in pixels
};

class ColmapModel {
 public:
  // `path` is one of a model's files, its folder, or a folder with the model in sparse/0, sparse, 0 or colmap/sparse/0.
  // Of several numbered models, the one with the most images is taken.
  // If a folder has both encodings, the binary one is taken. The files are later opened in `context`.
  static std::optional<ColmapModel> find(const std::filesystem::path& path, const LoadContext& context = {});

  const std::filesystem::path& folder() const { return folder_; }
  const LoadContext& context() const { return context_; }

  // Returns at least one image, sorted by name. A few with unusable poses or lenses are left out, and named in a
  // warning and in `skipped`. Throws FileError.
  std::vector<ColmapImage> readImages(std::set<std::string>& warnings,
                                      std::vector<std::string>* skipped = nullptr) const;

  bool hasPoints() const;

  // Returns the points in the file's order, without a few that are not finite. Throws FileError.
  std::vector<ColmapPoint> readPoints(std::set<std::string>& warnings) const;

 private:
  ColmapModel(std::filesystem::path folder, std::string extension, LoadContext context)
      : folder_(std::move(folder)), extension_(std::move(extension)), context_(std::move(context)) {}

  static std::optional<ColmapModel> in(const std::filesystem::path& folder, const LoadContext& context);
  static std::optional<ColmapModel> largestIn(const std::filesystem::path& parent, const LoadContext& context);

  std::filesystem::path file(const std::string& stem) const { return folder_ / (stem + extension_); }

  std::filesystem::path folder_;
  std::string extension_;
  LoadContext context_;
};

}  // namespace terrazzo
