// The game's own graphics pipeline. It stands for an engine's, and calls nothing of Terrazzo.
#pragma once

#include <vulkan/vulkan_core.h>

#include "game.h"

typedef struct {
  VkPipelineLayout layout;
  VkPipeline pipeline;
} ShapePipeline;

// Ends the program if Vulkan has failed.
void checkVulkan(VkResult result);

ShapePipeline createShapePipeline(VkDevice device, VkFormat color, VkFormat depth);
void destroyShapePipeline(VkDevice device, ShapePipeline shapes);

// Draws every pixel of both attachments. Depth is reversed, with no far plane.
void drawShapes(VkCommandBuffer commands, ShapePipeline shapes, const View* view, VkImageView color, VkImageView depth,
                VkExtent2D size);
