// Records the commands of one pass. The stages in stages.h dispatch their kernels through it.
#pragma once

#include "terrazzo/render/gpu/pass_plan.h"
#include "terrazzo/render/gpu/workspace.h"

namespace terrazzo::gpu {

constexpr uint blocksOf(size_t count, size_t size) { return static_cast<uint>((count + size - 1) / size); }
inline uvec2 blocksOf(const uvec2& size, uint side) { return (size + side - 1U) / side; }

// Returns the size of a dispatch in which a workgroup takes `each` items. A long one is folded into rows.
inline uvec2 workgroupsFor(size_t items, size_t each) {
  const uint blocks = blocksOf(items, each);
  return {std::min(blocks, kMostWorkgroups), blocksOf(blocks, kMostWorkgroups)};
}

// The results that the host reads back once a pass's submission has finished.
struct RecordedPass {
  struct Use {
    List list;
    size_t capacity;
  };
  struct Lap {
    double StageTimes::*stage;
    size_t mark;
  };

  Memory tallies;  // the Status, and then a Counter for each of `uses`
  std::vector<Use> uses;
  size_t firstMark = 0;
  std::vector<Lap> laps;
  DepthSort sort = DepthSort::Coarse;
  bool choosesSort = true;  // whether it took the workspace's sort
  Memory layers;            // those that the host has asked for, in the order of forEachLayer()

  Status status() const;
  size_t countOf(size_t use) const;
  // Copies one view of `layers` into the frame, and empties its other layers.
  void copyLayers(const PassPlan& plan, Frame& frame, size_t view = 0) const;
};

// Calls visit(asked, address in PassData, image in Frame, bytes per pixel) for each layer.
void forEachLayer(const Layers& layers, const auto& visit) {
  visit(layers.color, &PassData::color, &Frame::color, size_t{4});
  visit(layers.floatColor, &PassData::floatColor, &Frame::floatColor, sizeof(vec4));
  visit(layers.depth, &PassData::depth, &Frame::depth, sizeof(float));
  visit(layers.normal, &PassData::normal, &Frame::normal, sizeof(vec3));
  visit(layers.id, &PassData::id, &Frame::id, sizeof(uint));
  visit(layers.spread, &PassData::spread, &Frame::spread, sizeof(vec2));
  visit(layers.medianDepth, &PassData::medianDepth, &Frame::medianDepth, sizeof(float));
}

// Returns the total size of the layers that are asked for, each aligned as an allocation is.
size_t layerBytes(const Layers& layers, const uvec2& size);

class Recorder {
 public:
  // Records the copy of the uniforms. The stages may still fill in `data`, until finish().
  Recorder(const PassPlan& ownPlan, Gpu& gpu, Workspace& ownWorkspace, Commands& commands);

  // Records the copies to the host.
  RecordedPass finish(bool withLayers);

  // After finish(), goes on recording into `next`, which has begun. Call it before the first commands are waited for.
  void continueIn(Commands& next);

  const PassPlan& plan;
  Workspace& workspace;
  PassData data;

  size_t pixels() const { return size_t{data.size.x} * plan.sizeOfAllViews().y; }
  uint threads() const { return gpu_.pipelines().usualThreads(); }
  uint lanes() const { return gpu_.pipelines().lanes(); }
  uvec2 rowsOfPixels() const { return {blocksOf(data.size.x, threads()), plan.sizeOfAllViews().y}; }
  uvec2 blocksOfPixels(uint rows) const { return {blocksOf(data.size.x, kBlockWidth), blocksOf(data.size.y, rows)}; }
  glm::uvec3 forEachView(const uvec2& workgroups) const { return {workgroups, plan.views}; }
  uvec2 threadsFor(size_t items) const { return workgroupsFor(items, threads()); }
  DepthSort sort() const { return recorded_.sort; }

  // Returns `bytes` of one of the workspace's buffers. Its content is lost if it has to grow.
  Memory room(Memory& buffer, size_t bytes);

  // The same for a buffer that is all zeros between passes, because the kernels that read it clear it again.
  Memory roomOfZeros(Memory& buffer, size_t bytes);

  // Returns a counter that starts at 0. If it ends above `capacity`, the pass must be drawn again.
  Memory newCounter(List list = List::Other, size_t capacity = SIZE_MAX);

  uint counters() const { return static_cast<uint>(recorded_.uses.size()); }
  Memory status() const;

  // Returns the table of the pyramid levels' offsets, which makeRoomForPyramids() fills in.
  std::span<uint> pyramidStarts() const;

  // Dispatches a kernel. `size` is the number of workgroups, or a counter for an indirect dispatch.
  template <class Call, class Size>
  void run(const Kernel& kernel, const Call& call, const Size& size) {
    static_assert(sizeof call <= Pipelines::kMostCallBytes);
    commands_->dispatch(kernel, plan.features, std::as_bytes(std::span(&call, std::is_empty_v<Call> ? 0 : 1)), size);
  }

  // These record a copy. For toHost(), the memory must be written and a barrier passed. Its result can be read once
  // the commands have finished.
  void toDevice(std::span<const std::byte> bytes, const Memory& to);
  Memory toHost(const Memory& from);

  // Leaves the copy to finish(), so that it needs no barrier of its own.
  Memory toHostAtFinish(const Memory& from);

  void hold(std::shared_ptr<const void> owner) { commands_->hold(std::move(owner)); }
  void fill(const Memory& memory, uint word) { commands_->fill(memory, word); }
  void barrier(Barrier kind) { commands_->barrier(kind); }

  size_t mark() { return commands_->mark(); }

  // Counts the time since the last call towards a stage.
  void lap(double StageTimes::*stage) { recorded_.laps.push_back({stage, commands_->mark()}); }

 private:
  void placeLayers();
  void deliverLayers();

  Gpu& gpu_;
  Commands* commands_;
  Memory header_;  // the uniforms, the pyramid's table and the tallies
  Memory headerOnHost_;
  Memory layers_;
  std::vector<std::pair<Memory, Memory>> copiesAtFinish_;  // from the first to the second
  RecordedPass recorded_;
};

// For a kernel without push constants.
struct NoCall {};

}  // namespace terrazzo::gpu
