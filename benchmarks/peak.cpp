// Prints what THREADS threads of this machine can do at most: multiply-adds of floats, and bytes read from memory, a
// second.
#include <fmt/format.h>

#include <array>
#include <stdexcept>
#include <string>
#include <vector>

#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/stopwatch.h"

namespace {

using Vector = float __attribute__((vector_size(__BIGGEST_ALIGNMENT__)));

constexpr size_t kChains = 12;  // enough to fill every pipe, and few enough for sixteen registers
constexpr size_t kTurnsATask = size_t{1} << 18;
constexpr size_t kBytesATask = size_t{1} << 22;
constexpr size_t kTasks = 128;  // so the bytes are far more than any cache holds

using Sums = std::array<Vector, kChains>;

// The compiler must take it that every sum is read and changed here.
inline void keep(Sums& sums) {
#pragma GCC unroll 12
  for (Vector& sum : sums) asm volatile("" : "+m"(sum));
}

void multiplyAndAdd() {
  Sums sums{};
  keep(sums);
  for (size_t turn = 0; turn < kTurnsATask; ++turn) {
#pragma GCC unroll 12
    for (Vector& sum : sums) sum = sum * 0.5F + 1.0F;
  }
  keep(sums);
}

void readAll(const Vector* memory) {
  Sums sums{};
  for (size_t i = 0; i < kBytesATask / sizeof(Vector); i += 4) {
#pragma GCC unroll 4
    for (size_t chain = 0; chain < 4; ++chain) sums[chain] += memory[i + chain];
  }
  keep(sums);
}

template <class Task>
double tasksASecond(const Task& task) {
  std::vector<double> milliseconds(9);
  for (double& time : milliseconds) {
    terrazzo::Stopwatch stopwatch;
    terrazzo::parallelTasks(kTasks, [&](size_t index, int) { task(index); });
    time = stopwatch.lap();
  }
  return 1000 * kTasks / terrazzo::median(milliseconds);
}

}  // namespace

int main(int count, char** words) try {
  if (count != 2) throw std::runtime_error("usage: benchmark_peak THREADS");
  constexpr size_t kVectorsATask = kBytesATask / sizeof(Vector);
  const std::vector<Vector> memory(kTasks * kVectorsATask, Vector{} + 1);
  terrazzo::withThreads(std::stoi(words[1]), [&] {
    constexpr size_t kMultiplyAddsATask = kTurnsATask * sizeof(Sums) / sizeof(float);
    fmt::print(R"({{"multiply_adds": {}, "bytes": {}}})",
               tasksASecond([](size_t) { multiplyAndAdd(); }) * kMultiplyAddsATask,
               tasksASecond([&](size_t task) { readAll(&memory[task * kVectorsATask]); }) * kBytesATask);
  });
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
