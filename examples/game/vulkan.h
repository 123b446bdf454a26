// The game as a Vulkan engine. It owns the device and the swapchain, and Terrazzo draws into its images.
#pragma once

#include <SDL.h>

#include "game.h"

typedef struct Vulkan Vulkan;

// The window must have been made with SDL_WINDOW_VULKAN.
Vulkan* startVulkan(SDL_Window* window);
void showFromVulkan(Vulkan* vulkan, const Game* game);
void endVulkan(Vulkan* vulkan);
