#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/scene/deform/deform_files.h"

namespace terrazzo::cli {
namespace {

struct DeformOptions {
  DeformJob job;
  LoadOptions load;
};

void addOptions(CLI::App& app, DeformOptions& options) {
  DeformJob& job = options.job;
  ProxySource& source = job.source;
  app.description("Deform splats so that they follow a proxy mesh");
  addValue(app, "SPLATS", "", job.input, parsePath, "A model file or a run's folder")->required();
  CLI::Option* proxy = addValue(app, "--proxy", "REST", source.proxy, parsePath,
                                "The proxy mesh at rest, in the splats' coordinate frame");
  addValue(app, "--to", "MOVED", job.to, parsePath,
           "The proxy mesh with its vertices moved; # stands for a frame number");
  addValue(app, "-o,--output", "OUT", job.output, parsePath, "A model file of any format");
  addValue(app, "--time", "S", job.time, parseSeconds,
           "Pose MOVED, or else REST, by its glTF clip at this time in seconds");
  addValue(app, "--clip", "NAME", job.clip, std::identity(), "The glTF clip to play. Default: the first");
  const auto add = [&](auto&&... rest) { return addValue(app, rest...)->group("Binding"); };
  CLI::Option* saved =
      add("--binding", "FILE", source.binding, parsePath, "Use a saved binding, which includes its proxy mesh");
  add("--save-binding", "FILE", job.bindingOutput, parsePath, "Save the binding as a .safetensors file");
  add("--cameras", "CAMERAS", source.cameras, parsePath,
      "The cameras whose rays bind the splats. Default: a run's own, or automatic ones")
      ->excludes(saved);
  add("--bind", "WHAT", source.by, parseBindBy, "The points by which a splat is bound: corners (the default) or center")
      ->excludes(saved);
  add("--faces", "N", source.faces, countBetween(ProxySource::kMinFaces, ProxySource::kMaxFaces),
      "The number of faces of the automatic proxy mesh. Default: 5000")
      ->excludes(saved, proxy);
  app.footer(R"(Examples:
  terrazzo deform toy.ply --proxy rest.obj --to bent.obj -o bent.ply
  terrazzo deform toy.ply --proxy rest.obj --to sim/####.obj -o frames/####.spz
  terrazzo deform toy.ply --proxy rigged.glb --clip Walk --time 0.4 -o step.sog
  terrazzo deform toy.ply --save-binding toy.safetensors)");
}

void runDeform(const DeformOptions& options, Console& console) {
  DeformJob job = options.job;
  job.loading = options.load;
  job.progress = console.progress();
  blamingUsage([&] { job.validate(); });
  const DeformResult result = deformFiles(job);
  console.warn(result.warnings);
  const Report files = fileList(result.files);
  std::string line = "Wrote " + result.files.front().string();
  if (files.size() > 1) line += fmt::format(" and {}", counted(files.size() - 1, "more file"));
  console.confirm({{"files", files},
                   {"count", result.elements},
                   {"proxy_faces", result.proxyFaces},
                   {"binding_seconds", result.bindingSeconds}},
                  line);
}

}  // namespace

Job declareDeform(CLI::App& app) { return declare(app, addOptions, runDeform); }

}  // namespace terrazzo::cli
