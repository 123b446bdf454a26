#include "terrazzo/scene/output/convert.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/scene/evaluate/walk.h"
#include "terrazzo/scene/output/upright.h"
#include "terrazzo/scene/output/web/web_page.h"
#include "terrazzo/scene/output/web/web_renderer.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo {
namespace {

constexpr Vec3d kPlusY(0, 1, 0);

bool namesWebPage(const std::filesystem::path& output) { return lowerCaseExtension(output) == ".html"; }

// A web page is told which way is up, so it takes a scene as a GLB does.
const Format& formatFor(const std::filesystem::path& output) {
  return formatToWrite(namesWebPage(output) ? "page.glb" : output);
}

// How the scene is oriented in the output file.
struct Orientation {
  Mat4d fileFromWorld{1};  // besides any turn that saveModels makes
  bool keepsUp = true;
  std::optional<Vec3d> recordedUp;  // for the header of a PLY
};

// A scene whose up direction comes only from its format is rotated to the convention of splat files, which undoes the
// rotation of a conversion to that format. Any other scene keeps its coordinates, and so still matches its cameras.
Orientation orientationOf(const Scene& scene, std::span<const Instance> instances, const Format& format,
                          const Conversion& conversion) {
  if (format.up == Up::DeclaredY) return {};
  const auto isSplats = [](const Instance& instance) { return std::holds_alternative<Gaussians>(*instance.model); };
  const Vec3d custom = format.up == Up::MinusYInSplats && std::ranges::any_of(instances, isSplats) ? -kPlusY : kPlusY;
  const Orientation fromPlusY{Mat4d(glm::transpose(uprightFromWorld(custom)))};
  if (conversion.upright) return fromPlusY;
  const Vec3d up = glm::normalize(scene.upDirection());
  if (up == custom) return {};
  bool declared = !scene.up && up == kPlusY;
  scene.forEachPlaced([&](const PlacedObject& placed) { declared = declared && declaresUp(*placed.object.asset); });
  if (declared) return fromPlusY;
  // Whoever rotates a model means to set it upright.
  const bool isTurned = glm::distance(glm::normalize(Mat3d(conversion.placement.parentFromObject()) * up), up) > 1e-9;
  if (custom != kPlusY && format.name.ends_with("ply") && !isTurned) return {.recordedUp = up};
  return {.keepsUp = false};
}

std::string unreadWarning(const std::set<std::string>& unread) {
  constexpr size_t kMostNamed = 8;
  const size_t named = std::min(unread.size(), kMostNamed);
  const auto end = std::next(unread.begin(), static_cast<ptrdiff_t>(named));
  const std::string rest = named < unread.size() ? fmt::format(" and {} more", unread.size() - named) : "";
  return fmt::format("left out, as they are not read: {}{}", fmt::join(unread.begin(), end, ", "), rest);
}

std::vector<std::string> settingsOf(const Scene& scene, const Orientation& orientation, double time, bool isPage) {
  bool occluders = false;
  bool surfaces = false;
  bool hidden = false;
  bool filters = false;
  bool lights = !scene.lights.empty();
  walk(scene, time, [&](const PlacedObject& placed) {
    occluders = occluders || !placed.object.occluder.empty() || placed.object.makesOccluder;
    surfaces = surfaces || placed.object.surface;
    hidden = hidden || (placed.object.asset && !placed.visible);
    filters = filters || placed.style.filterVariance;
    lights = lights || placed.object.light;
  });
  std::vector<std::string> settings;
  if (isPage) {
    if (scene.cameras().size() > 1) settings.emplace_back("every camera but the first");
  } else {
    if (scene.background) settings.emplace_back("background");
    if (lights) settings.emplace_back("lights");
    if (!scene.cameras().empty()) settings.emplace_back("cameras");
  }
  if (scene.duration() > 0) settings.push_back(fmt::format("animation (the scene is frozen at time {:g})", time));
  if (hidden) settings.emplace_back("hidden objects");
  if (occluders) settings.emplace_back("occluders");
  if (surfaces) settings.emplace_back("surfaces");
  if (filters) settings.emplace_back("filter size");
  if (!orientation.keepsUp) settings.emplace_back("up direction");
  return settings;
}

bool fitsFloats(const Box& bounds, const Mat4d& newFromOld) {
  if (bounds.empty()) return true;
  for (const Vec3d& corner : cornersOf(bounds)) {
    const Vec3d reach = glm::abs(transformPoint(newFromOld, corner));
    if (!glm::all(glm::lessThanEqual(reach, Vec3d(std::numeric_limits<float>::max())))) return false;
  }
  return true;
}

bool hasInexactTint(const Instance& instance) {
  const auto* mesh = std::get_if<Mesh>(instance.model.get());
  return mesh != nullptr && mesh->material.shading != Shading::Stored && instance.style.tint != Vec3(1);
}

// What a conversion reports, besides what the format lost.
struct Notes {
  std::map<std::string, size_t> edited;
  std::map<std::string, size_t> droppedOnLoading;
  std::vector<std::string> warnings;

  void warn(std::string line) {
    if (std::ranges::count(warnings, line) == 0) warnings.push_back(std::move(line));
  }
};

Mat4d placedFromScene(const Scene& scene, const Conversion& conversion) {
  const Mat4d placement = conversion.placement.parentFromObject();
  return conversion.upright ? placement * uprightFromScene(scene, conversion.metersPerUnit) : placement;
}

std::vector<Instance> instancesToSave(const Scene& scene, const std::filesystem::path& output,
                                      const Conversion& conversion, Notes& notes, SaveOptions& saving) {
  std::vector<Instance> shown = scene.drawList(conversion.time).instances;
  if (!keepsAnchors(output) && std::ranges::any_of(shown, holdsAnchors)) {
    std::ranges::transform(shown, shown.begin(), withAnchorsBaked);  // here, so that edits see each splat
    notes.warn(kBakedAnchorsWarning);
  }
  std::vector<Instance> instances = edited(shown, conversion.edits, notes.edited, conversion.saving.progress);
  const SceneSummary summary = summarize(scene);
  for (const auto& [reason, count] : summary.dropped) notes.droppedOnLoading[reason] += count;
  if (instances.empty()) return instances;
  const Orientation orientation = orientationOf(scene, instances, formatFor(output), conversion);
  saving.up = conversion.upright ? kPlusY : scene.upDirection();
  if (!saving.recordedUp) saving.recordedUp = orientation.recordedUp;
  const Mat4d outputFromWorld = orientation.fileFromWorld * placedFromScene(scene, conversion);
  if (!fitsFloats(summary.bounds, outputFromWorld)) throw FileError(output, "a position is too large for a float");
  for (Instance& instance : instances) instance.worldFromModel = outputFromWorld * instance.worldFromModel;

  if (std::ranges::any_of(shown, hasInexactTint))
    notes.warn("a mesh's tint was baked into its base colour, which looks close but not the same");
  if (const auto settings = settingsOf(scene, orientation, conversion.time, namesWebPage(output)); !settings.empty())
    notes.warn(fmt::format("left out: {}; saving a scene file keeps {}", fmt::join(settings, ", "),
                           settings.size() == 1 ? "that" : "them"));
  if (!conversion.upright && !namesWebPage(output) && (scene.floor || scene.north || scene.metersPerUnit))
    notes.warn(
        "is in the scene's own frame; --upright puts it level on its floor, and in metres if the scale is known");
  if (!summary.unread.empty()) notes.warn(unreadWarning(summary.unread));
  return instances;
}

void refuseIfEditedAway(const std::filesystem::path& output, const Notes& notes) {
  if (notes.edited.empty()) return;
  std::vector<std::string> counts;
  counts.reserve(notes.edited.size());
  for (const auto& [reason, count] : notes.edited) counts.push_back(fmt::format("{} {}", count, reason));
  throw FileError(output, fmt::format("nothing is left to write after dropping {}", fmt::join(counts, ", ")));
}

Converted withNotes(Saved saved, const Notes& notes) {
  saved.warnings.insert(saved.warnings.end(), notes.warnings.begin(), notes.warnings.end());
  Converted converted{std::move(saved), notes.edited};
  for (const auto& [reason, count] : notes.droppedOnLoading) converted.dropped[reason] += count;
  return converted;
}

// Strays are judged over all inputs together, and so is the way up of scene files and of glTF.
bool goesByParts(std::span<const std::filesystem::path> inputs, const std::filesystem::path& output,
                 const Conversion& conversion) {
  const auto standsAlone = [](const std::filesystem::path& input) {
    std::error_code absent;
    if (!is_regular_file(input, absent) || isSceneFile(input)) return false;
    return namingFile(input, [&] { return formatToRead(InputFile(input)).up == Up::MinusYInSplats; });
  };
  return inputs.size() > 1 && !conversion.edits.strayFactor && !namesSceneFile(output) &&
         formatFor(output).write == writeStreamedSog && std::ranges::all_of(inputs, standsAlone);
}

}  // namespace

bool namesSceneFile(const std::filesystem::path& output) {
  return lowerCaseExtension(output) == ".json" && !lowerCase(output.filename().string()).ends_with("meta.json");
}

bool keepsAnchors(const std::filesystem::path& output) {
  return namesSceneFile(output) || formatFor(output).takesAnchors;
}

void checkConversion(const std::filesystem::path& output, const Conversion& conversion) {
  if (namesWebPage(output)) return namingFile(output, [] { web::findRenderer(); });
  if (!namesSceneFile(output)) return checkFormatToSave(output);
  if (conversion.time != 0)
    throw FileError(output, "a scene file keeps the whole animation, so it takes no time; name a model file");
  const auto& [box, sphere, minOpacity, strayFactor, maxShDegree] = conversion.edits;
  if (box || sphere || minOpacity > 0 || strayFactor || maxShDegree < kMaxShDegree) {
    throw FileError(output, "a scene file only names its models, so it cannot crop or thin them; name a model file");
  }
}

Mat4d turnForSplats(const Scene& scene, const std::filesystem::path& output, const Conversion& conversion) {
  const Mat4d turn =
      orientationOf(scene, std::array{Instance{share(Gaussians())}}, formatToWrite(output), conversion).fileFromWorld;
  return turn * placedFromScene(scene, conversion);
}

Converted convert(const Scene& scene, const std::filesystem::path& output, const Conversion& conversion) {
  checkConversion(output, conversion);
  if (namesSceneFile(output)) {
    saveSceneFile(
        output, placedIn(conversion.upright ? upright(scene, conversion.metersPerUnit) : scene, conversion.placement));
    return {.saved = {.files = {output}}};
  }
  Notes notes;
  SaveOptions saving = conversion.saving;
  const std::vector<Instance> instances = instancesToSave(scene, output, conversion, notes, saving);
  if (instances.empty()) refuseIfEditedAway(output, notes);
  if (!namesWebPage(output)) return withNotes(saveModels(output, instances, saving), notes);
  const web::Content content{.scene = scene,
                             .time = conversion.time,
                             .lighting = scene.drawList(conversion.time).lighting,
                             .pageFromScene = placedFromScene(scene, conversion),
                             .instances = instances,
                             .up = saving.up,
                             .isCropped = conversion.edits.box || conversion.edits.sphere};
  return withNotes(web::savePage(output, content, saving.progress), notes);
}

Converted convert(std::span<const std::filesystem::path> inputs, const SceneLoader& load,
                  const std::filesystem::path& output, const Conversion& conversion) {
  checkConversion(output, conversion);
  if (!goesByParts(inputs, output, conversion)) return convert(load(inputs), output, conversion);
  size_t part = 0;
  const auto listener = [&](ProgressState state) {
    state.detail = fmt::format("input {} of {}", std::min(part + 1, inputs.size()), inputs.size());
    if (conversion.saving.progress) conversion.saving.progress(state);
  };
  return namingFile(output, [&] {
    OutputFile file(output);
    StreamedSogWriter writer(file, listener);
    Notes notes;
    SaveOptions unused;
    bool isEmpty = true;
    for (; part < inputs.size(); ++part) {
      const std::vector<Instance> instances =
          instancesToSave(load(inputs.subspan(part, 1)), output, conversion, notes, unused);
      isEmpty = isEmpty && instances.empty();
      writer.add(instances);
    }
    if (isEmpty) refuseIfEditedAway(output, notes);
    return withNotes(commitModelFile(file, writer.finish()), notes);
  });
}

}  // namespace terrazzo
