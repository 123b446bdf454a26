// What the training loop sends to a back end for one step, and the few numbers that come back.
#pragma once

#include <algorithm>
#include <cmath>
#include <variant>
#include <vector>

#include "terrazzo/io/photo.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train {

enum class PhotoTerm { L1AndSsim, SmoothL1 };

// The weights of the regularizers that are added to the photometric loss.
struct LossWeights {
  double distortion = 0;
  double normal = 0;
  double opacity = 0;
  double size = 0;
};

// The frame is to match a photograph. Its colour is multiplied by `gain`, and both are put over `background`.
struct PhotoTarget {
  const Photo* photo = nullptr;  // a learner may keep it under the stage's view and reduction
  Vec3 gain{1};
  Vec3 background{0};
  PhotoTerm term = PhotoTerm::L1AndSsim;
  double depthWeight = 0;  // it must be 0 if there is no depth map
  LossWeights surface;     // only the distortion and normal terms are read
  // The weight of the coverage loss, which draws the frame's alpha to the photograph's in near pixels, and to 0 in far
  // ones. It is for frames without the backdrop, so with it only near pixels have a photometric loss.
  float coverageWeight = 0;
  // If set, the depth loss takes this in place of the photograph's depth map, and allows kEstimatedDepthSlack. It may
  // have any size.
  const FloatImage* estimatedDepth = nullptr;

  bool hasSurfaceLoss() const { return surface.distortion > 0 || surface.normal > 0; }

  // Returns a pixel of the photograph over the background.
  Vec3 colorAt(int x, int y) const {
    const uint8_t* rgba = photo->color.pixel(x, y);
    return glm::mix(background, Vec3(rgba[0], rgba[1], rgba[2]) / 255.0F, static_cast<float>(rgba[3]) / 255);
  }
};

// The frame is of a view with no photograph, and is to show nothing nearer than known depths.
struct FreeSpaceTarget {
  const FloatImage* freeDepth = nullptr;  // a depth for each pixel, or 0 where none is known
  bool learnsFromFog = true;              // if false, a step that finds Floaters::Fog only reports it
};

// What a method wants to know of the error against a photograph, to densify by.
enum class Residuals { None, WorstPatches, PerFace };

struct StepRequest {
  Camera camera;  // a pinhole
  Stage stage;
  std::variant<PhotoTarget, FreeSpaceTarget> target;
  Residuals residuals = Residuals::None;

  // Returns whether any of the losses reads the frame's depth.
  bool readsDepth() const {
    const auto* photo = std::get_if<PhotoTarget>(&target);
    return photo == nullptr || photo->depthWeight > 0 || photo->hasSurfaceLoss();
  }
};

// Each is a mean over the channels and over the pixels that the mask keeps.
struct PhotoScore {
  double l1 = 0;
  double squaredError = 0;
  double ssim = 1;  // over the windows that lie wholly in the image
  double pixels = 0;
  double windows = 0;
  Vec3d gainGradient{0};  // it is set only if the frame's gradient was asked for

  double loss() const { return (1 - kSsimShare) * l1 + kSsimShare * (1 - ssim); }
  double psnr() const { return -10 * std::log10(std::max(squaredError, 1e-10)); }
};

// The gradient with respect to a small motion of the model in the camera's frame, p + rotation x p + translation.
struct PoseGradient {
  Vec3d rotation{0};
  Vec3d translation{0};
};

// How much lies in the space that a FreeSpaceTarget knows to be free.
enum class Floaters {
  None,  // the step has changed nothing
  Slight,
  Fog,  // over a quarter of the known pixels fall well short of their depths
};

// A patch whose L1 error is several times the frame's mean.
struct PatchResidual {
  glm::ivec2 worstPixel;
  double error;  // summed over the patch
};

// The error of one face of a mesh in one frame.
struct FaceResidual {
  uint32_t face;
  float pixels;
  float squaredError;  // summed over those pixels
};

// What a GPU's clock says of a step's parts, in milliseconds. The last two are of the step before.
struct DeviceTimes {
  double forward = 0;
  double losses = 0;
  double backward = 0;  // from the pixels to the sums of each primitive
  double optimizer = 0;
};

struct StepResult {
  DeviceTimes times;
  PoseGradient pose;

  // These are set for a PhotoTarget. The two lists are filled only if the request asks for them.
  double loss = 0;
  PhotoScore score;
  std::vector<PatchResidual> patches;
  std::vector<FaceResidual> faces;

  // This is set for a FreeSpaceTarget.
  Floaters floaters = Floaters::None;
};

}  // namespace terrazzo::train
