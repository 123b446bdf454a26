// The commands, as plain options and functions. main.cpp fills the options from the command line.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/blocks/merge.h"
#include "terrazzo/blocks/split.h"
#include "terrazzo/cli/console.h"
#include "terrazzo/cli/views.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/load_options.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/convert.h"
#include "terrazzo/scene/deform_files.h"
#include "terrazzo/scene/frame_files.h"
#include "terrazzo/scene/surface.h"
#include "terrazzo/train/train.h"
#include "terrazzo/viewer/viewer_options.h"

namespace terrazzo::cli {

using Inputs = std::vector<std::filesystem::path>;

// A mistake in the command line, not in a file: exit status 2.
class UsageError : public Error {
 public:
  using Error::Error;
};

// Runs `work`, whose only way to fail is a mistake in the command line.
template <class Work>
decltype(auto) blamingUsage(Work&& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
}

struct RenderOptions {
  Inputs inputs;
  LoadOptions load;
  FrameFiles::Options output;
  ViewOptions views;
  std::optional<Streaming> streaming;
  std::optional<Vec3> background;
  Backend backend = Backend::Cpu;
};
void runRender(const RenderOptions& options, Console& console);

struct BenchOptions {
  Inputs inputs;
  LoadOptions load;
  ViewOptions views;
  std::optional<Streaming> streaming;
  bool once = false;
  std::optional<std::string> simd;
};
void runBench(const BenchOptions& options, Console& console);

struct InfoOptions {
  std::filesystem::path input;
  LoadOptions load;
};
void runInfo(const InfoOptions& options, Console& console);

struct ConvertOptions {
  Inputs inputs;
  LoadOptions load;
  std::filesystem::path output;
  Conversion conversion;
};
void runConvert(const ConvertOptions& options, Console& console);

struct MeshOptions {
  std::filesystem::path input;
  LoadOptions load;
  std::optional<int> holdout;
  std::optional<std::filesystem::path> cameras;
  std::filesystem::path output;
  SurfaceOptions surface;
};
void runMesh(const MeshOptions& options, Console& console);

struct DeformOptions {
  DeformJob job;
  LoadOptions load;
};
void runDeform(const DeformOptions& options, Console& console);

struct Serving : ViewerOptions {
  bool noBrowser = false;
};

struct ViewCommand {
  Inputs inputs;
  LoadOptions load;
  std::optional<Streaming> streaming;
  std::optional<std::filesystem::path> output;
  Serving serving;
};
void runView(const ViewCommand& options, Console& console);

struct TrainCommand : TrainOptions {
  std::filesystem::path dataset;
  std::filesystem::path run;
  TrainSettings settings;
  bool view = false;
  Serving serving;
};
void runTrain(const TrainCommand& options, Console& console);

struct EvalOptions {
  std::filesystem::path input;
  std::filesystem::path dataset;
  LoadOptions load;
  EvaluationOptions evaluation;
};
void runEval(const EvalOptions& options, Console& console);

struct SplitCommand : SplitOptions {
  std::filesystem::path dataset;
  std::filesystem::path output;
};
void runSplit(const SplitCommand& options, Console& console);

struct MergeCommand : MergeOptions {
  std::filesystem::path blocks;
  std::filesystem::path output;
};
void runMerge(const MergeCommand& options, Console& console);

// Replaces this process with Python, which parses the words that follow "cluster".
[[noreturn]] void runCluster(std::span<char*> words);

}  // namespace terrazzo::cli
