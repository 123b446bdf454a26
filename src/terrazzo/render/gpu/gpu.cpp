#include "terrazzo/render/gpu/gpu.h"

namespace terrazzo::gpu {
namespace {

size_t pieceBytesOf(size_t unit) { return std::max<size_t>(1, (size_t{4} << 20) / unit) * unit; }

}  // namespace

Gpu::Gpu(std::shared_ptr<Context> context)
    : context_(std::move(context)), allocator_(std::make_shared<Allocator>(context_)), pipelines_(*context_) {}

Memory Gpu::upload(const Arrays& arrays, std::string_view purpose) {
  Memory memory = allocator_->onDevice(arrays.size(), purpose);
  arrays.placeAt(memory.address);
  write(memory, [&](size_t offset, std::span<std::byte> piece) { arrays.read(offset, piece); });
  return memory;
}

void Gpu::write(const Memory& to, const PieceVisitor& visit, size_t unit) {
  constexpr size_t kMostWaiting = 32;  // bounds the staging memory on the host
  const size_t pieceBytes = pieceBytesOf(unit);
  for (size_t first = 0; first < to.size; first += pieceBytes) {
    const Memory piece = allocator_->onHost(std::min(pieceBytes, to.size - first));
    visit(first, {piece.host, piece.size});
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
    commands->copy(piece, to.part(first, piece.size));
    commands->submit();
    uploads_.push_back(std::move(commands));
  }
}

// The device copies the next piece while the host takes this one.
void Gpu::read(const Memory& from, const PieceVisitor& visit, size_t unit) {
  const size_t pieceBytes = pieceBytesOf(unit);
  const std::unique_ptr<Commands> commands = createCommands();
  const auto fetch = [&](size_t first) {
    if (first >= from.size) return Memory();
    Memory piece = allocator_->onHost(std::min(pieceBytes, from.size - first));
    commands->begin();
    commands->copy(from.part(first, piece.size), piece);
    commands->submit();
    return piece;
  };
  Memory next = fetch(0);
  for (size_t first = 0; first < from.size; first += pieceBytes) {
    commands->wait();
    const Memory piece = std::exchange(next, fetch(first + pieceBytes));
    visit(first, {piece.host, piece.size});
  }
}

void Gpu::collect(int idleCalls) {
  const std::scoped_lock lock(uploadMutex_);
  while (!uploads_.empty() && uploads_.front()->isDone()) uploads_.pop_front();
  allocator_->trim(idleCalls);
}

}  // namespace terrazzo::gpu
