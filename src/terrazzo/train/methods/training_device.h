// A back end for training. It makes the learner of each method.
#pragma once

#include <memory>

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

  virtual std::unique_ptr<GaussianLearner> gaussianLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<TriangleLearner> triangleLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<AnchorLearner> anchorLearner(const Workspace& workspace) const = 0;
  virtual std::unique_ptr<TexelLearner> texelLearner() const = 0;
  virtual std::unique_ptr<FaceRasterizer> faceRasterizer() const = 0;
};

}  // namespace terrazzo::train
