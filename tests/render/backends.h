// Runs one test on the reference, and on the cpu back end with each instruction set that the machine has.
#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "support/pixels.h"
#include "support/shapes.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {

inline constexpr Layers kAllLayers{
    .color = true, .floatColor = true, .depth = true, .normal = true, .id = true, .medianDepth = true};

// "reference", then the SIMD targets.
std::vector<std::string> backendNames();

// Selects the instruction set for as long as it lives.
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

// A test adds models, then looks at picture() or frame(). Both draw anew.
class BackendTest : public testing::TestWithParam<std::string> {
 protected:
  // Ids count from 1. The reference holds until the next call.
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

// Draws once with the reference, and holds every SIMD target against it.
void expectCpuMatchesReference(const DrawList& list, const Camera& camera);

}  // namespace terrazzo::test
