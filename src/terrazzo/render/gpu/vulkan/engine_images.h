// Copies an engine's images to and from buffers on the device, since shaders cannot write depth or sRGB images.
#pragma once

#include "terrazzo/render/gpu/vulkan/commands.h"

#include "terrazzo/render/backend/engine_renderer.h"

namespace terrazzo::gpu {

// One layer of an engine's image, from its top left corner.
class ImageRegion {
 public:
  enum class Role { Color, Depth, WrittenDepth };

  // Throws Error if the image's format, usage or layouts do not suit its role.
  ImageRegion(const EngineImage& image, const uvec2& size, Role role);

  uint texelFormat() const { return texelFormat_; }  // one of layout/engine.h
  size_t bytes() const { return bytes_; }

  // These wait for all earlier commands on the queue, and all later ones wait for them. read() leaves the image in its
  // first layout, and the other two take it from there to its final one.
  void read(Commands& commands, const Memory& to) const;
  void write(Commands& commands, const Memory& from) const;
  void leave(Commands& commands) const { changeLayout(commands, image_.layout, image_.finalLayout); }

 private:
  void changeLayout(Commands& commands, VkImageLayout from, VkImageLayout to) const;
  VkBufferImageCopy copyAt(const Memory& memory) const;

  EngineImage image_;
  uvec2 size_;
  uint texelFormat_ = 0;
  size_t bytes_ = 0;
  VkImageAspectFlags aspects_ = 0;  // those that change their layout
};

// Either semaphore may be null.
void submitBetween(const EngineSemaphore& wait, Commands& commands, const EngineSemaphore& signal);

}  // namespace terrazzo::gpu
