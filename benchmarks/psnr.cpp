// benchmark_psnr FIRST SECOND: prints the PSNR between two images' red, green and blue, in decibels.
#include <fmt/format.h>

#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/io/image_file.h"

int main(int argc, char** argv) try {
  using namespace terrazzo;
  if (argc != 3) throw Error("usage: benchmark_psnr FIRST SECOND");
  const ByteImage first = readImage(argv[1]);
  const ByteImage second = readImage(argv[2]);
  if (first.width != second.width || first.height != second.height) throw Error("the images differ in size");
  double squares = 0;
  for (size_t i = 0; i < first.values.size(); ++i) {
    const double difference = (first.values[i] - second.values[i]) / 255.0;
    if (i % 4 != 3) squares += difference * difference;
  }
  fmt::print("{}\n", -10 * std::log10(squares / (3.0 * first.width * first.height)));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 1;
}
