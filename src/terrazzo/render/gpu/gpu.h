// The resources that all rasterizers on one GPU share: its memory, its compute pipelines and its uploads.
#pragma once

#include <deque>
#include <functional>

#include "terrazzo/render/gpu/upload/arrays.h"
#include "terrazzo/render/gpu/vulkan/commands.h"

namespace terrazzo::gpu {

// An open GPU. Any thread may use it.
class Gpu {
 public:
  explicit Gpu(const PhysicalDevice& physical) : Gpu(std::make_shared<Context>(physical)) {}
  explicit Gpu(std::shared_ptr<Context> context);

  const GpuInfo& info() const { return context_->physical().info; }
  const PhysicalDevice& physical() const { return context_->physical(); }
  bool isLost() const { return context_->isLost(); }
  size_t largestBuffer() const { return context_->physical().largestBuffer; }
  Allocator& memory() const { return *allocator_; }
  Pipelines& pipelines() { return pipelines_; }
  std::unique_ptr<Commands> createCommands() { return std::make_unique<Commands>(*context_, pipelines_); }

  // Copies `arrays` to the device. It does not wait for the last copies, but any later submission sees them. `purpose`
  // names the data in an error message.
  Memory upload(const Arrays& arrays, std::string_view purpose);

  // These copy a piece at a time, and call `visit` with each piece's offset and bytes. Every piece but the last is a
  // multiple of `unit` long. write() does not wait, and read() waits for all earlier submissions.
  using PieceVisitor = std::function<void(size_t offset, std::span<std::byte>)>;
  void write(const Memory& to, const PieceVisitor& visit, size_t unit = 1);
  void read(const Memory& from, const PieceVisitor& visit, size_t unit = 1);

  // Frees the staging memory of finished uploads, and blocks of memory that have been empty for `idleCalls` calls.
  void collect(int idleCalls);
  // A sequence frees and takes the same blocks in every frame, so free memory is kept for this many submissions.
  static constexpr int kSubmissionsOfIdleMemory = 4;

 private:
  std::shared_ptr<Context> context_;
  std::shared_ptr<Allocator> allocator_;
  Pipelines pipelines_;

  std::mutex uploadMutex_;
  std::deque<std::unique_ptr<Commands>> uploads_;
};

}  // namespace terrazzo::gpu
