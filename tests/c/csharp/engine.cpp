// Lends the tests' Vulkan engine to C#, with one image of 8x8 pixels that starts blue.
#include <array>
#include <cstdio>
#include <optional>

#include "c/vulkan_engine.h"

namespace {

constexpr VkExtent2D kSize{8, 8};
using Pixels = std::array<std::array<float, 4>, 64>;

std::optional<terrazzo::test::VulkanEngine> engine;

}  // namespace

extern "C" void startEngine(TerrazzoVulkanDevice* device, TerrazzoVulkanImage* image) {
  engine.emplace([](const char* finding) { std::printf("Vulkan validation: %s\n", finding); });
  *device = engine->device;
  *image = engine->createImage(VK_FORMAT_R8G8B8A8_UNORM, kSize, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
  Pixels blue;
  blue.fill({0, 0, 1, 1});
  engine->fill(*image, kSize, std::as_bytes(std::span(blue)));
}

extern "C" void readImageAndEndEngine(const TerrazzoVulkanImage* image, Pixels* pixels) {
  engine->read(*image, kSize, std::as_writable_bytes(std::span(*pixels)));
  engine.reset();
}
