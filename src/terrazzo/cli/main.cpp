// The command line. This is the only file that includes CLI11, which is slow to compile.
#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <array>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <new>
#include <tuple>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/values.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/version.h"
#include "terrazzo/io/read_log.h"

namespace terrazzo::cli {
namespace {

enum ExitStatus { kDone = 0, kFailure = 1, kBadUsage = 2 };

constexpr int kMaxThreads = 1024;
constexpr int kMaxPort = 65535;
constexpr int kMaxLod = 1000;
constexpr int kMaxFaces = 1'000'000'000;

// What the command line asks for.
struct Invocation {
  Console::Options console;
  int threads = 0;
  std::function<void(Console&)> command;
};

// An option whose text goes through `parse` into `target`.
template <class Target, class Parse>
CLI::Option* addValue(CLI::App& app, const std::string& names, const std::string& form, Target& target, Parse parse,
                      const std::string& help) {
  const auto assign = [&target, parse, name = names.substr(names.rfind(',') + 1)](const std::string& text) {
    try {
      target = parse(text);
    } catch (const Error& error) {
      throw UsageError(fmt::format("{} {}", name, error.what()));
    }
  };
  return app.add_option_function<std::string>(names, assign, help)->type_name(form);
}

auto countBetween(int lowest, int highest) {
  return [=](std::string_view text) { return parseCount(text, lowest, highest); };
}

void addCommonOptions(CLI::App& app, Invocation& invocation) {
  const std::string group = "Options of every command";
  addValue(app, "--threads", "N", invocation.threads, countBetween(0, kMaxThreads), "Default, or 0: one for each core")
      ->group(group);
  app.add_flag("-q,--quiet", invocation.console.quiet, "No progress, warnings or confirmation")->group(group);
  app.add_flag("--json", invocation.console.json, "Print the result as one JSON object")->group(group);
}

void addInputs(CLI::App& app, Inputs& inputs) {
  const auto assign = [&inputs](const std::vector<std::string>& names) { inputs.assign(names.begin(), names.end()); };
  app.add_option_function<std::vector<std::string>>("INPUT", assign, "Models, scenes and runs, taken together")
      ->type_name("")
      ->required();
}

void addLoadOptions(CLI::App& app, LoadOptions& load) {
  const std::string group = "Options for reading";
  addValue(app, "--lod", "N", load.lod, countBetween(0, kMaxLod), "A streamed SOG's level. Default: 0, the finest")
      ->group(group);
  addValue(app, "--spz-frame", "AXES", load.spzFrame, parseAxes, "Of an SPZ that declares none: RUB... Default: RDF")
      ->group(group);
}

void addViewOptions(CLI::App& app, ViewOptions& views) {
  SequenceOptions& sequence = views.sequence;
  const auto add = [&](const char* group, auto&&... rest) { return addValue(app, rest...)->group(group); };
  const auto asText = [](const std::string& text) { return text; };

  const char* group = "Cameras";
  const std::array given = {
      add(group, "--cameras", "CAMERAS", views.cameras, parsePath, "A transforms.json, cameras.json or COLMAP model"),
      add(group, "--path", "CAMERAS", views.path, parsePath, "Move smoothly through these cameras"),
      add(group, "--camera", "NAME", sequence.cameraName, asText, "A camera of the scene. Default: its first")};
  add(group, "--size", "WxH", sequence.size, parseSize, "Default: that of the cameras, or 1280x720");
  add(group, "--near", "DISTANCE", sequence.nearPlane, parsePositive, "The near plane. Default: by the scene's scale");
  add(group, "--debug-view", "NAME", sequence.debugView, parseDebugView,
      "points, point-indices, boxes, chunk-bounds, wireframe, overdraw or hidden");

  group = "Automatic cameras";
  CLI::Option* orbit = add(group, "--orbit", "N", sequence.orbitViews, countBetween(1, Sequence::kMaxFrames),
                           "N views around the scene");
  const std::array automatic = {
      orbit,
      add(group, "--lens", "NAME", sequence.projection, parseProjection,
          "pinhole, orthographic, fisheye or equirectangular"),
      add(group, "--fov", "DEGREES", sequence.fieldOfView, parseFieldOfView, "Across the image's shorter side"),
      add(group, "--viewpoint", "PLACE", sequence.viewpoint, parseViewpoint, "outside, or inside: the scene's middle")};
  add(group, "--up", "AXIS", sequence.up, parseDirection, "z, -y, 0,1,1... Default: the file's");
  for (CLI::Option* source : given) {
    for (CLI::Option* other : automatic) source->excludes(other);
    for (CLI::Option* other : given) {
      if (other != source) source->excludes(other);
    }
  }

  group = "Time";
  add(group, "--time", "S", sequence.time, parseSeconds, "Of the first frame; alone, it holds the scene still");
  add(group, "--fps", "RATE", sequence.frameRate, parseFrameRate, "Frames a second. Default: 30");
  add(group, "--duration", "S", sequence.duration, parsePositive, "Default: as long as the scene moves")
      ->excludes(orbit);
}

const char* const kStreamingGroup = "Levels of detail of a streamed SOG; each of these turns them on";

Streaming& turnedOn(std::optional<Streaming>& streaming) { return streaming ? *streaming : streaming.emplace(); }

void addStreamingOptions(CLI::App& app, std::optional<Streaming>& streaming) {
  const auto add = [&](const char* name, const char* form, auto Streaming::*member, auto parse,
                       const std::string& help) {
    const auto keep = [&streaming, member, parse](const std::string& text) {
      return turnedOn(streaming).*member = parse(text);
    };
    addValue(app, name, form, std::ignore, keep, help)->group(kStreamingGroup);
  };
  app.add_flag_callback(
         "--stream", [&] { turnedOn(streaming); }, "Choose levels for each camera, and load them on demand")
      ->group(kStreamingGroup);
  add("--budget", "N", &Streaming::budget, countBetween(1, Streaming::kLargest),
      fmt::format("The most splats in view. Default: {}", Streaming::kDefaultBudget));
  add("--spacing", "PIXELS", &Streaming::spacing, parsePositive,
      fmt::format("Between splats that are fine enough. Default: {}", Streaming::kDefaultSpacing));
  add("--cache-mb", "N", &Streaming::cacheMb, countBetween(1, Streaming::kLargest),
      fmt::format("Memory for loaded levels. Default: {}", Streaming::kDefaultCacheMb));
}

void describe(CLI::App& app, RenderOptions& options) {
  app.description("Draw images and videos of splats and meshes");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "OUT", options.output.path, parsePath, "A .png, .jpg, .exr, .mp4, .webm, .gif or folder")
      ->required();
  addViewOptions(app, options.views);
  addStreamingOptions(app, options.streaming);
  CLI::Option* background = addValue(app, "--background", "R,G,B", options.background, parseColor,
                                     "Each from 0 to 1. Default: the scene's, or black");
  app.add_flag("--alpha", options.output.alpha, "Leave the background transparent")->excludes(background);
  addValue(app, "--layers", "LIST", options.output.layers, parseLayers, "Of color,depth,normal,id. Default: color");
  addValue(app, "--frames", "A:B", options.output.range, parseFrameRange, "Only frames A to B-1 of the sequence");
  addValue(app, "--backend", "NAME", options.backend, parseBackend, "cpu, or the slow and plain reference");
  app.footer(R"(Examples:
  terrazzo render scan.ply -o scan.png
  terrazzo render room.sog robot.glb --orbit 36 --size 1920x1080 -o frames
  terrazzo render scene.json --cameras transforms.json --layers color,depth,id -o frames
  terrazzo render scene.json --fps 60 -o film.mp4
  terrazzo render room.sog --path keys.json --duration 10 -o tour.webm
  terrazzo render city --budget 3000000 --cameras flight.json -o flight.mp4
  terrazzo render room.sog --lens equirectangular -o panorama.jpg)");
}

void describe(CLI::App& app, BenchOptions& options) {
  app.description("Time whole frames, with no file output");
  addInputs(app, options.inputs);
  addViewOptions(app, options.views);
  addStreamingOptions(app, options.streaming);
  app.add_flag_callback(
         "--no-wait", [&] { turnedOn(options.streaming).waits = false; },
         "Load in the background, and draw what is at hand")
      ->group(kStreamingGroup);
  app.add_flag("--once", options.once, "Time one pass with no warm-up, so that loading on demand counts");
  addValue(app, "--simd", "NAME", options.simd, std::identity(),
           "AVX3, AVX2, SSE4... Default: the best that runs here");
  app.footer(R"(Examples:
  terrazzo bench scan.sog
  terrazzo bench scene.json --cameras transforms.json --threads 1 --json)");
}

void describe(CLI::App& app, InfoOptions& options) {
  app.description("Say what a file holds");
  addValue(app, "INPUT", "", options.input, parsePath, "A model file or a scene file")->required();
  app.footer(R"(Examples:
  terrazzo info scan.ply
  terrazzo info scene.json --json)");
}

void addEdits(CLI::App& app, Edits& edits) {
  addValue(app, "--box", "X,Y,Z,X,Y,Z", edits.box, parseBox, "Keep what lies between two corners");
  addValue(app, "--sphere", "X,Y,Z,R", edits.sphere, parseSphere, "Keep what lies within R of a point");
  addValue(app, "--min-opacity", "A", edits.minOpacity, parseFraction, "Drop fainter splats; from 0 to 1");
  addValue(app, "--drop-strays", "F", edits.strayFactor, parseFactor,
           "Drop splats F times as far from others as is usual; try 10");
  addValue(app, "--sh-degree", "N", edits.maxShDegree, countBetween(0, kMaxShDegree), "Cut higher SH bands");
}

void addPlacement(CLI::App& app, Placement& placement) {
  addValue(app, "--scale", "S|X,Y,Z", placement.scale, parseScale, "Scale what is kept; a negative factor mirrors");
  addValue(app, "--rotate", "X,Y,Z", placement.rotation, parseRotation,
           "Then turn it by degrees about X, then Y, then Z");
  addValue(app, "--translate", "X,Y,Z", placement.translation, parseOffset, "Then move it");
}

void describe(CLI::App& app, ConvertOptions& options) {
  app.description("Write models or a scene as one file, with transforms baked in");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "OUT", options.output, parsePath,
           "A .ply, .compressed.ply, .splat, .spz, .sog, meta.json, lod-meta.json, .glb, .obj, .safetensors, or a "
           "scene's .json")
      ->required();
  addValue(app, "--time", "S", options.conversion.time, parseSeconds, "Of a scene that moves. Default: 0");
  addEdits(app, options.conversion.edits);
  addPlacement(app, options.conversion.placement);
  SaveOptions& saving = options.conversion.saving;
  addValue(app, "--spz-version", "N", saving.spzVersion, countBetween(2, 4), "2 or 3 for older programs. Default: 4");
  addValue(app, "--to-spz-frame", "AXES", saving.spzFrame, parseAxes, "Of an SPZ output: RUB... Default: RDF");
  app.footer(R"(Examples:
  terrazzo convert scan.sog -o scan.ply
  terrazzo convert left.ply right.ply -o both.sog
  terrazzo convert tiles/*.ply -o city/lod-meta.json
  terrazzo convert scan.ply --sphere 0,0,0,2.5 --min-opacity 0.02 --drop-strays 10 --sh-degree 1 -o small.sog
  terrazzo convert scan.ply --rotate 180,0,0 --scale 0.01 -o upright.ply)");
}

void describe(CLI::App& app, MeshOptions& options) {
  SurfaceOptions& surface = options.surface;
  app.description("Make a coloured surface from a model, an RGB-D dataset or a point cloud");
  addValue(app, "INPUT", "", options.input, parsePath, "A model, a scene, a run, or a dataset with depth maps")
      ->required();
  addValue(app, "-o,--output", "MESH", options.output, parsePath, "A .ply, .glb, .gltf, .obj or .off")->required();
  addValue(app, "--faces", "N", surface.faces, countBetween(1, kMaxFaces), "Simplify to this many triangles");
  addValue(app, "--voxel", "SIZE", surface.voxel, parsePositive, "In scene units. Default: by the area and the detail");
  addValue(app, "--min-piece", "F", surface.minPiece, parseFraction,
           "Drop pieces under this share of the largest. Default: 0.01");
  CLI::Option* cameras = addValue(app, "--cameras", "CAMERAS", options.cameras, parsePath,
                                  "Take only what these see. Default: a run's own, or automatic ones");
  addValue(app, "--viewpoint", "PLACE", surface.viewpoint, parseViewpoint,
           "Automatic cameras only outside, or only inside. Default: both, if it has rooms")
      ->excludes(cameras);
  addValue(app, "--holdout", "N", options.holdout, parseHoldout,
           "Leave out every Nth view of a dataset. Default: none");
  app.footer(R"(Examples:
  terrazzo mesh toy.ply -o proxy.glb --faces 5000
  terrazzo mesh runs/garden -o garden.ply
  terrazzo mesh flat.sog --viewpoint inside -o walls.glb --faces 50000
  terrazzo mesh kitchen/transforms.json -o kitchen.ply --voxel 0.005)");
}

void describe(CLI::App& app, DeformOptions& options) {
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

std::vector<CLI::Option*> addServingOptions(CLI::App& app, Serving& serving) {
  const char* group = "The viewer";
  return {
      addValue(app, "--port", "N", serving.port, countBetween(0, kMaxPort),
               fmt::format("0 takes a free one. Default: {}, if that is free", ViewerOptions::kUsualPort))
          ->group(group),
      addValue(app, "--host", "ADDRESS", serving.host, parseHost, "To listen on. Default: 127.0.0.1, this machine only")
          ->group(group),
      app.add_flag("--no-browser", serving.noBrowser, "Only print the address")->group(group)};
}

void describe(CLI::App& app, ViewCommand& options) {
  app.description("Look at models and arrange them in a browser");
  addInputs(app, options.inputs);
  addValue(app, "-o,--output", "SCENE", options.output, parsePath,
           "Where Save writes. Default: the scene file, or a new one beside the first model");
  addServingOptions(app, options.serving);
  addValue(app, "--max-upload-mb", "N", options.serving.maxUploadMb, countBetween(0, 1'000'000),
           fmt::format("For the files of one drop. Default: {}", ViewerOptions::kDefaultUploadMb))
      ->group("The viewer");
  addStreamingOptions(app, options.streaming);
  app.footer(R"(Examples:
  terrazzo view scan.sog robot.glb
  terrazzo view runs/garden
  terrazzo view scene.json --port 7700 --no-browser    # then, on your own machine: ssh -L 7700:127.0.0.1:7700 SERVER)");
}

void addDataset(CLI::App& app, std::filesystem::path& dataset, auto& holdout) {
  addValue(app, "DATASET", "", dataset, parsePath, "A COLMAP project, a transforms.json or a folder of photographs")
      ->required();
  addValue(app, "--holdout", "N", holdout, parseHoldout, "Hold out every Nth view, or none with 0. Default: 8");
}

void addDatasetOptions(CLI::App& app, std::filesystem::path& dataset, std::optional<double>& downscale, auto& holdout) {
  addDataset(app, dataset, holdout);
  addValue(app, "--downscale", "K", downscale, parseDownscale, "Divide each side by K. Default: to within 1600 pixels");
}

void addTrainSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "What is learned";
  const auto add = [&](auto&&... rest) { addValue(app, rest...)->group(group); };
  add("--method", "NAME", settings.method, std::identity(), "gaussians, the default, triangles, sh-mesh or anchors");
  add("--budget", "N", settings.budget, countBetween(1, TrainSettings::kMaxBudget),
      "The most primitives or texels. Default: by the steps and the pixels");
  add("--sh-degree", "N", settings.shDegree, countBetween(0, kMaxShDegree), "Default: 3");
  add("--depth-weight", "W", settings.depthWeight, parsePositive, "Also fit the dataset's depth maps; try 0.1");
  add("--distortion-weight", "W", settings.distortionWeight, parseWeight, "Draw each pixel's splats to one depth");
  add("--normal-weight", "W", settings.normalWeight, parseWeight, "Lay splats along the surface");
  add("--seed", "N", settings.seed, countBetween(0, std::numeric_limits<int>::max()), "Default: 0");
  const auto assign = [&](const std::vector<std::string>& names) {
    settings.meshes.assign(names.begin(), names.end());
  };
  app.add_option_function<std::vector<std::string>>(
         "--mesh", assign, "A model or scene that stands fixed, or that sh-mesh textures; may be repeated")
      ->type_name("MESH")
      ->allow_extra_args(false)
      ->group(group);
  app.add_flag("--antialiased", settings.antialiased, "A model that keeps its look at other sizes")->group(group);
  app.add_flag("--refine-poses", settings.refinePoses, "Correct small errors of the cameras")->group(group);
  app.add_flag_callback(
         "--no-exposure", [&] { settings.exposure = false; }, "Take every photograph's exposure as it is")
      ->group(group);
}

void addTriangleSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "With --method triangles";
  app.add_flag("--opaque", settings.opaque, "Learn a solid mesh that any engine draws")->group(group);
  addValue(app, "--opacity-weight", "W", settings.opacityWeight, parseWeight, "Fade what is not needed")->group(group);
  addValue(app, "--size-weight", "W", settings.sizeWeight, parseWeight, "Favour larger triangles")->group(group);
  app.add_flag_callback(
         "--no-view-pruning", [&] { settings.viewPruning = false; }, "Keep those that only one photograph shows")
      ->group(group);
}

void addAnchorSettings(CLI::App& app, TrainSettings& settings) {
  const std::string group = "With --method anchors";
  addValue(app, "--offsets", "K", settings.offsets, countBetween(1, Anchors::kMostSplatsEach),
           "The splats of each anchor. Default: 5")
      ->group(group);
  addValue(app, "--proxy", "MESH", settings.proxy, parsePath,
           "Cull anchors behind this mesh, and grow them on it; 'auto' makes one")
      ->group(group);
  addValue(app, "--proxy-margin", "M", settings.proxyMargin, parseWeight,
           "How far behind it an anchor still shows, in scene units")
      ->group(group);
  app.add_flag_callback(
         "--no-proxy-growth", [&] { settings.proxyGrowth = false; }, "Only cull by the proxy")
      ->group(group);
}

size_t parseMegabytes(std::string_view text) { return size_t{1'000'000} * parseCount(text, 0, 100'000'000); }

void addTextureSettings(CLI::App& app, TrainCommand& options) {
  const std::string group = "With --method sh-mesh";
  TrainSettings& settings = options.settings;
  addValue(app, "--texel-spacing", "S", settings.texelSpacing, parsePositive,
           "In scene units. Default: each face finds its own")
      ->group(group);
  app.add_flag_callback(
         "--no-ewa", [&] { settings.ewa = false; }, "Do not filter texels in the distance")
      ->group(group);
  app.add_flag("--residual", settings.residual, "Then train Gaussians on what the mesh cannot explain")->group(group);
  addValue(app, "--memory-mb", "N", options.memoryBytes, parseMegabytes,
           "Page textures to disk past this. Default: half of all")
      ->group(group);
}

void describe(CLI::App& app, TrainCommand& options) {
  using IfExists = TrainOptions::IfExists;
  TrainSettings& settings = options.settings;
  app.description("Learn a model from photographs");
  addDatasetOptions(app, options.dataset, settings.downscale, settings.holdout);
  addValue(app, "-o,--output", "RUN", options.run, parsePath, "The run's folder")->required();
  addValue(app, "--minutes", "M", settings.minutes, parsePositive, "Fit the whole schedule to this time");
  addValue(app, "--iterations", "N", settings.iterations, countBetween(1, TrainSettings::kMaxIterations),
           "Or to this many steps. Default: 30000");
  CLI::Option* view =
      app.add_flag("--view", options.view, "Watch, pause and stop it in a browser")->group("The viewer");
  for (CLI::Option* option : addServingOptions(app, options.serving)) option->needs(view);
  CLI::Option* resume = app.add_flag_callback(
      "--resume", [&] { options.ifExists = IfExists::Resume; }, "Go on with the run in RUN");
  app.add_flag_callback(
         "--overwrite", [&] { options.ifExists = IfExists::Overwrite; }, "Replace the run in RUN")
      ->excludes(resume);
  addValue(app, "--checkpoint-every", "S", options.checkpointSeconds, parsePositive, "In seconds. Default: 60");
  addValue(app, "--cache-mb", "N", options.cacheBytes, parseMegabytes, "Memory for photographs. Default: 4000");
  addTrainSettings(app, settings);
  addTriangleSettings(app, settings);
  addTextureSettings(app, options);
  addAnchorSettings(app, settings);
  app.footer(R"(Examples:
  terrazzo train garden -o runs/garden --minutes 10
  terrazzo train garden -o runs/garden --resume
  terrazzo train garden -o runs/mesh --method triangles --opaque
  terrazzo train room -o runs/room --method sh-mesh --mesh scan.ply --residual
  terrazzo train streets -o runs/streets --method anchors --proxy auto
  terrazzo train room/transforms.json -o runs/room --mesh walls.glb --depth-weight 0.1 --refine-poses)");
}

void describe(CLI::App& app, EvalOptions& options) {
  app.description("Score a model on a dataset's held-out views");
  addValue(app, "INPUT", "", options.input, parsePath, "A run's folder, a model file or a scene file")->required();
  addDatasetOptions(app, options.dataset, options.evaluation.downscale, options.evaluation.holdout);
  app.footer(R"(Examples:
  terrazzo eval runs/garden garden
  terrazzo eval other.ply garden --downscale 4 --json)");
}

void describe(CLI::App& app, SplitCommand& options) {
  app.description("Cut a large dataset into overlapping blocks that train on their own");
  addDataset(app, options.dataset, options.holdout);
  addValue(app, "-o,--output", "BLOCKS", options.output, parsePath, "A folder for the blocks")->required();
  addValue(app, "--blocks", "N", options.blocks, countBetween(1, blocks::kMaxBlocks),
           fmt::format("Default: one for {} cameras, and at least 2", SplitOptions::kCamerasABlock));
  addValue(app, "--min-share", "F", options.minShare, parseFraction,
           fmt::format("A block takes each view of which it fills this much. Default: {}", options.minShare));
  app.footer(R"(Examples:
  terrazzo split city -o blocks --blocks 16
  terrazzo cluster train blocks --steps-per-view 100
  terrazzo train blocks/003 -o blocks/003/run    # or each block by hand)");
}

void describe(CLI::App& app, MergeCommand& options) {
  app.description("Trim the trained blocks of a dataset, and join them into one streamed scene");
  addValue(app, "BLOCKS", "", options.blocks, parsePath, "The folder that split wrote, with a run in each block")
      ->required();
  addValue(app, "-o,--output", "SCENE", options.output, parsePath, "A folder, which is then an INPUT")->required();
  addValue(app, "--polish", "K", options.polish, countBetween(0, MergeOptions::kMaxPolish),
           fmt::format("Steps for each view that fit a block to its neighbours. Default: {}", options.polish));
  app.footer(R"(Examples:
  terrazzo merge blocks -o scenes/city
  terrazzo eval scenes/city city)");
}

template <class Options>
void addCommand(CLI::App& program, const std::string& name, void (*run)(const Options&, Console&),
                Invocation& invocation) {
  const auto options = std::make_shared<Options>();
  CLI::App& app = *program.add_subcommand(name)->group("Commands");
  describe(app, *options);
  if constexpr (requires { options->load; }) addLoadOptions(app, options->load);
  addCommonOptions(app, invocation);
  app.callback([&invocation, run, options] { invocation.command = std::bind_front(run, *options); });
}

void addCommands(CLI::App& program, Invocation& invocation) {
  addCommand(program, "render", runRender, invocation);
  addCommand(program, "view", runView, invocation);
  addCommand(program, "bench", runBench, invocation);
  addCommand(program, "info", runInfo, invocation);
  addCommand(program, "convert", runConvert, invocation);
  addCommand(program, "mesh", runMesh, invocation);
  addCommand(program, "deform", runDeform, invocation);
  addCommand(program, "train", runTrain, invocation);
  addCommand(program, "eval", runEval, invocation);
  addCommand(program, "split", runSplit, invocation);
  addCommand(program, "merge", runMerge, invocation);
  program.add_subcommand("cluster", "Spread blocks or frames over the workers of a Dask cluster")
      ->group("Commands")
      ->allow_extras()
      ->callback([] { throw UsageError("cluster must be the first word, with its options after it"); });
}

// The result has no command if help or the version was asked for, and has been printed.
Invocation parseCommandLine(int count, char** words) {
  Invocation invocation;
  CLI::App program("Terrazzo draws Gaussian splats and meshes in one pass, and trains splats, on a CPU.", "terrazzo");
  program.set_version_flag("--version", fmt::format("terrazzo {}", version()), "Print the version and exit");
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
  program.require_subcommand(0, 1);
  addCommands(program, invocation);
  addCommonOptions(program, invocation);
  program.footer(R"(Examples:
  terrazzo render scan.ply -o scan.png
  terrazzo render --help)");
  try {
    program.parse(count, words);
    if (!invocation.command) throw CLI::RequiredError("A command");
  } catch (const CLI::Success& request) {
    program.exit(request);
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = program.get_subcommands();
    throw UsageError(fmt::format("{}; see 'terrazzo {}--help'", error.what(),
                                 chosen.empty() ? "" : chosen.front()->get_name() + " "));
  }
  return invocation;
}

ExitStatus runProgram(int count, char** words) {
  Console console({});
  try {
    if (count > 1 && std::string_view(words[1]) == "cluster") runCluster(std::span(words, count).subspan(2));
    if (const char* log = std::getenv("TERRAZZO_READ_LOG")) logReadsTo(log);
    const Invocation invocation = parseCommandLine(count, words);
    console = Console(invocation.console);
    if (invocation.command) withThreads(invocation.threads, [&] { invocation.command(console); });
    return kDone;
  } catch (const UsageError& error) {
    console.fail(error.what());
    return kBadUsage;
  } catch (const std::bad_alloc&) {
    console.fail("out of memory");
  } catch (const std::exception& error) {
    console.fail(error.what());
  }
  return kFailure;
}

}  // namespace
}  // namespace terrazzo::cli

int main(int count, char** words) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file size then fails like a full disk, and is cleaned up after
  return terrazzo::cli::runProgram(count, words);
}
