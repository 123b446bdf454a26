#include "terrazzo/train/gpu/sh_mesh/texel_pages.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::train {

using gpu::kNone, gpu::kTexelsPerPage;

TexelPages::TexelPages(LearnedTexels texels, size_t roomBytes, gpu::Gpu& gpu)
    : texels_(std::move(texels)),
      gpu_(gpu),
      slotOfPage_(gpu::blocksOf(texels_.coverage.size(), kTexelsPerPage), kNone) {
  // A texel also has its coverage, and in the backward pass its sums, its key and a place in the list.
  constexpr size_t kSumBytes = gpu::kTexelSums * sizeof(glm::ivec2);
  constexpr size_t kOtherBytes = kSumBytes + 3 * sizeof(uint32_t);
  const size_t halfBytes = texels_.texture.halvesPerTexel() * sizeof(uint16_t);
  const size_t most =
      std::min(roomBytes / (halfBytes + kOtherBytes), gpu.largestBuffer() / std::max(halfBytes, kSumBytes));
  pageOfSlot_.assign(std::min(slotOfPage_.size(), std::max<size_t>(1, most / kTexelsPerPage)), kNone);
  lastWanted_.resize(pageOfSlot_.size());
  const std::string purpose = fmt::format("training {} texels", texelCapacity());
  halves = gpu.memory().onDevice(texelCapacity() * halfBytes, purpose);
  coverage = gpu.memory().onDevice(texelCapacity() * sizeof(float), purpose);
  std::vector<uint32_t> pages(pageOfSlot_.size());
  std::iota(pages.begin(), pages.end(), 0);
  if (isPaged()) {
    pageSlots = gpu.memory().onDevice(slotOfPage_.size() * sizeof(uint32_t), purpose);
    pagesRead = gpu.memory().onDevice(pageSlots.size, purpose);
  }
  load(pages);
}

size_t TexelPages::texelCapacity() const { return pageOfSlot_.size() * kTexelsPerPage; }

void TexelPages::load(std::span<const uint32_t> pages) {
  if (pages.size() > pageOfSlot_.size()) {
    throw DeviceError(fmt::format("one view reads {} texels, and {} has room for {}; a lower --budget makes fewer",
                                  pages.size() * kTexelsPerPage, gpu_.info().name, texelCapacity()));
  }
  ++loads_;
  std::vector<Move> arriving;
  for (const uint32_t page : pages) {
    if (slotOfPage_[page] == kNone) {
      arriving.push_back({page, kNone});
    } else {
      lastWanted_[slotOfPage_[page]] = loads_;
    }
  }
  if (arriving.empty()) return;

  std::vector<uint32_t> slots(pageOfSlot_.size());
  std::iota(slots.begin(), slots.end(), 0);
  std::ranges::stable_sort(slots, {}, [&](uint32_t slot) { return lastWanted_[slot]; });
  std::vector<Move> leaving;
  for (size_t i = 0; i < arriving.size(); ++i) {
    arriving[i].slot = slots[i];
    if (pageOfSlot_[slots[i]] != kNone) leaving.push_back({pageOfSlot_[slots[i]], slots[i]});
  }
  // The tables follow each half, so that a failure loses no texel.
  move(leaving, Direction::ToHost);
  for (const auto& [page, slot] : leaving) slotOfPage_[page] = pageOfSlot_[slot] = kNone;
  move(arriving, Direction::ToDevice);
  for (const auto& [page, slot] : arriving) {
    slotOfPage_[page] = slot;
    pageOfSlot_[slot] = page;
    lastWanted_[slot] = loads_;
  }
  const std::span<const std::byte> table = std::as_bytes(std::span(slotOfPage_));
  gpu_.write(pageSlots, [&](size_t offset, std::span<std::byte> piece) {
    std::ranges::copy(table.subspan(offset, piece.size()), piece.begin());
  });
}

void TexelPages::writeBack() {
  std::vector<Move> moves;
  for (uint32_t slot = 0; slot < pageOfSlot_.size(); ++slot) {
    if (pageOfSlot_[slot] != kNone) moves.push_back({pageOfSlot_[slot], slot});
  }
  move(moves, Direction::ToHost);
}

void TexelPages::move(std::span<const Move> moves, Direction direction) {
  constexpr size_t kMovesAtOnce = 64;
  const std::unique_ptr<gpu::Commands> commands = gpu_.createCommands();
  const size_t count = texels_.coverage.size();
  const std::array arrays{
      std::pair(halves, std::as_writable_bytes(texels_.texture.halves.first(count * texels_.texture.halvesPerTexel()))),
      std::pair(coverage, std::as_writable_bytes(std::span<float>(texels_.coverage)))};
  for (size_t first = 0; first < moves.size(); first += kMovesAtOnce) {
    texels_.coverage.pager.keepToCap();
    std::vector<std::pair<gpu::Memory, std::span<std::byte>>> staged;
    commands->begin();
    for (const auto& [page, slot] : moves.subspan(first, std::min(kMovesAtOnce, moves.size() - first))) {
      for (const auto& [onDevice, onHost] : arrays) {
        const size_t pageBytes = onHost.size() / count * kTexelsPerPage;
        const std::span<std::byte> own =
            onHost.subspan(page * pageBytes, std::min(pageBytes, onHost.size() - page * pageBytes));
        const gpu::Memory place = onDevice.part(slot * pageBytes, own.size());
        const gpu::Memory piece = gpu_.memory().onHost(own.size());
        if (direction == Direction::ToDevice) {
          std::ranges::copy(own, piece.host);
          commands->copy(piece, place);
        } else {
          commands->copy(place, piece);
          staged.emplace_back(piece, own);
        }
      }
    }
    commands->submit();
    commands->wait();
    for (const auto& [piece, own] : staged) std::ranges::copy(piece.values<const std::byte>(), own.begin());
  }
}

}  // namespace terrazzo::train
