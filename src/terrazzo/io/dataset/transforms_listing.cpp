#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/cameras/json_cameras.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/parts.h"
#include "terrazzo/io/support/linked_file.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

std::string viewName(const JsonField& path) {
  std::string name = path.string();
  std::ranges::replace(name, '\\', '/');
  return fs::path(name).lexically_normal().string();
}

std::set<std::string> namesAt(const JsonField& root, std::string_view key) {
  std::set<std::string> names;
  if (const auto list = root.find(key)) {
    for (const JsonField& path : list->items()) names.insert(viewName(path));
  }
  return names;
}

// One of a few frames without a path gets a name that no file has, and so counts as a missing photograph.
std::vector<std::string> namesOf(std::span<const JsonField> frames) {
  const auto hasPath = [](const JsonField& frame) { return frame.json().contains("file_path"); };
  const bool mostHavePaths = 2 * std::ranges::count_if(frames, hasPath) > std::ssize(frames);
  std::vector<std::string> names;
  for (const JsonField& frame : frames) {
    const bool isNameless = mostHavePaths && !hasPath(frame);
    names.push_back(isNameless ? "frames[" + std::to_string(names.size()) + "]" : viewName(frame["file_path"]));
  }
  return names;
}

class TransformsLister {
 public:
  explicit TransformsLister(LoadContext context) : context_(std::move(context)) {}

  Listing listing;

  void add(const fs::path& file, bool heldOut) {
    const Json json = readLenientJson(file, context_);
    folder_ = file.parent_path();
    namingFile(file, [&] {
      addFrames(JsonField(json), heldOut);
      if (!heldOut) addPoints(JsonField(json));
    });
  }

  Listing finish() {
    // The size of a missing image is not needed.
    std::erase_if(listing.warnings, [](const std::string& line) { return line.starts_with(kSizeIsGuessed); });
    if (!unusable_.empty())
      listing.warnings.insert(listOfNames("masks or depth maps are missing or of an unknown format", unusable_));
    const auto hasMask = [](const DatasetView& view) { return !view.source.mask.empty(); };
    if (std::ranges::none_of(listing.views, hasMask)) masks_.warnIfNoneMatched(listing.warnings);
    return std::move(listing);
  }

 private:
  void addFrames(const JsonField& root, bool heldOut) {
    const std::vector<std::optional<Camera>> cameras = readTransforms(root, folder_, context_, listing.warnings);
    const std::set<std::string> training = namesAt(root, "train_filenames");
    std::set<std::string> testing = namesAt(root, "test_filenames");
    std::set<std::string> validating = namesAt(root, "val_filenames");
    if (testing.empty()) testing.swap(validating);
    listing.hasSplit |= heldOut || !testing.empty() || (!training.empty() && root.find("test_filenames"));
    const std::vector<JsonField> frames = root["frames"].items();
    const std::vector<std::string> names = namesOf(frames);
    chooseReduction(names);
    for (size_t index = 0; index < frames.size(); ++index) {
      const JsonField& frame = frames[index];
      if (!cameras[index]) {
        listing.skipped.push_back(names[index]);
        continue;
      }
      DatasetView view{.name = names[index], .source = {.camera = *cameras[index]}};
      view.heldOut = heldOut || testing.contains(view.name);
      const bool trains = training.empty() ? !validating.contains(view.name) : training.contains(view.name);
      if (!view.heldOut && !trains) continue;
      view.source.image = findImage(view.name);
      if (!view.source.image.empty()) addLayers(root, frame, view.source);
      listing.views.push_back(std::move(view));
    }
  }

  fs::path findImage(const std::string& name) const {
    fs::path image = findLinkedImage(folder_, name);
    const size_t slash = name.find('/');
    if (!image.empty() || reduction_.empty() || slash == std::string::npos) return image;
    return findReducedImage(folder_, std::string(name).insert(slash, reduction_));
  }

  // Reduced copies serve only if all the originals are missing, since the user may have removed a few on purpose.
  void chooseReduction(std::span<const std::string> names) {
    const auto isThere = [&](const std::string& name) { return !findImage(name).empty(); };
    reduction_.clear();
    for (const char* next : kReductions) {
      if (std::ranges::any_of(names, isThere)) return;
      reduction_ = next;
    }
  }

  fs::path findLayer(const JsonField& path, bool isDepth) {
    fs::path file = findImage(viewName(path));
    const std::string extension = lowerCaseExtension(file);
    if (!file.empty() && (!isDepth || extension == ".png" || extension == ".exr" || extension == ".npy")) return file;
    unusable_.push_back(path.string());
    return {};
  }

  // A folder of masks stands in for the folder of images. Blender's folders train and test are part of a view's name.
  fs::path findMask(const fs::path& name, const fs::path& image) {
    const fs::path top = name.has_parent_path() ? *name.begin() : "";
    const bool holdsImages = top.string().starts_with("image") || top == "rgb" || top == "input";
    if (holdsImages) return masks_.find(folder_ / top, name.lexically_relative(top), image);
    return masks_.find(folder_ / "images", name, image);
  }

  void addLayers(const JsonField& root, const JsonField& frame, PhotoSource& source) {
    const fs::path moving = source.image.parent_path() / ("dynamic_mask_" + source.image.stem().string() + ".png");
    std::error_code absent;
    if (const auto mask = frame.find("mask_path")) {
      source.mask = findLayer(*mask, false);
    } else if (exists(moving, absent)) {
      source.mask = moving;
      source.maskMarksIgnored = true;
    } else {
      source.mask = findMask(viewName(frame["file_path"]), source.image);
    }
    for (const char* key : {"depth_file_path", "depth_path"}) {
      if (const auto depth = frame.find(key)) source.depth = findLayer(*depth, true);
    }
    for (const char* key : {"depth_unit_scale_factor", "integer_depth_scale"}) {
      if (const auto unit = root.find(key); unit && !source.depth.empty()) source.depthUnit = positiveNumber(*unit);
    }
  }

  void addPoints(const JsonField& root) {
    const std::optional<JsonField> name = root.find("ply_file_path");
    if (!name) return;
    const std::string& text = name->string();
    fs::path file;
    try {
      file = findLinkedFile(folder_, text, context_);
    } catch (const Error& error) {
      listing.warnings.insert("the points in " + excerpt(text) + " are left out: " + error.what());
      return;
    }
    listing.points = readDatasetPoints(file, context_);
  }

  LoadContext context_;
  fs::path folder_;
  std::string reduction_;
  MaskFinder masks_;
  std::vector<std::string> unusable_;
};

}  // namespace

Listing listTransforms(const fs::path& file, const LoadContext& context) {
  const auto beside = [&](const char* name) {
    std::error_code absent;
    return exists(file.parent_path() / name, absent) ? file.parent_path() / name : fs::path();
  };
  const fs::path training = beside("transforms_train.json");
  const fs::path testing =
      beside("transforms_test.json").empty() ? beside("transforms_val.json") : beside("transforms_test.json");
  const std::set<fs::path> family = {"transforms.json", "transforms_train.json", "transforms_val.json",
                                     "transforms_test.json"};
  TransformsLister lister(context);
  if (family.contains(file.filename()) && !training.empty() && !testing.empty()) {
    lister.add(training, false);
    lister.add(testing, true);
  } else {
    lister.add(file, false);
  }
  return lister.finish();
}

}  // namespace terrazzo
