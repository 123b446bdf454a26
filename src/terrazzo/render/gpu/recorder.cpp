#include "terrazzo/render/gpu/recorder.h"

#include <fmt/format.h>

#include <cstring>

#include "terrazzo/core/parallel.h"

namespace terrazzo::gpu {
namespace {

constexpr size_t kPyramidStartsAt = Allocator::aligned(sizeof(PassData));
constexpr size_t kTalliesAt = kPyramidStartsAt + Allocator::aligned(kMostPyramidLevels * sizeof(uint));

static_assert(sizeof(Status) <= kTallyBytes);

// A run of triangles takes two counters, for its groups and its tiles, and there are up to four runs besides the
// proxies. Six more count the fragments, the groups of splats and of anchors, the splats, and the entries before and
// after their overlap test. Training counts the texels that it reaches.
size_t mostCounters(const PassPlan& plan) { return 2 * (4 + plan.proxies.size()) + 7; }

template <class Value>
Value valueAt(const std::byte* bytes) {
  Value value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

Layers layersForHost(const PassPlan& plan) {
  const Layers& all = plan.layers;
  const auto& kept = plan.onDevice.memory;
  return {all.color && !kept[0], all.floatColor && !kept[1], all.depth && !kept[2],      all.normal && !kept[3],
          all.id && !kept[4],    all.spread && !kept[5],     all.medianDepth && !kept[6]};
}

}  // namespace

Status RecordedPass::status() const { return valueAt<Status>(tallies.host); }

size_t RecordedPass::countOf(size_t use) const {
  return valueAt<Counter>(tallies.host + (use + 1) * kTallyBytes).count;
}

void RecordedPass::copyLayers(const PassPlan& plan, Frame& frame, size_t view) const {
  constexpr size_t kBytesPerTask = size_t{1} << 19;
  const uvec2 size = plan.data.size;
  const Layers forHost = layersForHost(plan);
  fitFrame({.width = static_cast<int>(size.x), .height = static_cast<int>(size.y)}, forHost, frame);
  const std::byte* from = layers.host;
  forEachLayer(forHost, [&](bool asked, auto, auto image, size_t) {
    if (!asked) return;
    const std::span<std::byte> to = std::as_writable_bytes(std::span((frame.*image).values));
    parallelRanges(to.size(), kBytesPerTask, [&](size_t begin, size_t end) {
      std::memcpy(&to[begin], from + view * to.size() + begin, end - begin);
    });
    from += Allocator::aligned(plan.views * to.size());
  });
}

size_t layerBytes(const Layers& layers, const uvec2& size) {
  size_t total = 0;
  forEachLayer(layers, [&](bool asked, auto, auto, size_t bytes) {
    total += asked ? Allocator::aligned(bytes * size.x * size.y) : 0;
  });
  return total;
}

Recorder::Recorder(const PassPlan& ownPlan, Gpu& gpu, Workspace& ownWorkspace, Commands& commands)
    : plan(ownPlan), workspace(ownWorkspace), data(plan.data), gpu_(gpu), commands_(&commands) {
  // A later frame may read a shadow map before the host has checked it, so it uses the sort that cannot fail.
  recorded_.choosesSort = !plan.packing;
  recorded_.sort = plan.packing ? DepthSort::Ranked : workspace.sort;
  const size_t bytes = kTalliesAt + (mostCounters(plan) + 1) * kTallyBytes;
  header_ = gpu.memory().onDevice(bytes, "a frame");
  headerOnHost_ = gpu.memory().onHost(bytes);
  const Status status{.nearestKey = kNone};
  std::memcpy(headerOnHost_.host + kTalliesAt, &status, sizeof status);
  data.status = header_.address + kTalliesAt;
  data.pyramidStarts = header_.address + kPyramidStartsAt;
  placeLayers();

  recorded_.firstMark = commands.mark();
  commands.copy(headerOnHost_, header_);
  commands.copy(plan.tablesOnHost, plan.tables);
  commands.setUniforms(header_.part(0, kPyramidStartsAt));
}

// A pass that is to deliver nothing is being timed, and draws the 8-bit colour.
void Recorder::placeLayers() {
  Layers drawn = plan.layers;
  const size_t asked = layerBytes(plan.layers, plan.sizeOfAllViews());
  if (asked == 0 && data.floatColor == 0) drawn.color = true;
  const Memory all = room(workspace.layers, layerBytes(drawn, plan.sizeOfAllViews()));
  Address next = all.address;
  forEachLayer(drawn, [&](bool isDrawn, Address PassData::*address, auto, size_t bytes) {
    if (!isDrawn) return;
    data.*address = next;
    next += Allocator::aligned(bytes * pixels());
  });
  layers_ = all.part(0, asked);
}

void Recorder::deliverLayers() {
  recorded_.layers = gpu_.memory().onHost(layerBytes(layersForHost(plan), plan.sizeOfAllViews()));
  size_t index = 0;
  size_t drawn = 0;
  size_t staged = 0;
  forEachLayer(plan.layers, [&](bool asked, auto, auto, size_t pixelBytes) {
    const Memory* kept = plan.onDevice.memory[index++].get();
    if (!asked) return;
    const Memory layer = layers_.part(drawn, pixelBytes * pixels());
    drawn += Allocator::aligned(layer.size);
    if (kept != nullptr) {
      const Memory part = kept->part(plan.onDevice.firstView * pixelBytes * data.size.x * data.size.y, layer.size);
      commands_->copy(layer, part);
      commands_->release(part);
    } else {
      commands_->copy(layer, recorded_.layers.part(staged, layer.size));
      staged += Allocator::aligned(layer.size);
    }
  });
}

Memory Recorder::room(Memory& buffer, size_t bytes) {
  if (buffer.size < bytes || !buffer.owner) {
    buffer = {};
    buffer = gpu_.memory().onDevice(bytes, fmt::format("a working buffer of a {}x{} frame", data.size.x, data.size.y));
  }
  commands_->hold(buffer.owner);
  return buffer.part(0, bytes);
}

Memory Recorder::roomOfZeros(Memory& buffer, size_t bytes) {
  const bool grows = buffer.size < bytes;
  Memory zeros = room(buffer, bytes);
  if (grows) {
    fill(zeros, 0);
    barrier(Barrier::All);
  }
  return zeros;
}

Memory Recorder::status() const { return header_.part(kTalliesAt, sizeof(Status)); }

void Recorder::toDevice(std::span<const std::byte> bytes, const Memory& to) {
  const Memory staged = gpu_.memory().onHost(bytes.size());
  std::ranges::copy(bytes, staged.host);
  commands_->copy(staged, to);
}

Memory Recorder::toHost(const Memory& from) {
  Memory copy = gpu_.memory().onHost(from.size);
  commands_->copy(from, copy);
  return copy;
}

Memory Recorder::toHostAtFinish(const Memory& from) {
  return copiesAtFinish_.emplace_back(from, gpu_.memory().onHost(from.size)).second;
}

Memory Recorder::newCounter(List list, size_t capacity) {
  recorded_.uses.push_back({list, capacity});
  if (recorded_.uses.size() > mostCounters(plan)) throw std::logic_error("a pass has more counters than room for them");
  const size_t offset = kTalliesAt + recorded_.uses.size() * kTallyBytes;
  const Counter empty{.rows = 1, .layers = 1, .capacity = static_cast<uint>(std::min<size_t>(capacity, kNone))};
  std::memcpy(headerOnHost_.host + offset, &empty, sizeof empty);
  return header_.part(offset, sizeof empty);
}

std::span<uint> Recorder::pyramidStarts() const {
  return {reinterpret_cast<uint*>(headerOnHost_.host + kPyramidStartsAt), kMostPyramidLevels};
}

RecordedPass Recorder::finish(bool withLayers) {
  std::memcpy(headerOnHost_.host, &data, sizeof data);
  commands_->barrier(Barrier::All);
  recorded_.tallies = toHost(header_.part(kTalliesAt, header_.size - kTalliesAt));
  for (const auto& [from, to] : copiesAtFinish_) commands_->copy(from, to);
  if (withLayers) deliverLayers();
  return std::move(recorded_);
}

void Recorder::continueIn(Commands& next) {
  next.holdAllOf(*commands_);
  next.setUniforms(header_.part(0, kPyramidStartsAt));
  commands_ = &next;
}

}  // namespace terrazzo::gpu
