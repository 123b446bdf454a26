// benchmark_step MODEL CAMERAS STEPS [GPU]: spoils a model of Gaussians, and trains it back to its own frames, as the
// GPU yardstick and gsplat's script do. It prints a step's times and the scores as JSON. Without GPU, it uses the CPU.
// With one, it also prints the counts of on_gpu/work.h for the trained model.
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <random>

#include "on_gpu/work.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/camera_file.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/train/methods/gaussians/gaussian_method.h"
#include "terrazzo/train/run/devices.h"

namespace {

using namespace terrazzo;

std::vector<Photo> framesOf(const SharedModel& splats, std::span<const Camera> cameras, Renderer& renderer) {
  const DrawList list{{{splats}}};
  std::vector<Photo> photos;
  for (const Camera& camera : cameras) {
    ByteImage color = renderer.render(list, camera).color;
    for (size_t alpha = 3; alpha < color.values.size(); alpha += 4) color.values[alpha] = 255;
    photos.push_back({.color = std::move(color), .camera = camera});
  }
  return photos;
}

double psnrOf(std::span<const Photo> found, std::span<const Photo> wanted) {
  double squares = 0;
  double values = 0;
  for (size_t view = 0; view < found.size(); ++view) {
    for (size_t i = 0; i < found[view].color.values.size(); ++i)
      squares += std::pow((found[view].color.values[i] - wanted[view].color.values[i]) / 255.0, 2);
    values += 0.75 * static_cast<double>(found[view].color.values.size());
  }
  return -10 * std::log10(squares / values);
}

void spoil(Gaussians& splats) {
  std::mt19937 engine(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  std::normal_distribution<float> normal;
  const auto noise = [&](float deviation) { return Vec3{normal(engine), normal(engine), normal(engine)} * deviation; };
  for (size_t splat = 0; splat < splats.size(); ++splat) {
    splats.logScales[splat] += noise(0.3F);
    splats.rotations[splat] += Quat(0, noise(0.09F));
    splats.shOf(splat)[0] += noise(0.3F);
  }
}

// The first visit to each view uploads its photograph, and is not timed.
nlohmann::json timeSteps(train::Method& method, std::span<const Photo> photos, size_t steps, int shDegree) {
  std::map<std::string, std::vector<double>> times;
  Stopwatch stopwatch;
  for (size_t step = 0; step < photos.size() + steps; ++step) {
    const size_t view = step % photos.size();
    const train::Stage stage{.step = step, .progress = 1, .shDegree = shDegree, .view = view};
    const train::DeviceTimes parts = method.step({photos[view].camera, stage, train::PhotoTarget{&photos[view]}}).times;
    const double wall = stopwatch.lap();
    if (step < photos.size()) continue;
    for (const auto& [name, time] : {std::pair("wall", wall),
                                     {"forward", parts.forward},
                                     {"losses", parts.losses},
                                     {"backward", parts.backward},
                                     {"optimizer", parts.optimizer}})
      times[name].push_back(time);
  }
  nlohmann::json medians;
  for (const auto& [name, values] : times) medians[name] = median(values);
  return medians;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 4 && argc != 5) throw Error("usage: benchmark_step MODEL CAMERAS STEPS [GPU]");
  const DeviceChoice choice = argc == 5 ? DeviceChoice{Backend::Gpu, std::stoi(argv[4])} : DeviceChoice{};
  Gaussians splats = std::get<Gaussians>(*loadAsset(argv[1]).parts.at(0).model);
  const std::vector<Camera> cameras = loadCameras(argv[2]);
  const auto renderer = Renderer::createOn(choice);
  const std::vector<Photo> photos = framesOf(share(splats), cameras, *renderer);
  spoil(splats);
  nlohmann::json report{{"device", renderer->device().name},
                        {"psnr_spoiled", psnrOf(framesOf(share(splats), cameras, *renderer), photos)}};

  const train::Workspace workspace{.settings = {.shDegree = splats.shDegree},
                                   .extent = glm::distance(cameras.front().position, Vec3d(splats.positions.front())),
                                   .views = cameras.size()};
  const auto device = train::openTrainingDevice(choice);
  const std::unique_ptr<train::Method> method = train::makeGaussianMethod(workspace, *device);
  method->startFrom({share(splats)}, {});
  report["step_ms"] = timeSteps(*method, photos, std::stoul(argv[3]), splats.shDegree);
  const SharedModel trained = share(method->model());
  report["psnr_trained"] = psnrOf(framesOf(trained, cameras, *renderer), photos);
  if (choice.gpu) report["work"] = countWork(trained, cameras, choice);
  fmt::print("{}\n", report.dump());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
