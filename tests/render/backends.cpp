#include "render/backends.h"

#include <cmath>

#include "terrazzo/core/simd.h"

namespace terrazzo::test {
namespace {

constexpr const char* kReference = "reference";
constexpr const char* kGpu = "gpu";

// Rounding can move a sample over an edge or swap two depths, which changes the odd pixel by any amount.
constexpr double kStrayShare = 0.005;

double shareOfPixels(const FloatImage& image, const std::function<bool(int x, int y)>& holds) {
  double count = 0;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) count += holds(x, y) ? 1 : 0;
  }
  return count / image.width / image.height;
}

}  // namespace

std::vector<std::string> fastBackendNames() {
  std::vector<std::string> names = simdTargets();
  names.insert(names.begin(), kGpu);
  return names;
}

std::vector<std::string> backendNames() {
  std::vector<std::string> names = fastBackendNames();
  names.insert(names.begin(), kReference);
  return names;
}

NamedBackend::NamedBackend(const std::string& name)
    : backend_(name == kReference ? Backend::Reference
               : name == kGpu     ? Backend::Gpu
                                  : Backend::Cpu) {
  if (backend_ == Backend::Gpu) keepGpuOpen();
  if (backend_ == Backend::Cpu) useSimdTarget(name);
}

NamedBackend::~NamedBackend() { useSimdTarget(simdTargets().front()); }

Frame NamedBackend::render(const DrawList& list, const Camera& camera, const Layers& layers) const {
  return newRenderer()->render(list, camera, layers);
}

Instance& BackendTest::add(Model model, const Mat4d& worldFromModel) {
  const uint32_t id = list.instances.size() + 1;
  list.instances.push_back({.model = share(std::move(model)), .worldFromModel = worldFromModel, .id = id});
  return list.instances.back();
}

Instance& BackendTest::add(const Splat& splat, const Mat4d& worldFromModel) {
  return add(gaussiansOf({splat}), worldFromModel);
}

bool sameBytes(const Frame& first, const Frame& second) {
  return first.color == second.color && first.floatColor == second.floatColor && first.depth == second.depth &&
         first.normal == second.normal && first.id == second.id && first.medianDepth == second.medianDepth;
}

void expectSameLook(const Frame& actual, const Frame& expected) {
  EXPECT_GT(meanAlpha(expected.floatColor), 0.03) << "too little is in view to prove anything";
  EXPECT_GE(psnr(actual.floatColor, expected.floatColor), 50);
  const auto sameDepth = [&](int x, int y) {
    return std::abs(*actual.depth.pixel(x, y) - *expected.depth.pixel(x, y)) <= 0.02 * *expected.depth.pixel(x, y);
  };
  const auto sameNormal = [&](int x, int y) {
    return glm::distance(valueAt(actual.normal, x, y), valueAt(expected.normal, x, y)) <= 0.03;
  };
  const auto sameId = [&](int x, int y) { return *actual.id.pixel(x, y) == *expected.id.pixel(x, y); };
  const auto sameMedian = [&](int x, int y) {
    const float depth = *expected.medianDepth.pixel(x, y);
    return std::abs(*actual.medianDepth.pixel(x, y) - depth) <= 1e-3 * depth;
  };
  EXPECT_GE(shareOfPixels(expected.floatColor, sameMedian), 1 - kStrayShare);
  EXPECT_GE(shareOfPixels(expected.floatColor, sameDepth), 1 - kStrayShare);
  EXPECT_GE(shareOfPixels(expected.floatColor, sameNormal), 1 - kStrayShare);
  EXPECT_GE(shareOfPixels(expected.floatColor, sameId), 1 - kStrayShare);
}

std::vector<std::string> namesOn(Processor processor) {
  return processor == Processor::Gpu ? std::vector<std::string>{kGpu} : simdTargets();
}

void expectMatchesReference(Processor processor, const DrawList& list, const Camera& camera) {
  const Frame expected = NamedBackend(kReference).render(list, camera);
  for (const std::string& name : namesOn(processor)) {
    SCOPED_TRACE(name);
    const NamedBackend fast(name);
    const Frame actual = fast.render(list, camera);
    expectSameLook(actual, expected);
    // Colour alone is the usual request, and may take a path of its own.
    const ByteImage bytes = fast.render(list, camera, {}).color;
    FloatImage rounded(bytes.width, bytes.height, bytes.channels);
    for (size_t i = 0; i < bytes.values.size(); ++i) rounded.values[i] = bytes.values[i] / 255.0F;
    EXPECT_GE(psnr(rounded, expected.floatColor), 50);
    EXPECT_TRUE(sameBytes(fast.render(list, camera), actual)) << "drawn again";
  }
}

}  // namespace terrazzo::test
