#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/dataset/listing.h"
#include "terrazzo/io/dataset/parts.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/io/support/child_process.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

// Returns relative paths, sorted. The run's own folder may lie among the photographs, and is skipped.
Words photographsIn(const fs::path& folder, const fs::path& run, bool (*isWanted)(const fs::path&)) {
  Words names;
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (name.starts_with('.') || namesMasks(name) || equivalent(entry->path(), run, error)) {
      entry.disable_recursion_pending();
    } else if (isWanted(name) && entry->is_regular_file(error)) {
      names.push_back(entry->path().lexically_relative(folder).string());
    }
  }
  std::ranges::sort(names);
  return names;
}

void runColmap(Words words) { ChildProcess("colmap", std::move(words), ChildProcess::Cause::LastLine).finish(); }

// The option that turns the GPU off was renamed in COLMAP 3.13, and each version refuses the other's name.
void runColmapOnCpu(const Words& words, std::string_view stage) {
  const auto runWith = [&](std::string_view group) {
    Words all = words;
    all.insert(all.end(), {fmt::format("--{}{}.use_gpu", group, stage), "0"});
    runColmap(std::move(all));
  };
  try {
    runWith("Sift");
  } catch (const Error& error) {
    if (std::string_view(error.what()).find("use_gpu") == std::string_view::npos) throw;
    runWith("Feature");
  }
}

fs::path largestModel(const fs::path& models, const LoadContext& context) {
  const std::optional<ColmapModel> model = ColmapModel::find(models, context);
  if (!model) throw Error("colmap found no poses; the photographs must overlap, and be taken from different places");
  return model->folder();
}

void pose(const fs::path& images, const Words& names, const DatasetOptions& options) {
  constexpr size_t kMaxImagesForAllPairs = 300;
  const fs::path work = fs::absolute(options.posesFolder.string() + ".unfinished");
  fs::remove_all(work);
  writeFile(work / "names.txt", asBytes(fmt::format("{}\n", fmt::join(names, "\n"))));
  fs::create_directory(work / "models");
  const std::string database = work / "database.db";
  const std::string source = fs::absolute(images);
  try {
    Progress progress(options.progress, "Posing with colmap", 4);
    progress.advance();
    runColmapOnCpu({"feature_extractor", "--database_path", database, "--image_path", source, "--image_list_path",
                    work / "names.txt"},
                   "Extraction");
    progress.advance();
    runColmapOnCpu({names.size() > kMaxImagesForAllPairs ? "sequential_matcher" : "exhaustive_matcher",
                    "--database_path", database},
                   "Matching");
    progress.advance();
    runColmap({"mapper", "--database_path", database, "--image_path", source, "--output_path", work / "models"});
    fs::rename(largestModel(work / "models", options.context), options.posesFolder);
    progress.advance();
  } catch (...) {
    fs::remove_all(work);
    throw;
  }
  fs::remove_all(work);
}

}  // namespace

Listing listBarePhotographs(const fs::path& folder, const DatasetOptions& options) {
  std::error_code absent;
  const fs::path images = is_directory(folder / "images", absent) ? folder / "images" : folder;
  const Words names = photographsIn(images, options.posesFolder.parent_path(), hasImageExtension);
  const Words unread = photographsIn(images, options.posesFolder.parent_path(), namesUnreadPhotograph);
  if (names.empty() && !unread.empty()) throw FileError(folder, kUnreadPhotographs);
  if (names.empty()) throw FileError(folder, "holds no transforms.json, no COLMAP model and no photograph");
  if (options.posesFolder.empty())
    throw FileError(folder, "has photographs, but no transforms.json or COLMAP model to pose them");
  if (!ColmapModel::find(options.posesFolder)) {
    try {
      namingFile(folder, [&] { pose(images, names, options); });
    } catch (const fs::filesystem_error& error) {
      throw FileError(error.path1(), error.code().message());
    } catch (const FileError& error) {
      if (!std::string_view(error.what()).ends_with("not on the PATH")) throw;
      throw FileError(folder,
                      "has photographs but no poses, and colmap, which finds them, is not on the PATH; install it "
                      "(apt install colmap, or https://colmap.github.io) and run this again");
    }
  }
  Listing listing = listColmap(ColmapModel::find(options.posesFolder, options.context).value(), images);
  if (!unread.empty())
    listing.warnings.insert(listOfNames("photographs are skipped", unread) + "; " + kUnreadPhotographs);
  Words unposed;
  std::ranges::copy_if(names, std::back_inserter(unposed), [&](const std::string& name) {
    return !std::ranges::binary_search(listing.views, name, {}, &DatasetView::name);
  });
  if (!unposed.empty())
    listing.warnings.insert(listOfNames("photographs could not be posed, and are skipped", unposed));
  return listing;
}

}  // namespace terrazzo
