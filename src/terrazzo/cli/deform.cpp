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
  app.description("Move splats as a proxy mesh moves");
  addValue(app, "SPLATS", "", job.input, parsePath, "A model file or a run's folder")->required();
  CLI::Option* proxy = addValue(app, "--proxy", "REST", source.proxy, parsePath, "A mesh in the frame of the splats");
  addValue(app, "--to", "MOVED", job.to, parsePath, "It with its vertices moved; # stands for a frame's number");
  addValue(app, "-o,--output", "OUT", job.output, parsePath, "A model file of any format");
  addValue(app, "--time", "S", job.time, parseSeconds, "In a glTF clip of MOVED, or else of REST");
  addValue(app, "--clip", "NAME", job.clip, std::identity(), "Default: the first");
  const auto add = [&](auto&&... rest) { return addValue(app, rest...)->group("Binding"); };
  CLI::Option* saved = add("--binding", "FILE", source.binding, parsePath, "Use a saved one; it holds its proxy");
  add("--save-binding", "FILE", job.bindingOutput, parsePath, "Save it, as a .safetensors");
  add("--cameras", "CAMERAS", source.cameras, parsePath, "Where rays start. Default: a run's own, or all around")
      ->excludes(saved);
  add("--bind", "WHAT", source.by, parseBindBy, "corners, the default, or center")->excludes(saved);
  add("--faces", "N", source.faces, countBetween(ProxySource::kMinFaces, ProxySource::kMaxFaces),
      "Of the proxy that is made if none is given. Default: 5000")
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
