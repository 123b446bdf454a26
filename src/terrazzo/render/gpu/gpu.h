// The resources that all rasterizers on one GPU share: its memory, its compute pipelines and its uploads.
#pragma once

#include <deque>

#include "terrazzo/render/gpu/upload/arrays.h"
#include "terrazzo/render/gpu/vulkan/commands.h"

namespace terrazzo::gpu {

// An open GPU. Any thread may use it.
class Gpu {
 public:
  explicit Gpu(const PhysicalDevice& physical);

  const GpuInfo& info() const { return context_->physical().info; }
  bool isLost() const { return context_->isLost(); }
  Allocator& memory() const { return *allocator_; }
  Pipelines& pipelines() { return pipelines_; }
  std::unique_ptr<Commands> createCommands() { return std::make_unique<Commands>(*context_, pipelines_); }

  // Copies `arrays` to the device. It does not wait for the last copies, but any later submission sees them. `purpose`
  // names the data in an error message.
  Memory upload(const Arrays& arrays, std::string_view purpose);

  // Frees the staging memory of finished uploads, and blocks of memory that have been empty for `idleCalls` calls.
  void collect(int idleCalls);

 private:
  std::shared_ptr<Context> context_;
  std::shared_ptr<Allocator> allocator_;
  Pipelines pipelines_;

  std::mutex uploadMutex_;
  std::deque<std::unique_ptr<Commands>> uploads_;
};

}  // namespace terrazzo::gpu
