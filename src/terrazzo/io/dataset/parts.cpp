#include "terrazzo/io/dataset/parts.h"

#include <algorithm>

#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

bool isFile(const fs::path& path) {
  std::error_code absent;
  return is_regular_file(path, absent);
}

// Returns the first file that is `path` with one of `endings`, either after its extension or in place of it.
fs::path withEnding(const fs::path& path, std::initializer_list<const char*> endings) {
  for (const char* ending : endings) {
    for (fs::path candidate : {path, fs::path(path).replace_extension()}) {
      candidate += ending;
      if (isFile(candidate)) return candidate;
    }
  }
  return {};
}

}  // namespace

fs::path findReducedImage(const fs::path& folder, const std::string& name) {
  if (isFile(folder / name)) return folder / name;
  const fs::path image = findLinkedImage(folder, fs::path(name).replace_extension().string());
  return image.empty() ? findLinkedImage(folder, name) : image;
}

bool namesMasks(const fs::path& name) {
  const std::string text = lowerCase(name.string());
  return text == "mask" || text == "masks" || text.starts_with("masks_") || text.ends_with(".mask.png") ||
         text.ends_with("_mask.png");
}

const std::vector<fs::path>& MaskFinder::foldersFor(const fs::path& images) {
  const auto [entry, isNew] = folders_.try_emplace(images);
  if (!isNew) return entry->second;
  std::vector<std::string> names{"masks", "mask"};
  for (const char* reduction : kReductions) names.push_back(names.front() + reduction);
  for (const char* place : {"..", "."}) {
    std::error_code error;
    std::set<fs::path> found;
    for (fs::directory_iterator item((images / place).lexically_normal(), error), end; item != end;
         item.increment(error)) {
      const bool isNamed = std::ranges::count(names, lowerCase(item->path().filename().string())) > 0;
      if (isNamed && item->is_directory(error) && !is_empty(item->path(), error))
        found.insert(item->path().lexically_normal());
    }
    entry->second.insert(entry->second.end(), found.begin(), found.end());
  }
  return entry->second;
}

fs::path MaskFinder::find(const fs::path& images, const fs::path& name, const fs::path& image) {
  if (image.empty()) return {};
  fs::path mask;
  for (const fs::path& folder : foldersFor(images)) {
    if (mask.empty() && name.is_relative())
      mask = withEnding(folder / name, {".png", "", ".mask.png", "_mask.png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff",
                                        ".PNG", ".JPG"});
  }
  if (mask.empty()) mask = withEnding(image, {".mask.png", "_mask.png"});
  hasMatched_ = hasMatched_ || !mask.empty();
  return mask;
}

void MaskFinder::warnIfNoneMatched(std::set<std::string>& warnings) const {
  for (const auto& [images, folders] : folders_) {
    if (hasMatched_ || folders.empty()) continue;
    warnings.insert("no file in " + folders.front().string() +
                    " matches a photograph, so none is masked; name the mask of a.jpg a.jpg.png or a.png");
  }
}

}  // namespace terrazzo
