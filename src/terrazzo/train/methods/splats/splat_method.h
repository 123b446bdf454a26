// What the methods that learn splats share: the table, its packed copy, the renderer, and when to grow.
#pragma once

#include <optional>

#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/growth.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::splat {

class SplatMethod : public Method {
 public:
  void start(std::span<const Seed> seeds) final;
  void keep(Archive& archive) override;
  const Frame& draw(const Camera& camera, const Stage& stage, cpu::Detail detail) override;
  cpu::MotionGradient learn(const cpu::FrameGradient& gradient, const Stage& stage) final;
  void dropWorkingMemory() final;
  size_t count() const final { return table_.rows(); }

 protected:
  struct Kind {
    const char* name;  // of its table in a checkpoint
    SplatShape shape;
    size_t firstSh;
    void (*pack)(const LaneTable&, size_t, PackedSplats&);
  };

  SplatMethod(const Workspace& workspace, const Kind& kind);

  // Its position and colour are set already.
  virtual void startShape(const Seed& seed, size_t row) = 0;
  // What takes the step on each group. `rates` suit Gaussians.
  virtual cpu::SplatLearner learner(const Rates& rates, const Stage& stage, PackedSplats& packed) = 0;
  virtual void grow(const Growth& growth, const Stage& stage) = 0;

  // Sets all but the shapes.
  template <Splats Result>
  Result withLooks() const {
    Result splats{.shDegree = workspace_.settings.learnedShDegree()};
    splats.resize(table_.rows());
    for (size_t row = 0; row < table_.rows(); ++row) {
      splats.opacityLogits[row] = table_.at(row, kLogit);
      for (size_t k = 0; k < splats.shCount(); ++k) splats.shOf(row)[k] = table_.vectorAt(row, kind_.firstSh + 3 * k);
    }
    return splats;
  }

  const Workspace& workspace() const { return workspace_; }
  LaneTable& table() { return table_; }
  const LaneTable& table() const { return table_; }

 private:
  Rates ratesAt(const Stage& stage) const;
  void packAll();

  const Workspace& workspace_;
  Kind kind_;
  LaneTable table_;
  GrowthRounds rounds_;

  std::optional<PackedSplats> packed_;
  cpu::DifferentiableRenderer renderer_;
  double focal_ = 1;  // of the last frame
};

}  // namespace terrazzo::train::splat
