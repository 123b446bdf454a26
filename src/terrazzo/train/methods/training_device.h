// A back end for training. It makes the learner of each method.
#pragma once

#include <memory>

#include "terrazzo/render/devices.h"
#include "terrazzo/train/methods/anchors/scaffold.h"
#include "terrazzo/train/methods/learner.h"
#include "terrazzo/train/methods/sh_mesh/face_rasterizer.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"
#include "terrazzo/train/methods/splats/rates.h"
#include "terrazzo/train/methods/triangles/update_parameters.h"
#include "terrazzo/train/methods/workspace.h"

namespace terrazzo::train {

using GaussianLearner = Learner<LaneTable, splat::Rates>;
using TriangleLearner = Learner<LaneTable, triangle::UpdateParameters>;
using AnchorLearner = Learner<anchor::Scaffold, anchor::Rates>;
using TexelLearner = Learner<TexturedMesh, TexelRate>;

// Each learner starts with no primitives, and keeps a reference to the workspace.
class TrainingDevice {
 public:
  virtual ~TrainingDevice() = default;

  virtual DeviceReport report() const = 0;

  // Returns a choice of this device for a Renderer. A GPU gives way to the CPU for what it cannot draw.
  virtual DeviceChoice choiceForDrawing() const = 0;

  // Returns how long it has spent on compiling kernels so far.
  virtual double compileSeconds() const { return 0; }

  // Returns how many primitives of a method its memory can train, on views of at most `pixels`.
  virtual size_t mostPrimitives(const TrainSettings& settings, size_t pixels) const = 0;

  virtual std::unique_ptr<GaussianLearner> gaussianLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<TriangleLearner> triangleLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<AnchorLearner> anchorLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<TexelLearner> texelLearner() const = 0;
  virtual std::unique_ptr<FaceRasterizer> faceRasterizer() const = 0;
};

}  // namespace terrazzo::train
