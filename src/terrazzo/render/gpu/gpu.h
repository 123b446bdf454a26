#pragma once

#include <deque>

#include "terrazzo/render/gpu/upload/arrays.h"
#include "terrazzo/render/gpu/vulkan/commands.h"

namespace terrazzo::gpu {

// An open GPU, as all its rasterizers share it. Any thread may use it.
class Gpu {
 public:
  explicit Gpu(const PhysicalDevice& physical);

  const GpuInfo& info() const { return context_->physical().info; }
  bool isLost() const { return context_->isLost(); }
  Allocator& memory() const { return *allocator_; }
  Pipelines& pipelines() { return pipelines_; }
  std::unique_ptr<Commands> createCommands() { return std::make_unique<Commands>(*context_, pipelines_); }

  // It does not wait for the last copies, but any later submission sees them. `purpose` is for the error.
  Memory upload(const Arrays& arrays, std::string_view purpose);

  // Frees what finished uploads hold, and blocks of memory that have been empty in this many earlier calls.
  void collect(int idleCalls);

 private:
  std::shared_ptr<Context> context_;
  std::shared_ptr<Allocator> allocator_;
  Pipelines pipelines_;

  std::mutex uploadMutex_;
  std::deque<std::unique_ptr<Commands>> uploads_;
};

}  // namespace terrazzo::gpu
