// The Vulkan header, as an engine uses it. Its pictures are held to those that the CPU draws into buffers.
#include <gmock/gmock.h>

#include <bit>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "c/vulkan_engine.h"
#include "support/files.h"
#include "support/shapes.h"
#include "terrazzo/io/asset_file.h"

namespace terrazzo::test {
namespace {

// The kernels take seconds to compile, so the tests share a device. Destroying it finds any object that was left.
class EngineOnGpu : public testing::Test {
 protected:
  static void SetUpTestSuite() {
    engine.emplace([](const char* finding) { ADD_FAILURE() << finding; });
    ASSERT_EQ(terrazzo_vulkan_create(&engine->device, &vulkan), TERRAZZO_OK) << terrazzo_last_error();
  }
  static void TearDownTestSuite() {
    terrazzo_vulkan_free(vulkan);
    engine.reset();
  }

  // A square, and splats that lie in front of it, in the engine's wall and behind that.
  EngineOnGpu() {
    EXPECT_EQ(terrazzo_world_create(2, &world), TERRAZZO_OK);
    add("square.ply", painted(quad({Vec3(0, 2, -2), Vec3(2, 2, -2), Vec3(2, 0, -2), Vec3(0, 0, -2)}), kRed));
    add("splats.ply",
        gaussiansOf({{.position = {0.4, 0.5, -1.5}, .sigma = {0.4, 0.2, 0.1}, .color = kGreen},
                     {.position = {-1, 0, -2.6}, .sigma = {1.5, 1, 0.05}, .color = {0.9, 0.8, 0.1}, .opacity = 0.9},
                     {.position = {0, -2, -4}, .sigma = {4, 2, 0.05}, .color = {0.2, 0.4, 0.9}}}));
  }
  ~EngineOnGpu() override { terrazzo_world_free(world); }

  void addFile(const std::filesystem::path& path) {
    TerrazzoAsset* asset = nullptr;
    TerrazzoObject object = 0;
    EXPECT_EQ(terrazzo_asset_load(path.c_str(), &asset), TERRAZZO_OK) << terrazzo_last_error();
    EXPECT_EQ(terrazzo_object_add(world, asset, &object), TERRAZZO_OK);
    terrazzo_asset_free(asset);
  }

  void add(const char* name, Model model) {
    const Instance instance{share(std::move(model))};
    saveModels(folder / name, {&instance, 1});
    addFile(folder / name);
  }

  static bool holdsLinearLight(VkFormat format) {
    return format != VK_FORMAT_R8G8B8A8_UNORM && format != VK_FORMAT_B8G8R8A8_UNORM &&
           format != VK_FORMAT_A2B10G10R10_UNORM_PACK32;
  }
  static double decoded(double value) {
    return value > 0.04045 ? std::pow((value + 0.055) / 1.055, 2.4) : value / 12.92;
  }
  static double encoded(double light) {
    return light > 0.0031308 ? 1.055 * std::pow(light, 1 / 2.4) - 0.055 : light * 12.92;
  }

  // The largest whole number of a format of depth, or 0 for floats.
  uint32_t depthSteps() const {
    if (target.depth.format == VK_FORMAT_D16_UNORM) return 0xFFFF;
    const bool has24 =
        target.depth.format == VK_FORMAT_D24_UNORM_S8_UINT || target.depth.format == VK_FORMAT_X8_D24_UNORM_PACK32;
    return has24 ? 0xFFFFFF : 0;
  }
  size_t depthBytes() const { return depthSteps() == 0xFFFF ? 2 : 4; }

  // A wall that recedes to the right and downwards, but for the first rows, where the engine has drawn nothing.
  float storedWall(uint32_t x, uint32_t row) const {
    const double z = 1.2 + 2.5 * x / size.width + 1.5 * row / size.height;
    if (row < size.height / 4) return target.depth_kind == TERRAZZO_DEPTH_STANDARD ? 1 : 0;
    if (target.depth_kind == TERRAZZO_DEPTH_LINEAR) return z;
    const double standard = (1 - camera.near_plane / z) / (1 - camera.near_plane / camera.far_plane);
    return target.depth_kind == TERRAZZO_DEPTH_STANDARD ? standard : 1 - standard;
  }

  // Gives the same frame to the images and to the buffers. The images are larger than the part that is drawn.
  void prepare(VkFormat colorFormat, VkFormat depthFormat,
               VkImageLayout depthLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL) {
    const VkExtent2D whole{size.width + 3, size.height + 2};
    target.width = size.width;
    target.height = size.height;
    target.color = engine->createImage(colorFormat, whole, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    target.depth = engine->createImage(depthFormat, whole, depthLayout);
    color.clear();
    depth.clear();
    std::vector<float> texels;
    std::vector<std::byte> stored(size.width * size.height * depthBytes());
    for (uint32_t row = 0; row < size.height; ++row) {
      for (uint32_t x = 0; x < size.width; ++x) {
        for (const uint32_t byte : {3 * x % 256, 5 * row % 256, 90U, 255U}) {
          color.push_back(byte);
          texels.push_back(holdsLinearLight(colorFormat) ? decoded(byte / 255.0) : byte / 255.0);
        }
        auto bits = std::bit_cast<uint32_t>(storedWall(x, row));
        if (depthSteps() > 0) bits = std::lround(double{storedWall(x, row)} * depthSteps());
        std::memcpy(&stored[depth.size() * depthBytes()], &bits, depthBytes());
        depth.push_back(depthOf(bits));
      }
    }
    engine->fill(target.color, size, std::as_bytes(std::span(texels)));
    engine->fill(target.depth, size, stored);
  }

  float depthOf(uint32_t bits) const {
    return depthSteps() > 0 ? static_cast<double>(bits & depthSteps()) / depthSteps() : std::bit_cast<float>(bits);
  }

  std::vector<float> colorInImage() const {
    std::vector<float> texels(color.size());
    engine->read(target.color, size, std::as_writable_bytes(std::span(texels)));
    return texels;
  }

  void drawOnCpu() {
    const bool hasDepth = target.depth.image != VK_NULL_HANDLE;
    const TerrazzoTarget buffers{.width = target.width,
                                 .height = target.height,
                                 .bottom_up = target.bottom_up,
                                 .color = color.data(),
                                 .color_size = color.size(),
                                 .color_stride = 4 * size.width,
                                 .depth_kind = target.depth_kind,
                                 .depth = hasDepth ? depth.data() : nullptr,
                                 .depth_size = 4 * depth.size(),
                                 .depth_stride = 4 * size.width};
    const std::vector before = color;
    EXPECT_EQ(target.write_depth != 0 ? terrazzo_world_draw_with_depth(world, &camera, &buffers, depth.data())
                                      : terrazzo_world_draw(world, &camera, &buffers),
              TERRAZZO_OK);
    EXPECT_NE(color, before);
  }

  // `levels` are of 255.
  void expectImagesToMatchBuffers(double levels = 2) {
    const std::vector<float> texels = colorInImage();
    double worst = 0;
    for (size_t i = 0; i < texels.size(); ++i) {
      const double value = i % 4 < 3 && holdsLinearLight(target.color.format) ? encoded(texels[i]) : texels[i];
      if (const double error = std::abs(255 * value - color[i]); !(error <= worst)) worst = error;
    }
    EXPECT_LE(worst, levels);
    if (target.depth.image == VK_NULL_HANDLE) return;
    std::vector<std::byte> stored(depth.size() * depthBytes());
    engine->read(target.depth, size, stored);
    size_t wrong = 0;
    for (size_t i = 0; i < depth.size(); ++i) {
      uint32_t bits = 0;
      std::memcpy(&bits, &stored[i * depthBytes()], depthBytes());
      wrong += std::abs(depthOf(bits) - depth[i]) < 1e-4 ? 0 : 1;
    }
    // Where half of a pixel is covered, rounding decides.
    EXPECT_LE(wrong, target.write_depth != 0 ? depth.size() / 500 : 0);
  }

  void drawBoth(double levels = 2) {
    ASSERT_EQ(terrazzo_vulkan_draw(vulkan, world, &camera, &target), TERRAZZO_OK) << terrazzo_last_error();
    drawOnCpu();
    expectImagesToMatchBuffers(levels);
  }

  template <class T>
  static void expectRefusedWith(const std::function<TerrazzoStatus()>& call, T& field, std::type_identity_t<T> value,
                                const char* words) {
    const T before = std::exchange(field, value);
    EXPECT_EQ(call(), TERRAZZO_ERROR_ARGUMENT) << words;
    EXPECT_THAT(terrazzo_last_error(), testing::HasSubstr(words));
    field = before;
  }

  static inline std::optional<VulkanEngine> engine;
  static inline TerrazzoVulkan* vulkan = nullptr;

  TemporaryFolder folder;
  TerrazzoWorld* world = nullptr;
  TerrazzoCamera camera{{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1}, 1.5, {}, 0.5, 10};
  TerrazzoVulkanTarget target{.depth_kind = TERRAZZO_DEPTH_STANDARD, .write_depth = 1};
  VkExtent2D size{67, 41};
  std::vector<uint8_t> color;
  std::vector<float> depth;
};

TEST_F(EngineOnGpu, EachFormatOfColourShowsTheSamePicture) {
  for (const VkFormat format :
       {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB,
        VK_FORMAT_A2B10G10R10_UNORM_PACK32, VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_B10G11R11_UFLOAT_PACK32}) {
    SCOPED_TRACE(format);
    prepare(format, VK_FORMAT_D32_SFLOAT);
    drawBoth(format == VK_FORMAT_B10G11R11_UFLOAT_PACK32 ? 4 : 2);
  }
}

TEST_F(EngineOnGpu, EachFormatAndKindOfDepthIsReadAndWritten) {
  for (const VkFormat format : {VK_FORMAT_D32_SFLOAT, VK_FORMAT_D32_SFLOAT_S8_UINT, VK_FORMAT_D24_UNORM_S8_UINT,
                                VK_FORMAT_X8_D24_UNORM_PACK32, VK_FORMAT_D16_UNORM}) {
    if (!engine->hasDepthFormat(format)) continue;  // lavapipe has them all
    for (const int kind : {TERRAZZO_DEPTH_STANDARD, TERRAZZO_DEPTH_REVERSED}) {
      SCOPED_TRACE(testing::Message() << "format " << format << ", kind " << kind);
      target.depth_kind = kind;
      camera.far_plane = kind == TERRAZZO_DEPTH_REVERSED ? kInfinity : 10;
      prepare(VK_FORMAT_R8G8B8A8_UNORM, format);
      const std::vector before = depth;
      drawBoth();
      EXPECT_NE(depth, before);
    }
  }
  target.depth_kind = TERRAZZO_DEPTH_LINEAR;
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32_SFLOAT, VK_IMAGE_LAYOUT_GENERAL);
  drawBoth();
}

TEST_F(EngineOnGpu, LayoutsRowsAndSizesAreTheEngines) {
  target.bottom_up = 1;
  for (const int writes : {1, 0}) {
    size = writes != 0 ? VkExtent2D{150, 33} : VkExtent2D{20, 70};
    target.write_depth = writes;
    prepare(VK_FORMAT_B8G8R8A8_SRGB, VK_FORMAT_D32_SFLOAT_S8_UINT, VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL);
    target.color.final_layout = VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    target.depth.final_layout = VK_IMAGE_LAYOUT_DEPTH_READ_ONLY_OPTIMAL;
    drawBoth();
  }
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  target.depth = {};
  drawBoth();
}

TEST_F(EngineOnGpu, LightBrighterThanWhiteShowsThrough) {
  prepare(VK_FORMAT_R16G16B16A16_SFLOAT, VK_FORMAT_D32_SFLOAT);
  std::ranges::fill(color, 0);
  engine->fill(target.color, size, std::as_bytes(std::span<const float>(std::vector<float>(color.size(), 40))));
  ASSERT_EQ(terrazzo_vulkan_draw(vulkan, world, &camera, &target), TERRAZZO_OK);
  drawOnCpu();  // over zeros, it gives the premultiplied layer
  const std::vector<float> texels = colorInImage();
  for (size_t i = 0; i < texels.size(); i += 4)
    ASSERT_NEAR(encoded(texels[i]), (color[i] + (255 - color[i + 3]) * encoded(40)) / 255, 0.03) << i;
}

TEST_F(EngineOnGpu, AFrameThatOverflowsItsListsIsLaidOverOnce) {
  constexpr int kSide = 265;  // more splats than a new workspace has room for
  std::vector<Splat> haze;
  for (int i = 0; i < kSide * kSide; ++i) {
    const Vec2 place = Vec2(i % kSide, i / kSide) / float{kSide} - 0.5F;
    haze.push_back(
        {.position = {1.8F * place, -1.1 - 1e-6 * i}, .sigma = Vec3(0.004), .color = kGreen, .opacity = 0.15});
  }
  add("haze.ply", gaussiansOf(haze));
  size = {200, 200};
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  drawBoth();
}

TEST_F(EngineOnGpu, SemaphoresAreWaitedForAndSignalled) {
  VkSemaphore binary = engine->createSemaphore(VK_SEMAPHORE_TYPE_BINARY);
  VkSemaphore timeline = engine->createSemaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  engine->pass(VK_NULL_HANDLE, binary);
  target.wait = {binary};
  target.signal = {timeline, 7};
  drawBoth();
  uint64_t value = 0;
  vkGetSemaphoreCounterValue(engine->device.device, timeline, &value);
  EXPECT_EQ(value, 7U);

  // The validation layer objects if the binary one is still signalled here, or is not signalled afterwards.
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  target.depth = {};
  target.write_depth = 0;
  std::swap(target.wait, target.signal);
  drawBoth();
  engine->pass(binary, VK_NULL_HANDLE);
}

TEST_F(EngineOnGpu, ADrawThatRunsOutOfMemoryLeavesAllAsItWas) {
  size = {400, 400};
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  target.wait = {engine->createSemaphore(VK_SEMAPHORE_TYPE_BINARY)};
  engine->pass(VK_NULL_HANDLE, target.wait.semaphore);
  TerrazzoVulkan* small = nullptr;
  setenv("TERRAZZO_GPU_MEMORY_MB", "9", 1);  // enough to read the depth
  EXPECT_EQ(terrazzo_vulkan_create(&engine->device, &small), TERRAZZO_OK);
  unsetenv("TERRAZZO_GPU_MEMORY_MB");
  EXPECT_EQ(terrazzo_vulkan_draw(small, world, &camera, &target), TERRAZZO_ERROR_DEVICE);
  EXPECT_THAT(terrazzo_last_error(), testing::HasSubstr("a working buffer"));
  terrazzo_vulkan_free(small);
  expectImagesToMatchBuffers(0.01);
  drawBoth();
}

TEST_F(EngineOnGpu, ASceneFileBringsItsLightsAndShadows) {
  folder.write("room.obj", "v -9 -9 -2.4\nv 9 -9 -2.4\nv 0 9 -2.4\nf 1 2 3\n");
  addFile(folder.write("scene.json", R"({"objects": [{"file": "room.obj"}],
      "lights": [{"type": "directional", "direction": [-1, -1, -1], "shadow": {"size": 128}}]})"));
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  drawBoth(4);
}

TEST_F(EngineOnGpu, WhatTheDeviceLacksIsNamed) {
  TerrazzoVulkanDevice& device = engine->device;
  const auto create = [&] {
    TerrazzoVulkan* made = vulkan;
    const TerrazzoStatus status = terrazzo_vulkan_create(&device, &made);
    EXPECT_EQ(made == nullptr, status != TERRAZZO_OK);
    terrazzo_vulkan_free(made);
    return status;
  };
  expectRefusedWith(create, device.queue, VK_NULL_HANDLE, "queue is null");
  expectRefusedWith(create, device.api_version, VK_API_VERSION_1_1, "for Vulkan 1.1");
  expectRefusedWith(create, device.queue_family, 99, "no queue family 99");
  expectRefusedWith(create, engine->features.bufferDeviceAddress, VK_FALSE, "without bufferDeviceAddress");
  expectRefusedWith(create, engine->sizeControl.computeFullSubgroups, VK_FALSE, "without computeFullSubgroups");
  expectRefusedWith(create, engine->createInfo.pNext, nullptr, "scalarBlockLayout, subgroupSizeControl");
  expectRefusedWith(create, engine->createInfo.enabledExtensionCount, 0, "VK_EXT_subgroup_size_control");
  expectRefusedWith(create, engine->createInfo.queueCreateInfoCount, 0, "no queue of family 0");
  device.create_info = nullptr;
  EXPECT_EQ(create(), TERRAZZO_OK);
  device.create_info = &engine->createInfo;
}

TEST_F(EngineOnGpu, ABadTargetIsNamedAndNothingIsDrawn) {
  prepare(VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_D32_SFLOAT);
  const auto draw = [&] { return terrazzo_vulkan_draw(vulkan, world, &camera, &target); };
  expectRefusedWith(draw, vulkan, nullptr, "vulkan is null");
  expectRefusedWith(draw, world, nullptr, "world is null");
  expectRefusedWith(draw, target.width, 0, "0x41 pixels");
  expectRefusedWith(draw, target.color.image, VK_NULL_HANDLE, "color image is null");
  expectRefusedWith(draw, target.depth.image, VK_NULL_HANDLE, "depth image is null");
  expectRefusedWith(draw, target.color.format, VK_FORMAT_D32_SFLOAT, "one of R8G8B8A8_UNORM");
  expectRefusedWith(draw, target.depth.format, VK_FORMAT_S8_UINT, "one of D32_SFLOAT");
  expectRefusedWith(draw, target.color.usage, VK_IMAGE_USAGE_TRANSFER_DST_BIT, "TRANSFER_SRC");
  expectRefusedWith(draw, target.depth.usage, VK_IMAGE_USAGE_TRANSFER_SRC_BIT, "TRANSFER_DST");
  expectRefusedWith(draw, target.color.layout, VK_IMAGE_LAYOUT_UNDEFINED, "clear it first");
  expectRefusedWith(draw, target.depth_kind, 3, "depth_kind is 3");
  expectRefusedWith(draw, target.depth_kind, TERRAZZO_DEPTH_LINEAR, "R32_SFLOAT");
  expectRefusedWith(draw, camera.far_plane, 0, "far_plane");
  expectImagesToMatchBuffers(0.01);
}

}  // namespace
}  // namespace terrazzo::test
