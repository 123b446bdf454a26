// Submits passes to the GPU, reads their frames back, and draws them again if a list has overflowed.
#pragma once

#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::gpu {

// A batch of frames, with the shadow maps that they still need. Call add() for each pass, then submit(), then
// receive() for each frame. The host cannot know how long the device's lists will get. If one overflows, the workspace
// grows and the whole batch is drawn again.
class Submission {
 public:
  Submission(Gpu& gpu, Workspace& workspace) : gpu_(gpu), workspace_(workspace), commands_(gpu.createCommands()) {}

  void add(PassPlan frame);
  bool isFull() const;
  void submit();

  // Waits, and returns the next frame. Throws DeviceError if it cannot be drawn completely.
  void receive(Frame& frame);

  // After the last frame has been received, it can be filled again.
  bool isEmpty() const { return passes_.empty(); }

 private:
  void finish();

  Gpu& gpu_;
  Workspace& workspace_;
  std::vector<std::shared_ptr<const PassPlan>> passes_;  // each frame comes after its shadows
  std::vector<std::shared_ptr<ShadowTexels>> shadows_;
  std::vector<RecordedPass> recorded_;
  std::vector<double> times_;
  size_t bytes_ = 0;
  size_t received_ = 0;                 // counts passes, not frames
  size_t receivedViews_ = 0;            // of the next pass
  std::unique_ptr<Commands> commands_;  // last, so that its destructor waits for the device before the plans are freed
};

}  // namespace terrazzo::gpu
