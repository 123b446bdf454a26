// When Backend::Auto leaves a job to the CPU.
#include "terrazzo/scene/evaluate/workload.h"

#include <gtest/gtest.h>

#include "support/shapes.h"

namespace terrazzo::test {
namespace {

// A million splats at 1280x720 take a core 60 + 14 ms, so half a second is 6.8 frames for each core.
Workload framesOfACapture(double frames) { return {frames * 1e6, frames * 1280 * 720}; }

TEST(Workload, AutoKeepsToTheCpuUntilThatTakesLongerThanOpeningAGpu) {
  const DeviceChoice automatic{.backend = Backend::Auto};
  EXPECT_EQ(choiceFor(framesOfACapture(6), automatic, 1).backend, Backend::Cpu);
  EXPECT_EQ(choiceFor(framesOfACapture(7), automatic, 1).backend, Backend::Auto);
  EXPECT_EQ(choiceFor(framesOfACapture(100), automatic, 16).backend, Backend::Cpu);
  EXPECT_EQ(choiceFor(framesOfACapture(120), automatic, 16).backend, Backend::Auto);
}

TEST(Workload, WhatIsAskedForByNameIsKept) {
  EXPECT_EQ(choiceFor({}, {.backend = Backend::Auto, .gpu = 0}).backend, Backend::Auto);
  EXPECT_EQ(choiceFor({}, {.backend = Backend::Gpu}).backend, Backend::Gpu);
  EXPECT_EQ(choiceFor({}, {.backend = Backend::Reference}).backend, Backend::Reference);
}

TEST(Workload, EachInstanceCountsInEachFrame) {
  const Instance three{share(gaussiansOf({{}, {}, {}}))};
  const Workload work = workloadOf(std::vector{three, three}, 10, 64);
  EXPECT_EQ(work.primitives, 60);
  EXPECT_EQ(work.pixels, 640);
}

}  // namespace
}  // namespace terrazzo::test
