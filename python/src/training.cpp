#include <fmt/format.h>

#include <thread>

#include "calls.h"
#include "frames.h"
#include "terrazzo/core/error.h"
#include "terrazzo/train/train.h"

namespace terrazzo::python {
namespace {

using Path = std::filesystem::path;
using std::optional;

// The run's state is borrowed, so only numbers and pictures leave the callback.
struct TrainingStep {
  train::MetricsRow metrics;
  const TrainingState* state;
  std::thread::id thread = std::this_thread::get_id();

  const TrainingState& borrowed() const {
    if (state == nullptr || thread != std::this_thread::get_id())
      throw Error("a step has cameras and pictures only inside the callback that it was given to");
    return *state;
  }
};

using StepCallback = optional<nb::typed<nb::callable, nb::object(TrainingStep)>>;

bool goesOnAfter(const nb::callable& callback, const TrainingState& state) {
  const nb::gil_scoped_acquire gil;
  const nb::object step = nb::cast(TrainingStep{state.metrics.back(), &state});
  const std::unique_ptr<TrainingStep, void (*)(TrainingStep*)> loan(nb::inst_ptr<TrainingStep>(step),
                                                                    [](TrainingStep* lent) { lent->state = nullptr; });
  const nb::object answer = callback(step);
  return answer.is_none() || static_cast<bool>(nb::bool_(nb::handle(answer)));
}

FrameArrays renderStep(const TrainingStep& step, const Camera& camera, const LayerNames& layers) {
  SceneHandle scene(released(step.borrowed().scene), std::make_shared<RendererPool>("cpu", std::nullopt));
  return renderView(scene, camera, layers, 0);
}

TrainResult trainRun(const Path& dataset, const Path& run, const std::string& method, optional<int> iterations,
                     optional<double> minutes, optional<double> downscale, int holdout, int seed, optional<int> budget,
                     int shDegree, bool antialiased, bool exposure, bool refinePoses, double depthWeight,
                     optional<double> distortionWeight, optional<double> normalWeight, const std::vector<Path>& meshes,
                     optional<double> opacityWeight, optional<double> sizeWeight, bool viewPruning, bool opaque,
                     optional<double> texelSpacing, bool ewa, bool residual, optional<int> offsets,
                     const optional<Path>& proxy, optional<double> proxyMargin, bool proxyGrowth,
                     const std::string& ifExists, const StepCallback& callback, const ProgressCallback& progress,
                     const std::string& backend, optional<int> gpu, bool backdrop, const optional<Path>& init,
                     optional<int> frames) {
  const TrainSettings settings{.method = method,
                               .iterations = iterations,
                               .minutes = minutes,
                               .downscale = downscale,
                               .holdout = holdout,
                               .seed = seed,
                               .budget = budget,
                               .shDegree = shDegree,
                               .antialiased = antialiased,
                               .exposure = exposure,
                               .refinePoses = refinePoses,
                               .depthWeight = depthWeight,
                               .distortionWeight = distortionWeight,
                               .normalWeight = normalWeight,
                               .meshes = meshes,
                               .opacityWeight = opacityWeight,
                               .sizeWeight = sizeWeight,
                               .viewPruning = viewPruning,
                               .opaque = opaque,
                               .texelSpacing = texelSpacing,
                               .ewa = ewa,
                               .residual = residual,
                               .offsets = offsets,
                               .proxy = proxy,
                               .proxyMargin = proxyMargin,
                               .proxyGrowth = proxyGrowth,
                               .backdrop = backdrop,
                               .init = init,
                               .frames = frames};
  TrainOptions options{.ifExists = static_cast<TrainOptions::IfExists>(
                           choiceOf(ifExists, "if_exists", {"refuse", "resume", "overwrite"})),
                       .progress = listenerFor(progress),
                       .warn = [](const std::string& line) {
                         const nb::gil_scoped_acquire gil;
                         warn({&line, 1});
                       }};
  const DeviceRequest request(backend, gpu);
  options.device = {request.choice().backend, request.choice().gpu};
  if (callback) options.watch = [&](const TrainingState& state) { return goesOnAfter(*callback, state); };
  return released([&] { return trainModel(dataset, run, settings, options); });
}

Evaluation evaluateSource(const Source& source, const Path& dataset, optional<double> downscale, optional<int> holdout,
                          const ProgressCallback& progress, const std::string& backend, optional<int> gpu) {
  TrainSettings{.downscale = downscale, .holdout = holdout.value_or(0)}.validate();
  DeviceRequest request(backend, gpu);
  EvaluationOptions options{
      .downscale = downscale, .holdout = holdout, .progress = listenerFor(progress), .device = request.choice()};
  if (const auto* path = std::get_if<Path>(&source)) options.run = *path;
  const std::shared_ptr<const Scene> scene = sceneOf(source);
  Evaluation evaluation = released([&] { return evaluate(*scene, dataset, options); });
  request.raiseWarnings();
  warn(evaluation.warnings, dataset);
  return evaluation;
}

void bindEvaluation(nb::module_& module) {
  nb::class_<ViewScore>(module, "ViewScore")
      .def_ro("name", &ViewScore::name)
      .def_ro("psnr", &ViewScore::psnr)
      .def_ro("ssim", &ViewScore::ssim);
  nb::class_<Evaluation>(module, "Evaluation", "Scores on held-out views, and their means.")
      .def_ro("psnr", &Evaluation::psnr)
      .def_ro("ssim", &Evaluation::ssim)
      .def_ro("views", &Evaluation::views)
      .def_ro("device", &Evaluation::device)
      .def("__repr__", [](const Evaluation& scores) {
        return fmt::format("<Evaluation: PSNR {:.2f} dB, SSIM {:.4f}, views {}>", scores.psnr, scores.ssim,
                           scores.views.size());
      });
  module.def("evaluate", evaluateSource, "source"_a, "dataset"_a, nb::kw_only(), "downscale"_a = nb::none(),
             "holdout"_a = nb::none(), "progress"_a = nb::none(), "backend"_a = "cpu", "gpu"_a = nb::none(),
             "Scores a model on the dataset's held-out views. For a run's folder, the run's own held-out split,\n"
             "image size and poses are used.");
}

void bindRunReports(nb::module_& module) {
  using Step = const TrainingStep&;
  nb::class_<TrainingStep>(
      module, "TrainingStep",
      "The state of a run after a step. `loss` and `psnr` are means over the last few training views.")
      .def_prop_ro("step", [](Step step) { return static_cast<size_t>(step.metrics.step); })
      .def_prop_ro("seconds", [](Step step) { return step.metrics.seconds; })
      .def_prop_ro("loss", [](Step step) { return step.metrics.loss; })
      .def_prop_ro("psnr", [](Step step) { return step.metrics.psnr; })
      .def_prop_ro("primitives", [](Step step) { return static_cast<size_t>(step.metrics.primitives); })
      .def_prop_ro(
          "cameras",
          [](Step step) { return std::vector(step.borrowed().cameras.begin(), step.borrowed().cameras.end()); },
          "The training cameras. They are available only inside the callback.")
      .def("render", renderStep, "camera"_a, "layers"_a = nb::make_tuple("color"),
           "Draws the current model. This works only inside the callback.");
  nb::class_<TrainResult>(module, "TrainResult")
      .def_ro("model", &TrainResult::model)
      .def_ro("steps", &TrainResult::steps)
      .def_ro("primitives", &TrainResult::primitives)
      .def_ro("seconds", &TrainResult::seconds)
      .def_ro("stopped_early", &TrainResult::stoppedEarly)
      .def_ro("device", &TrainResult::device)
      .def_prop_ro("held_out", [](const TrainResult& result) {
        return result.heldOut.views.empty() ? std::nullopt : optional(result.heldOut);
      });
}

}  // namespace

void bindTraining(nb::module_& module) {
  bindEvaluation(module);
  bindRunReports(module);
  const TrainSettings usual;
  module.def("train", trainRun, "dataset"_a, "run"_a, nb::kw_only(), "method"_a = usual.method,
             "iterations"_a = nb::none(), "minutes"_a = nb::none(), "downscale"_a = nb::none(),
             "holdout"_a = usual.holdout, "seed"_a = usual.seed, "budget"_a = nb::none(),
             "sh_degree"_a = usual.shDegree, "antialiased"_a = usual.antialiased, "exposure"_a = usual.exposure,
             "refine_poses"_a = usual.refinePoses, "depth_weight"_a = usual.depthWeight,
             "distortion_weight"_a = nb::none(), "normal_weight"_a = nb::none(), "meshes"_a = nb::tuple(),
             "opacity_weight"_a = nb::none(), "size_weight"_a = nb::none(), "view_pruning"_a = usual.viewPruning,
             "opaque"_a = usual.opaque, "texel_spacing"_a = nb::none(), "ewa"_a = usual.ewa,
             "residual"_a = usual.residual, "offsets"_a = nb::none(), "proxy"_a = nb::none(),
             "proxy_margin"_a = nb::none(), "proxy_growth"_a = usual.proxyGrowth, "if_exists"_a = "refuse",
             "callback"_a = nb::none(), "progress"_a = nb::none(), "backend"_a = "cpu", "gpu"_a = nb::none(),
             "backdrop"_a = usual.backdrop, "init"_a = nb::none(), "frames"_a = nb::none(),
             "Trains as `terrazzo train` does, into the folder `run`. `if_exists` is refuse, resume or overwrite.\n"
             "`callback` is called after each step, and stops the run by returning False. A run that is stopped in\n"
             "that way, by an exception in the callback or by Ctrl-C is saved, and can be resumed.");
}

}  // namespace terrazzo::python
