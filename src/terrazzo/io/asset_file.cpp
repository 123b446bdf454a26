#include "terrazzo/io/asset_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "terrazzo/core/error.h"
#include "terrazzo/io/double_activation.h"
#include "terrazzo/io/formats.h"
#include "terrazzo/model/edit.h"
#include "terrazzo/model/undrawable.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

fs::path fileFor(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return path;
  for (const char* name : {"lod-meta.json", "meta.json"}) {
    if (fs::exists(path / name, error)) return path / name;
  }
  throw FileError(path, "is a folder without the meta.json of a SOG model");
}

SharedModel checked(const SharedModel& model, Asset& asset) {
  validate(*model);
  if (const auto* gaussians = std::get_if<Gaussians>(model.get())) {
    for (const std::string& line : doubleActivationWarnings(*gaussians)) {
      if (std::ranges::count(asset.warnings, line) == 0) asset.warnings.push_back(line);
    }
  }
  const auto* mesh = std::get_if<Mesh>(model.get());
  if (mesh == nullptr || isFinite(*mesh)) return model;
  Mesh mended = *mesh;
  dropUndrawable(mended, asset.dropped);
  return share(std::move(mended));
}

void checkParts(Asset& asset) {
  const auto isNowhere = [](const Asset::Part& part) { return part.assetFromModel * 0.0 != Mat4d(0); };
  if (const size_t count = std::erase_if(asset.parts, isNowhere)) {
    asset.dropped["parts with a NaN or infinite transform"] = count;
  }
  std::map<SharedModel, SharedModel> done;  // so that parts go on sharing their models
  for (Asset::Part& part : asset.parts) {
    SharedModel& result = done[part.model];
    if (!result) result = checked(part.model, asset);
    part.model = result;
  }
}

// Returns whether there were any.
bool turnTriangleSplatsToMeshes(std::vector<Instance>& instances) {
  std::map<SharedModel, SharedModel> meshes;
  for (Instance& instance : instances) {
    const auto* splats = std::get_if<TriangleSplats>(instance.model.get());
    if (splats == nullptr) continue;
    SharedModel& mesh = meshes[instance.model];
    if (!mesh) mesh = share(meshOf(*splats));
    instance.model = mesh;
  }
  return !meshes.empty();
}

}  // namespace

Asset loadAsset(const fs::path& path, const LoadOptions& options) {
  const InputFile file(fileFor(path));
  return namingFile(file.path(), [&] {
    try {
      const Format& format = formatToRead(file);
      Asset asset = format.read(file, options);
      asset.format = format.name;
      checkParts(asset);
      return asset;
    } catch (const std::bad_alloc&) {
      throw Error("there is not enough memory to load it");
    }
  });
}

void checkFormatToSave(const fs::path& path) {
  namingFile(path, [&] { formatToWrite(path); });
}

Saved saveModels(const fs::path& path, std::span<const Instance> instances, const SaveOptions& options) {
  return namingFile(path, [&] {
    const Format& format = formatToWrite(path);
    if (instances.empty()) throw Error("there is no model to write");
    std::vector<Instance> plain;
    std::map<std::string, size_t> cutOut;
    for (const Instance& instance : instances) {
      validate(*instance.model);
      plain.push_back(withStyleBaked(instance, cutOut));
      Mat4d& fileFromModel = plain.back().worldFromModel;
      if (format.up == Up::DeclaredY) fileFromModel = Mat4d(uprightFromWorld(options.up)) * fileFromModel;
    }
    const bool hardened = format.takesTriangleSplatsAsMeshes && turnTriangleSplatsToMeshes(plain);
    OutputFile file(path);
    Losses losses = format.write(file, plain, options);
    if (hardened) {
      losses.leftOut.emplace_back(
          "triangle splats lose their soft edges and their SH, which only a .ply holds; for an engine, train with "
          "--opaque");
    }
    std::erase_if(losses.clipped, [](const auto& entry) { return entry.second == 0; });
    for (const auto& [what, count] : losses.clipped) {
      losses.leftOut.push_back(
          fmt::format("clipped {} {} value{} to the format's range", count, what, count == 1 ? "" : "s"));
    }
    return Saved{file.commit(), std::move(losses.leftOut), std::move(losses.clipped)};
  });
}

}  // namespace terrazzo
