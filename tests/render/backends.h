// Runs one test on the reference, on the GPU, and on the CPU with each instruction set that the machine has.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "support/pixels.h"
#include "support/processors.h"
#include "support/shapes.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {

inline constexpr Layers kAllLayers{
    .color = true, .floatColor = true, .depth = true, .normal = true, .id = true, .medianDepth = true};

// Returns "gpu", and then the SIMD targets.
std::vector<std::string> fastBackendNames();

// Returns "reference", and then fastBackendNames().
std::vector<std::string> backendNames();

// A back end by name. A SIMD target stays selected for as long as this object lives.
class NamedBackend {
 public:
  explicit NamedBackend(const std::string& name);
  NamedBackend(const NamedBackend&) = delete;
  NamedBackend& operator=(const NamedBackend&) = delete;
  ~NamedBackend();

  Frame render(const DrawList& list, const Camera& camera, const Layers& layers = kAllLayers) const;
  std::unique_ptr<Renderer> newRenderer() const { return Renderer::create(backend_); }

 private:
  Backend backend_;
};

// A test adds models, then looks at picture() or frame(). Each call renders again.
class BackendTest : public testing::TestWithParam<std::string> {
 protected:
  // Adds an instance, with ids counting from 1. The result is valid until the next call.
  Instance& add(Model model, const Mat4d& worldFromModel = Mat4d(1));
  Instance& add(const Splat& splat, const Mat4d& worldFromModel = Mat4d(1));
  void clear() { list.instances.clear(); }

  Frame frame() const { return backend.render(list, camera); }
  FloatImage picture() const { return backend.render(list, camera, {.floatColor = true}).floatColor; }

  NamedBackend backend{GetParam()};
  DrawList list;
  Camera camera = frontCamera();
};

#define TERRAZZO_BACKEND_SUITE(Suite) \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(backendNames()), [](const auto& test) { return test.param; })

// Checks the colour to 50 dB, and that depth, normals and ids agree in all but a few pixels.
void expectSameLook(const Frame& actual, const Frame& expected);

bool sameBytes(const Frame& first, const Frame& second);

std::vector<std::string> namesOn(Processor processor);
void expectMatchesReference(Processor processor, const DrawList& list, const Camera& camera);

// Runs a test on each processor, with each seed below a count.
class SeededTest : public testing::TestWithParam<std::tuple<Processor, uint32_t>> {
 protected:
  static Processor processor() { return std::get<0>(GetParam()); }
  static uint32_t seed() { return std::get<1>(GetParam()); }
};

#define TERRAZZO_SEEDED_SUITE(Suite, seeds)                                  \
  INSTANTIATE_TEST_SUITE_P(                                                  \
      Seed, Suite, testing::Combine(kProcessors, testing::Range(0U, seeds)), \
      [](const auto& test) { return nameOf(std::get<0>(test.param)) + std::to_string(std::get<1>(test.param)); })

}  // namespace terrazzo::test
