// benchmark_gpu_work MODEL CAMERAS GPU: prints the counts of work.h for frames of a model of Gaussians, as JSON.
#include <fmt/format.h>

#include "on_gpu/work.h"
#include "terrazzo/core/error.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/camera_file.h"

int main(int argc, char** argv) try {
  using namespace terrazzo;
  if (argc != 4) throw Error("usage: benchmark_gpu_work MODEL CAMERAS GPU");
  const SharedModel model = loadAsset(argv[1]).parts.at(0).model;
  fmt::print("{}\n", countWork(model, loadCameras(argv[2]), {Backend::Gpu, std::stoi(argv[3])}).dump());
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
