// benchmark_png THREADS COUNT FOLDER IMAGE...: writes COUNT files of the images in turn, as RGB, into an empty folder.
// Prints the wall time a file.
#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/scene/output/layer_files.h"

int main(int argc, char** argv) try {
  using namespace terrazzo;
  if (argc < 5) throw Error("usage: benchmark_png THREADS COUNT FOLDER IMAGE...");
  const int count = std::stoi(argv[2]);
  const std::filesystem::path folder = argv[3];
  std::vector<ByteImage> images;
  for (int index = 4; index < argc; ++index) images.push_back(colorBytes({.color = readImage(argv[index])}, false));
  withThreads(std::stoi(argv[1]), [&] {
    Stopwatch stopwatch;
    parallelTasks(count, [&](size_t file, int) {
      writeImage(folder / fmt::format("{}.png", file), images[file % images.size()]);
    });
    fmt::print("{{\"mean_ms\": {}}}\n", stopwatch.lap() / count);
  });
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
