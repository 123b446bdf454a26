// Chooses the spacing of each face's texels, by algorithm 1 of "Mesh-Learner".
#pragma once

#include "terrazzo/model/sh_texture/texel_grid.h"
#include "terrazzo/train/methods/sh_mesh/survey.h"

namespace terrazzo::train {

// Faces start coarse. In each round they are trained and then scored. A face that scores better than at its last
// spacing gets a finer one. A face that does not gets one more round, and then returns to its last spacing for good.
class SpacingSearch {
 public:
  // `surveyed` must outlive it. Throws Error if the budget is under one texel a face.
  SpacingSearch(const SurveyedMesh& surveyed, const Workspace& workspace);

  std::vector<TexelGrid> grids() const;

  // Returns whether the next call of advance() will read its residuals.
  bool isScoring() const { return isOver_ == 0 && phase_ % 2 == 1; }

  // Call this after each step. Returns whether the grids have changed.
  bool advance(std::span<const FaceResidual> residuals, const Stage& stage);

  void serialize(Archive& archive);

 private:
  struct Face {
    double spacing = 0;
    double finest = 0;
    double former = 0;  // the previous spacing; 0 before the first change
    double formerPsnr = 0;
    double formerVariance = 0;
    double retries = 0;
    double isDone = 0;

    // These are sums over the views of this round, each weighted by its pixels.
    double pixels = 0;
    double psnr = 0;
    double squaredPsnr = 0;
    double squaredError = 0;
  };

  TexelGrid gridOf(size_t face, double spacing) const;
  size_t texelCount() const;
  void fitBudget();
  void score(std::span<const FaceResidual> residuals);
  bool deservesFiner(Face& face) const;
  void endRound(bool isLast);

  const Mesh& mesh_;
  size_t views_;
  size_t budget_;
  std::vector<Face> faces_;
  size_t phase_ = 0;      // even phases only train, and odd ones also score
  size_t phaseStep_ = 0;  // the step at which the phase began
  double phaseProgress_ = 0;
  size_t isOver_ = 0;
};

}  // namespace terrazzo::train
