#include "terrazzo/train/run/settings_file.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/io/support/json.h"

namespace terrazzo::train {
namespace {

namespace fs = std::filesystem;

template <class Settings, class Visit>
void forEachSetting(Settings& settings, const Visit& visit) {
  visit("method", settings.method);
  visit("iterations", settings.iterations);
  visit("minutes", settings.minutes);
  visit("downscale", settings.downscale);
  visit("holdout", settings.holdout);
  visit("seed", settings.seed);
  visit("budget", settings.budget);
  visit("sh_degree", settings.shDegree);
  visit("antialiased", settings.antialiased);
  visit("exposure", settings.exposure);
  visit("refine_poses", settings.refinePoses);
  visit("depth_weight", settings.depthWeight);
  visit("distortion_weight", settings.distortionWeight);
  visit("normal_weight", settings.normalWeight);
  visit("opacity_weight", settings.opacityWeight);
  visit("size_weight", settings.sizeWeight);
  visit("view_pruning", settings.viewPruning);
  visit("opaque", settings.opaque);
  visit("texel_spacing", settings.texelSpacing);
  visit("ewa", settings.ewa);
  visit("residual", settings.residual);
  visit("offsets", settings.offsets);
  visit("proxy", settings.proxy);
  visit("proxy_margin", settings.proxyMargin);
  visit("proxy_growth", settings.proxyGrowth);
  visit("meshes", settings.meshes);
  visit("backdrop", settings.backdrop);
  visit("init", settings.init);
  visit("frames", settings.frames);
}

void readSetting(const JsonField& field, std::string& value) { value = field.string(); }
void readSetting(const JsonField& field, fs::path& value) { value = field.string(); }
void readSetting(const JsonField& field, bool& value) { value = field.boolean(); }
void readSetting(const JsonField& field, double& value) { value = field.number(); }
void readSetting(const JsonField& field, int& value) { value = field.integer(0, std::numeric_limits<int>::max()); }

void readSetting(const JsonField& field, std::vector<fs::path>& paths) {
  for (const JsonField& item : field.items()) paths.emplace_back(item.string());
}

template <class T>
void readSetting(const JsonField& field, std::optional<T>& value) {
  readSetting(field, value.emplace());
}

template <class T>
Json writtenSetting(const T& value) {
  return value;
}

template <class T>
Json writtenSetting(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

// Paths are relative to the file, so that a project can be moved whole.
Json writtenSettings(TrainSettings settings, const fs::path& path) {
  for (fs::path& mesh : settings.meshes) mesh = fs::proximate(mesh, fs::absolute(path).parent_path());
  if (settings.hasProxyFile()) settings.proxy = "." / fs::proximate(*settings.proxy, fs::absolute(path).parent_path());
  if (settings.init) settings.init = fs::proximate(fs::absolute(*settings.init), fs::absolute(path).parent_path());
  Json document{{"version", kSettingsFileVersion}};
  forEachSetting(settings, [&](const char* key, const auto& value) { document[key] = writtenSetting(value); });
  return document;
}

std::string printed(const Json& value, int indent = -1) {
  try {
    return value.dump(indent);
  } catch (const Json::type_error&) {
    throw Error("the name of a mesh or a model is not UTF-8");
  }
}

}  // namespace

void saveSettings(const fs::path& path, const TrainSettings& settings) {
  namingFile(path, [&] { writeFile(path, asBytes(printed(writtenSettings(settings, path), 2) + "\n")); });
}

TrainSettings readSettings(const fs::path& path, const LoadContext& context) {
  const Json document = readJson(path, context);
  return namingFile(path, [&] {
    const JsonField root(document);
    if (root["version"].number() != kSettingsFileVersion) {
      root["version"].fail(fmt::format("must be {}; a newer Terrazzo may have written it", kSettingsFileVersion));
    }
    TrainSettings settings;
    forEachSetting(settings, [&](const char* key, auto& value) {
      if (const auto field = root.find(key)) readSetting(*field, value);
    });
    for (fs::path& mesh : settings.meshes) mesh = path.parent_path() / mesh;
    if (settings.hasProxyFile()) settings.proxy = path.parent_path() / *settings.proxy;
    if (settings.init) settings.init = path.parent_path() / *settings.init;
    settings.validate();
    return settings;
  });
}

TrainSettings settingsToResume(const fs::path& path, const TrainSettings& given, const LoadContext& context) {
  TrainSettings stored = readSettings(path, context);
  namingFile(path, [&] {
    const Json before = writtenSettings(stored, path);
    const Json now = writtenSettings(given, path);
    const Json usual = writtenSettings({}, path);
    for (const auto& [key, value] : now.items()) {
      if (value == usual[key] || value == before[key]) continue;
      throw Error(fmt::format("the run began with {} {}, and cannot go on with {}", key,
                              before[key].is_null() ? "unset" : printed(before[key]), printed(value)));
    }
  });
  return stored;
}

}  // namespace terrazzo::train
