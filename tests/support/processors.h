// Runs one test on the CPU and on the GPU. The name of a test that needs the GPU has "gpu" or "Gpu" in it, and those of
// a program run in one process, which compiles the kernels once.
#pragma once

#include <gtest/gtest.h>

#include <string>

namespace terrazzo::test {

// A GPU closes with its last renderer. After this call it stays open, and keeps its compiled kernels.
void keepGpuOpen();

// "cpu" stands for every instruction set, which then share the work of the slow reference.
enum class Processor { Cpu, Gpu };
inline const auto kProcessors = testing::Values(Processor::Cpu, Processor::Gpu);
inline std::string nameOf(Processor processor) { return processor == Processor::Gpu ? "gpu" : "cpu"; }
inline void PrintTo(Processor processor, std::ostream* out) { *out << nameOf(processor); }

using ProcessorTest = testing::TestWithParam<Processor>;

#define TERRAZZO_PROCESSOR_SUITE(Suite) \
  INSTANTIATE_TEST_SUITE_P(, Suite, kProcessors, testing::PrintToStringParamName())

}  // namespace terrazzo::test
