// benchmark_png SCRATCH IMAGE...: prints the mean time that it takes to write one of the images to SCRATCH as RGB.
#include <fmt/core.h>

#include <chrono>

#include "terrazzo/core/error.h"
#include "terrazzo/io/image_file.h"

int main(int argc, char** argv) try {
  using namespace terrazzo;
  if (argc < 3) throw Error("usage: benchmark_png SCRATCH IMAGE...");
  std::chrono::duration<double, std::milli> total{};
  for (int index = 2; index < argc; ++index) {
    const ByteImage rgba = readImage(argv[index]);
    ByteImage rgb(rgba.width, rgba.height, 3);
    for (size_t i = 0; i < rgb.values.size(); ++i) rgb.values[i] = rgba.values[i / 3 * 4 + i % 3];
    std::filesystem::remove(argv[1]);  // replacing a file would wait for the disk
    const auto start = std::chrono::steady_clock::now();
    writeImage(argv[1], rgb);
    total += std::chrono::steady_clock::now() - start;
  }
  fmt::print("{{\"mean_ms\": {}}}\n", total.count() / (argc - 2));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
