// What the methods that learn Gaussians and triangle splats share: their table, learning rates and densification
// schedule.
#pragma once

#include <cassert>

#include "terrazzo/train/methods/learner.h"
#include "terrazzo/train/methods/method.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train::splat {

// Returns the learning rates that suit Gaussians in this step.
Rates ratesFor(const StepRequest& request, const Workspace& workspace);

// Copies opacities and SH coefficients, and leaves the shapes to the caller.
template <Splats Result>
Result withAppearance(const LaneTable& table, size_t firstSh, int shDegree) {
  Result splats{.shDegree = shDegree};
  splats.resize(table.rows());
  for (size_t row = 0; row < table.rows(); ++row) {
    splats.opacityLogits[row] = table.at(row, kLogit);
    for (size_t k = 0; k < splats.shCount(); ++k) splats.shOf(row)[k] = table.vectorAt(row, firstSh + 3 * k);
  }
  return splats;
}

// The reverse of withAppearance(), into an empty table. SH that it has no columns for are left out.
void copyAppearance(const Splats auto& splats, size_t firstSh, LaneTable& table) {
  const size_t terms = std::min<size_t>(splats.shCount(), (table.columns() - firstSh) / 3);
  table.resize(splats.size());
  for (size_t row = 0; row < splats.size(); ++row) {
    table.at(row, kLogit) = splats.opacityLogits[row];
    for (size_t k = 0; k < terms; ++k) table.setVector(row, firstSh + 3 * k, splats.shOf(row)[k]);
  }
}

// `Parameters` is what the learner takes in each step.
template <class Parameters>
class SplatMethod : public Method {
 public:
  void start(std::span<const InitialPoint> initialPoints) final { startFrom({}, initialPoints); }

  void startFrom(const InitialModel& initial, std::span<const InitialPoint> more) final {
    learner_->edit([&](LaneTable& table) {
      assert(table.rows() == 0);
      if (initial.model) copyModel(*initial.model, table);
      const size_t first = table.rows();
      for (size_t row = 0; row < first; ++row) table.at(row, kIdleSteps) = initial.keepsUnseen ? kNeverShown : 0;
      for (const uint32_t row : initial.backdrop) table.at(row, kBackdrop) = 1;
      table.resize(first + more.size());
      for (size_t row = first; const InitialPoint& point : more) {
        table.setVector(row, kPosition, point.position);
        table.at(row, kBackdrop) = point.isBackdrop ? 1 : 0;
        table.at(row, kIdleSteps) = point.isUnseen ? kNeverShown : 0;
        table.setVector(row, firstSh_, dcFromColor(point.color));
        startShape(point, row++, table);
      }
      sortSpatially({}, 0, table);
    });
    schedule_.initialPoints = count();
  }

  void serialize(Archive& archive) override {
    learner_->edit([&](LaneTable& table) { archive.table(tableName_, table); });
    schedule_.serialize(archive);
  }

  StepResult step(const StepRequest& request) override {
    StepResult result = learner_->step(request, parametersFor(ratesFor(request, workspace_), request.stage));
    if (const std::optional<Densification> round = schedule_.due(request.stage, workspace_.views))
      learner_->editShapes([&](LaneTable& table) { densify(*round, request.stage, table); });
    return result;
  }

  void releaseWorkingMemory() final { learner_->releaseWorkingMemory(); }
  size_t count() const final { return learner_->count(); }
  std::vector<uint32_t> backdropSplats() const final { return backdropRows(learner_->read()); }

 protected:
  SplatMethod(const Workspace& workspace, std::unique_ptr<Learner<LaneTable, Parameters>> learner,
              const char* tableName, size_t firstSh)
      : workspace_(workspace), learner_(std::move(learner)), tableName_(tableName), firstSh_(firstSh) {}

  // Gives the empty table a row for each splat.
  virtual void copyModel(const Model& model, LaneTable& table) const = 0;

  // Sets the row's shape and opacity. Its position and colour are set already.
  virtual void startShape(const InitialPoint& point, size_t row, LaneTable& table) const = 0;
  virtual Parameters parametersFor(const Rates& rates, const Stage& stage) const = 0;
  virtual void densify(const Densification& round, const Stage& stage, LaneTable& table) = 0;

  const Workspace& workspace() const { return workspace_; }
  Learner<LaneTable, Parameters>& learner() const { return *learner_; }

 private:
  const Workspace& workspace_;
  std::unique_ptr<Learner<LaneTable, Parameters>> learner_;
  const char* tableName_;  // in a checkpoint
  size_t firstSh_;         // the table's first column of SH
  DensificationSchedule schedule_;
};

}  // namespace terrazzo::train::splat
