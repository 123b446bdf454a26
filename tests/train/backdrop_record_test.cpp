// A run's record of which of its splats form the backdrop.
#include "terrazzo/scene/file/backdrop_record.h"

#include <gtest/gtest.h>

#include <array>

#include "support/files.h"
#include "terrazzo/core/error.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/train/run/run_folder.h"

namespace terrazzo::test {
namespace {

class BackdropRecord : public testing::Test {
 protected:
  // Splats 1 and 3 are the backdrop, and 2 only looks like it. The others differ in opacity, shape or rotation.
  BackdropRecord() {
    splats_.resize(6);
    splats_.positions = {{1, 2, 3}, {25, 0, 0}, {0, 1, 0}, {0, -20.5F, 12.25F}, {0, 0, 1}, {25, 0, 1}};
    for (size_t splat = 0; splat < splats_.size(); ++splat) {
      splats_.logScales[splat] = Vec3(1);
      splats_.rotations[splat] = Quat(1, 0, 0, 0);
      splats_.opacityLogits[splat] = logitFromOpacity(0.95F);
    }
    splats_.opacityLogits[0] = logitFromOpacity(0.5F);
    splats_.logScales[4].y = 0;
    splats_.rotations[5] = Quat(0.8F, 0.6F, 0, 0);
  }

  void save() const { saveBackdropRecord(run_.path(), splats_, std::array{1U, 3U}); }

  using Indices = std::vector<uint32_t>;
  static Indices backdropOf(const std::filesystem::path& run, const Gaussians& splats) {
    return findBackdrop(run / "model.ply", splats);
  }

  TemporaryFolder run_;
  Gaussians splats_;
};

TEST_F(BackdropRecord, LeavesOutSplatsThatOnlyLookLikeBackdrop) {
  save();
  EXPECT_EQ(backdropOf(run_.path(), splats_), (Indices{1, 3}));
}

TEST_F(BackdropRecord, SurvivesReorderingAndDeletingSplats) {
  save();
  EXPECT_EQ(backdropOf(run_.path(), subsetOf(splats_, std::array{3, 5, 4, 2, 0, 1})), (Indices{0, 5}));
  EXPECT_EQ(backdropOf(run_.path(), subsetOf(splats_, std::array{2, 5, 3})), Indices{2});
}

TEST_F(BackdropRecord, CanSayThatThereIsNoBackdrop) {
  saveBackdropRecord(run_.path(), splats_, {});
  EXPECT_EQ(backdropOf(run_.path(), splats_), Indices{});
}

TEST_F(BackdropRecord, FallsBackToShapeAndOpacityIfTheRunHasNone) {
  EXPECT_EQ(backdropOf(run_.path(), splats_), Indices{}) << "The folder is no run yet.";
  run_.write("scene.json", "{}");
  EXPECT_EQ(backdropOf(run_.path(), splats_), (Indices{1, 2, 3}));
}

TEST_F(BackdropRecord, OpensVersion1) {
  EXPECT_EQ(backdropOf(sourcePath("tests/train/files/backdrop-splats-version-1"), splats_), (Indices{1, 3}));
}

TEST_F(BackdropRecord, RefusesDamagedFiles) {
  run_.write(train::RunFolder::kBackdropSplats, "not a record");
  EXPECT_THROW(backdropOf(run_.path(), splats_), FileError);
}

}  // namespace
}  // namespace terrazzo::test
