// Finds a dataset's reduced photographs and its masks, under the names that common tools give them.
#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace terrazzo {

// What tools add to the name of a folder of reduced copies, as in images_4.
inline constexpr std::array kReductions{"_2", "_4", "_8", "_16"};

// Works as findLinkedImage(), but also finds a copy in another format.
std::filesystem::path findReducedImage(const std::filesystem::path& folder, const std::string& name);

// Whether `name` is that of a folder of masks, or of a mask that lies among the photographs.
bool namesMasks(const std::filesystem::path& name);

class MaskFinder {
 public:
  // `name` is the photograph's path inside `images`, and `image` its file. Returns an empty path if it has no mask.
  std::filesystem::path find(const std::filesystem::path& images, const std::filesystem::path& name,
                             const std::filesystem::path& image);

  // Warns if there is a folder of masks, and no photograph had one.
  void warnIfNoneMatched(std::set<std::string>& warnings) const;

 private:
  const std::vector<std::filesystem::path>& foldersFor(const std::filesystem::path& images);

  std::map<std::filesystem::path, std::vector<std::filesystem::path>> folders_;  // of masks, by folder of images
  bool hasMatched_ = false;
};

}  // namespace terrazzo
