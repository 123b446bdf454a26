// The backward passes from a frame's gradient to sums over the pixels. Each follows a pass with a model in training,
// and does nothing if checkPass() has found that pass incomplete. Each ends with a mark of time.
// The shaders beside them turn the sums into gradients.
#pragma once

#include "terrazzo/render/gpu/recorder.h"

namespace terrazzo::gpu {

// Sums in fixed point, which their reader must clear.
struct Sums {
  Address values = 0;
  float scale = 1;  // the steps of a sum in one unit
};

// Returns the value of one sum, in its steps.
inline double stepsOf(const ivec2& sum) { return sum.x + static_cast<double>(sum.y) / kPartsPerStep; }

// A splat's terms are about 1 in the gradient's unit, and have either sign. This bounds their mean over a frame.
inline constexpr size_t kLargestSplatTerm = 32;

// Returns the scale at which sums over a frame's pixels cannot overflow, if each term is at most `largest`.
float sumScaleFor(const Recorder& recorder, size_t largest);

// Records the test of whether the pass is complete. It must follow a barrier after the blend.
void checkPass(Recorder& recorder);

// Returns the sums of each slot's splat. `entries` are those of recordStages().
Sums blendBackward(Recorder& recorder, Address entries, const FrameGradient& gradient);

// Returns the sums of each of a mesh's `faces`. It reads only the gradient of the colour.
Sums rasterizeSolidBackward(Recorder& recorder, size_t faces, const FrameGradient& gradient);

// Adds to the sums of the texels that were read, and lists those. The caller sets the gradient and the arrays of
// `call`. Returns the scale of the sums.
float sampleTexelsBackward(Recorder& recorder, BackwardCall call);

}  // namespace terrazzo::gpu
