#include "terrazzo/io/asset_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <set>

#include "terrazzo/core/error.h"
#include "terrazzo/core/finite.h"
#include "terrazzo/io/formats/common/double_activation.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/style_baking.h"
#include "terrazzo/model/edit/undrawable.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/model/sh_texture/front_colors.h"
#include "terrazzo/model/sh_texture/sh_atlas.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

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
  const auto isNowhere = [](const Asset::Part& part) { return !isFinite(part.assetFromModel); };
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

void refuseIfAllDropped(const Asset& asset) {
  const auto isEmpty = [](const Asset::Part& part) {
    return !std::holds_alternative<Mesh>(*part.model) && primitiveCount(*part.model) == 0;
  };
  if (asset.dropped.empty() || asset.parts.empty() || !std::ranges::all_of(asset.parts, isEmpty)) return;
  const auto& [reason, count] = *asset.dropped.begin();
  throw Error(fmt::format("has nothing that can be drawn: dropped {}: {}", count, reason));
}

// Returns the meshes that replace a model that `format` cannot hold, or none if it can. Adds what is lost to `lost`.
std::vector<Mesh> standInsFor(const Model& model, const Format& format, std::set<std::string>& lost) {
  if (const auto* splats = std::get_if<TriangleSplats>(&model);
      splats != nullptr && format.takesTriangleSplatsAsMeshes) {
    lost.insert(
        "triangle splats lose their soft edges and their SH, which only a .ply holds; for an engine, train with "
        "--opaque");
    return {meshOf(*splats)};
  }
  const Mesh* mesh = asShMesh(model);
  if (mesh == nullptr || format.takesShTextures == ShTextures::AsTheyAre) return {};
  if (format.takesShTextures == ShTextures::AsFaceColors) {
    lost.insert("an SH texture becomes one colour a face, the same from every side; a .glb keeps its detail");
    return {withFrontFaceColors(*mesh)};
  }
  if (mesh->shTexture->degree > 0) {
    lost.insert("an SH texture becomes an atlas and loses its view dependence; a .glsl.safetensors keeps it for a GPU");
  }
  return atlasMeshesOf(*mesh);
}

std::vector<Instance> withStandIns(std::span<const Instance> instances, const Format& format,
                                   std::set<std::string>& lost) {
  std::map<SharedModel, std::vector<SharedModel>> done;  // so that instances go on sharing their models
  std::vector<Instance> result;
  for (const Instance& instance : instances) {
    std::vector<SharedModel>& models = done[instance.model];
    if (models.empty() && holdsAnchors(instance) && !format.takesAnchors) {
      lost.insert(kBakedAnchorsWarning);
      models.push_back(withAnchorsBaked(instance).model);
    }
    if (models.empty()) {
      for (Mesh& mesh : standInsFor(*instance.model, format, lost)) models.push_back(share(std::move(mesh)));
    }
    if (models.empty()) models.push_back(instance.model);
    for (const SharedModel& model : models) result.emplace_back(instance).model = model;
  }
  return result;
}

}  // namespace

fs::path modelFileAt(const fs::path& path) {
  std::error_code error;
  if (!fs::is_directory(path, error)) return path;
  for (const char* name : {"lod-meta.json", "meta.json"}) {
    if (fs::exists(path / name, error)) return path / name;
  }
  refuseUnreadModel(path);
  throw FileError(path, "is a folder without the meta.json of a SOG model");
}

Asset loadAsset(const fs::path& path, const LoadOptions& options) {
  const InputFile file(modelFileAt(path), options.context);
  return namingFile(file.path(), [&] {
    try {
      const Format& format = formatToRead(file);
      Asset asset = format.read(file, options);
      asset.format = format.name;
      checkParts(asset);
      refuseIfAllDropped(asset);
      return asset;
    } catch (const std::bad_alloc&) {
      throw Error("there is not enough memory to load it");
    }
  });
}

void checkFormatToSave(const fs::path& path) {
  namingFile(path, [&] { formatToWrite(path); });
}

Saved commitModelFile(OutputFile& file, Losses losses) {
  std::erase_if(losses.clipped, [](const auto& entry) { return entry.second == 0; });
  for (const auto& [what, count] : losses.clipped) {
    losses.leftOut.push_back(
        fmt::format("clipped {} {} value{} to the format's range", count, what, count == 1 ? "" : "s"));
  }
  return {file.commit(), std::move(losses.leftOut), std::move(losses.clipped)};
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
    std::set<std::string> lost;
    plain = withStandIns(plain, format, lost);
    OutputFile file(path);
    Losses losses = format.write(file, plain, options);
    losses.leftOut.insert(losses.leftOut.end(), lost.begin(), lost.end());
    return commitModelFile(file, std::move(losses));
  });
}

}  // namespace terrazzo
