// The parts of a CPU step that are arranged for many threads, on inputs that are large enough for several tasks.
#include <gtest/gtest.h>

#include <map>
#include <mutex>
#include <numeric>

#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/render/cpu/backward/differentiable_renderer.h"
#include "terrazzo/train/methods/splats/columns.h"
#include "terrazzo/train/methods/splats/densification.h"
#include "terrazzo/train/run/random.h"

namespace terrazzo::test {
namespace {

TEST(PartialSumStore, AddsUpInTheOrderOfTheBinsWhicheverWorkerMadeThem) {
  constexpr size_t kGroups = 2 * cpu::PartialSumStore::kGroupsPerChunk + 3;
  constexpr int kCount = cpu::sum::kPlainGaussianCount;
  constexpr size_t kBins = 12;
  train::Random random(1, train::Random::kShapes, 0);
  std::vector<std::vector<std::pair<int32_t, float>>> bins(kBins);
  std::map<int32_t, float> expected;
  for (size_t bin = 1; bin < kBins; ++bin) {
    for (int i = 0; i < 900; ++i) {
      const auto slot = static_cast<int32_t>(random.next() % (kGroups * kLanes));
      if (slot / kLanes % 5 == 0) continue;
      expected[slot] += bins[bin].emplace_back(slot, std::exp(20 * random.unit())).second;
    }
  }

  cpu::PartialSumStore store;
  std::map<int32_t, float> found;
  withThreads(3, [&] { store.reset(kGroups, kCount); });
  for (const uint32_t bin : random.permutation(kBins)) {
    store.addBin(bin, static_cast<int>(random.next() % 3), [&](cpu::PartialSums& partials) {
      for (const auto& [slot, value] : bins[bin]) {
        partials.slots.add() = slot;
        std::fill_n(&partials.sums.add(kCount), kCount, value);
      }
    });
  }
  for (size_t chunk = 0; chunk < store.chunks(); ++chunk) {
    for (const cpu::ShownGroup& shown : store.addUp(chunk, 1)) {
      EXPECT_NE(shown.group % 5, 0);
      for (int lane = 0; lane < kLanes; ++lane) {
        const float total = shown.sums[(lane + 1) * kCount - 1];
        if (total != 0) found[static_cast<int32_t>(shown.group) * kLanes + lane] = total;
      }
    }
  }
  EXPECT_EQ(found, expected);
}

class BackwardPassOfManySplats : public testing::Test {
 protected:
  static constexpr int kWidth = 150;
  static constexpr int kHeight = 90;

  // The learned splats begin within the second chunk of slots, after the fixed ones.
  std::map<uint32_t, FloatLanes> opacityGradients(int threads) const {
    std::map<uint32_t, FloatLanes> byGroup;
    std::mutex mutex;
    withThreads(threads, [&] {
      cpu::DifferentiableRenderer renderer;
      renderer.draw({&packed, Vec3d(0, 0, 2.5), 0, 1e-4}, fixed, frontCamera(kWidth, kHeight), cpu::Detail::Depth);
      renderer.backward(gradient, [&](const cpu::SplatGradient& group) {
        const std::lock_guard lock(mutex);
        EXPECT_TRUE(byGroup.emplace(group.group, group.logOpacity).second);
      });
    });
    return byGroup;
  }

  const PackedSplats packed{randomGaussians(1, 4000, 0)};
  const DrawList fixed{{{share(randomGaussians(2, 1500, 0)), translation({0, 0, 3})}}};
  cpu::FrameGradient gradient{{kWidth, kHeight, 4}, {kWidth, kHeight, 1}};
};

TEST_F(BackwardPassOfManySplats, HasTheSameBitsWithAnyNumberOfThreads) {
  std::ranges::fill(gradient.color.values, 1);
  const std::map<uint32_t, FloatLanes> expected = opacityGradients(1);
  EXPECT_GT(expected.size(), 3 * cpu::PartialSumStore::kGroupsPerChunk);
  EXPECT_EQ(opacityGradients(2), expected);
  EXPECT_EQ(opacityGradients(16), expected);
}

TEST_F(BackwardPassOfManySplats, SkipsOnlyWhatHasNoGradientIfThatIsSparse) {
  *gradient.depth.pixel(60, 40) = 1;
  *gradient.depth.pixel(85, 50) = -1;
  const std::map<uint32_t, FloatLanes> expected = opacityGradients(1);
  gradient.isSparseDepth = true;
  std::map<uint32_t, FloatLanes> found = opacityGradients(1);
  EXPECT_LT(found.size(), expected.size() / 2);
  double total = 0;
  for (const auto& [group, lanes] : expected) {
    for (int lane = 0; lane < kLanes; ++lane) {
      EXPECT_NEAR(found[group][lane], lanes[lane], 1e-4);
      total += std::abs(lanes[lane]);
    }
  }
  EXPECT_GT(total, 0.01);
}

TEST(SpareLayer, GivesTheLargestImageItsMemoryBack) {
  cpu::SpareLayer spare;
  FloatImage layer;
  spare.fit(layer, true, 40, 30, 2);
  layer.values.back() = 7;
  spare.fit(layer, true, 4, 3, 2);
  EXPECT_EQ(layer, FloatImage(4, 3, 2));
  spare.fit(layer, false, 4, 3, 2);
  EXPECT_TRUE(layer.empty());
  spare.fit(layer, true, 30, 40, 2);
  EXPECT_EQ(layer.width, 30);
  EXPECT_EQ(layer.values.back(), 7);
}

TEST(LaneTable, ReordersOnlyTheColumnsThatMove) {
  constexpr size_t kRows = 9001;
  constexpr size_t kColumns = 21;
  std::vector<uint32_t> sources = train::Random(2, train::Random::kShapes, 0).permutation(kRows);
  sources.resize(kRows - 30);
  train::LaneTable table(kColumns);
  table.resize(kRows);
  for (size_t i = 0; i < kRows * kColumns; ++i) table.at(i / kColumns, i % kColumns) = static_cast<float>(i);
  std::vector<size_t> moved(kColumns - 2);
  std::iota(moved.begin(), moved.end(), 2);
  table.moveOnly(moved);
  table.reorder(sources);
  ASSERT_EQ(table.rows(), sources.size());
  for (size_t row = 0; row < table.groups() * kLanes; ++row) {
    for (size_t column = 0; column < kColumns; ++column) {
      const size_t expected = row >= table.rows() ? 0 : (column < 2 ? row : sources[row]) * kColumns + column;
      ASSERT_EQ(table.at(row, column), expected) << row << ", " << column;
    }
  }
}

TEST(Densification, ChoosesTheHighestScoresEvenIfASampleMisleads) {
  constexpr size_t kRows = 20000;
  train::LaneTable table(train::splat::kCommonColumns);
  table.resize(kRows);
  std::vector<uint32_t> rows(kRows);
  std::iota(rows.begin(), rows.end(), 0);
  for (const size_t period : {1, 7, 61}) {
    const auto scoreOf = [&](size_t row) {
      return static_cast<float>(row - row % 3 + (row % period == 0 ? kRows : 1));
    };
    std::vector<uint32_t> expected = rows;
    std::ranges::stable_sort(expected, std::greater<>(), scoreOf);
    expected.resize(500);
    EXPECT_EQ(train::splat::highestScoring(rows, expected.size(), scoreOf, table), expected) << period;
  }
}

}  // namespace
}  // namespace terrazzo::test
