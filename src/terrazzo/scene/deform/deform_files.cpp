#include "terrazzo/scene/deform/deform_files.h"

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/core/warnings.h"
#include "terrazzo/deform/binding_file.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/model/deformation.h"
#include "terrazzo/model/edit/style_baking.h"
#include "terrazzo/scene/deform/bound_model.h"
#include "terrazzo/scene/evaluate/flipbook.h"
#include "terrazzo/scene/file/run_input.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/scene/output/convert.h"

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

// The result has the first asset's format and the scene's up direction, which decide how the output is rotated.
Asset flattened(const Scene& scene) {
  Asset whole{.up = scene.upDirection()};
  scene.forEachPlaced([&](const PlacedObject& placed) {
    if (whole.format.empty()) whole.format = placed.object.asset->format;
  });
  for (const Instance& instance : scene.drawList().instances) {
    whole.parts.push_back({"", withStyleBaked(instance, whole.dropped).model, instance.worldFromModel});
  }
  return whole;
}

ProxySource sourceOf(const DeformJob& job) {
  ProxySource source = job.source;
  if (isRunFolder(job.input) && source.cameras.empty()) source.cameras = findCameraFile(job.input);
  return source;
}

std::vector<Vec3> verticesToReach(const DeformJob& job, const BoundModel& bound, const fs::path& file) {
  return namingFile(file, [&] {
    const Asset asset = loadAsset(file, asShape(job.loading));
    if (!job.time) return bound.verticesOf(asset);
    Playback playback{.clip = size_t{0}};
    if (job.clip) playback.clip = *job.clip;
    return bound.verticesOf(asset.partsAt(playback.clipOf(&asset).value_or(0), *job.time));
  });
}

}  // namespace

void DeformJob::validate() const {
  const bool moves = !to.empty() || time;
  if (output.empty() && bindingOutput.empty())
    throw Error("there is nothing to write: give an output, or a binding to save");
  if (!output.empty() && !moves) throw Error("an output needs a moved proxy, or a time in the proxy's clip");
  if (output.empty() && moves) throw Error("a moved proxy needs an output");
  if (time && to.empty() && source.proxy.empty()) throw Error("a time needs a proxy with a clip");
  if (clip && !time) throw Error("a clip needs a time");
  if (isNumbered(to) && output.string().find('#') == std::string::npos) {
    throw Error("numbered proxies need an output with # in place of the number, as in bent-####.ply");
  }
}

DeformResult deformFiles(const DeformJob& job) {
  job.validate();
  if (!job.output.empty()) checkFormatToSave(job.output);
  std::vector<std::pair<fs::path, fs::path>> frames;  // each moved proxy, and its output
  if (isNumbered(job.to)) {
    const Flipbook numbered(job.to, {});
    for (const fs::path& file : numbered.files()) {
      frames.emplace_back(file, numberedPath(job.output, numbered.firstNumber() + std::ssize(frames)));
    }
  } else if (!job.output.empty()) {
    frames.emplace_back(job.to.empty() ? job.source.proxy : job.to, job.output);
  }

  const Scene scene = loadScene({&job.input, 1}, job.progress, job.loading);
  const auto rest = std::make_shared<const Asset>(flattened(scene));
  Stopwatch stopwatch;
  const BoundModel bound =
      namingFile(job.input, [&] { return BoundModel(rest, sourceOf(job), job.progress, job.loading); });
  DeformResult result{.warnings = loadWarnings(scene),
                      .proxyFaces = bound.proxy->faces().size(),
                      .bindingSeconds = stopwatch.lap() / 1000};
  addWarnings(job.input, bound.warnings, result.warnings);
  for (const auto& binding : bound.bindings) result.elements += elementCount(*binding->model());
  if (!job.bindingOutput.empty()) {
    if (bound.bindings.size() > 1) throw FileError(job.input, "has several models, and a saved binding is for one");
    saveBinding(job.bindingOutput, *bound.bindings.front());
    result.files.push_back(job.bindingOutput);
  }

  Progress progress(job.progress, "Deforming", frames.size());
  for (const auto& frame : frames) {
    const fs::path& file = frame.first;
    Asset moved{.format = rest->format, .up = rest->up};
    for (const Instance& instance : bound.carriedTo(verticesToReach(job, bound, file))) {
      moved.parts.push_back({"", withDeformationBaked(instance).model});
    }
    const Saved saved = convert({.objects = {{.asset = std::make_shared<const Asset>(moved)}}}, frame.second).saved;
    result.files.insert(result.files.end(), saved.files.begin(), saved.files.end());
    if (&frame == &frames.front()) addWarnings(frame.second, saved.warnings, result.warnings);
    progress.advance();
  }
  return result;
}

}  // namespace terrazzo
