#include "terrazzo/render/gpu/gpu.h"

namespace terrazzo::gpu {

Gpu::Gpu(const PhysicalDevice& physical)
    : context_(std::make_shared<Context>(physical)),
      allocator_(std::make_shared<Allocator>(context_)),
      pipelines_(*context_) {}

Memory Gpu::upload(const Arrays& arrays, std::string_view purpose) {
  // These two bound the staging memory on the host.
  constexpr size_t kPieceBytes = size_t{4} << 20;
  constexpr size_t kMostWaiting = 32;
  Memory memory = allocator_->onDevice(arrays.size(), purpose);
  arrays.placeAt(memory.address);
  for (size_t first = 0; first < arrays.size(); first += kPieceBytes) {
    const Memory piece = allocator_->onHost(std::min(kPieceBytes, arrays.size() - first));
    arrays.read(first, {piece.host, piece.size});
    const std::scoped_lock lock(uploadMutex_);
    std::unique_ptr<Commands> commands;
    if (!uploads_.empty() && (uploads_.size() >= kMostWaiting || uploads_.front()->isDone())) {
      commands = std::move(uploads_.front());
      uploads_.pop_front();
      commands->wait();
    } else {
      commands = createCommands();
    }
    commands->begin();
    commands->copy(piece, memory.part(first, piece.size));
    commands->submit();
    uploads_.push_back(std::move(commands));
  }
  return memory;
}

void Gpu::collect(int idleCalls) {
  const std::scoped_lock lock(uploadMutex_);
  while (!uploads_.empty() && uploads_.front()->isDone()) uploads_.pop_front();
  allocator_->trim(idleCalls);
}

}  // namespace terrazzo::gpu
