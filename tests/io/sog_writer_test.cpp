#include <random>

#include "io/splat_files.h"
#include "support/files.h"
#include "support/matchers.h"
#include "support/random_scene.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/formats/sog/k_means.h"
#include "terrazzo/io/formats/sog/quantizer.h"

namespace terrazzo::test {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

Saved save(const fs::path& path, const Gaussians& splats) {
  return saveModels(path, std::vector<Instance>{{share(splats)}});
}

size_t nearestTo(const Vec3& point, const std::vector<Vec3>& points) {
  return std::ranges::min_element(points, {}, [&](const Vec3& other) { return gap(point, other); }) - points.begin();
}

double largestError(const sog::Rows& rows, const sog::Clusters& clusters) {
  double largest = 0;
  for (size_t row = 0; row < clusters.labels.size(); ++row) {
    for (size_t i = 0; i < rows.dimensions; ++i) {
      const float centroid = clusters.centroids.at(clusters.labels[row] * rows.dimensions + i);
      largest = std::max<double>(largest, std::abs(centroid - rows[row][i]));
    }
  }
  return largest;
}

// Five points within 0.001 of each of `count` places that are at least 1 apart.
std::vector<float> heaps(int count) {
  std::mt19937 random(1);
  std::vector<float> values;
  for (int point = 0; point < 5 * count; ++point) {
    for (const int digit : {point % count % 16, point % count / 16 % 16, point % count / 256}) {
      values.push_back(digit + random() % 1000 * 1e-6F);
    }
  }
  return values;
}

TEST(KMeans, FindsSeparateHeapsWithEveryInstructionSet) {
  const std::vector<float> values = heaps(43);
  const sog::Rows rows{values.data(), 3, 3};
  for (const std::string& target : simdTargets()) {
    useSimdTarget(target);
    EXPECT_LT(largestError(rows, sog::kMeans(rows, std::vector<float>(5 * 43, 1), 43)), 0.001) << target;
  }
  useSimdTarget(simdTargets().front());
}

TEST(KMeans, SharesManyCentroidsAmongCellsAndTellsOfProgress) {
  const std::vector<float> values = heaps(1500);
  const sog::Rows rows{values.data(), 3, 3};
  ProgressState last;
  const sog::Clusters clusters =
      sog::kMeans(rows, std::vector<float>(7500, 1), 2048, [&](const ProgressState& state) { last = state; });
  EXPECT_LE(clusters.centroids.size(), 3 * 2048);
  EXPECT_LT(largestError(rows, clusters), 0.001);
  EXPECT_GT(last.total, 1);
  EXPECT_EQ(last.done, last.total);
}

TEST(KMeans, ACentroidIsAWeightedMeanAndEqualRowsAreKeptExactly) {
  const std::vector<float> values{0.1F, 0.1F, 8.1F, 0.1F};
  const std::vector<float> weights{1, 1, 5, 1};
  EXPECT_THAT(sog::kMeans({values.data(), 1, 1}, weights, 1).centroids, ElementsAre(testing::FloatEq(5.1F)));
  const sog::Clusters two = sog::kMeans({values.data(), 1, 1}, weights, 2);
  EXPECT_THAT(two.centroids, ElementsAre(0.1F, 8.1F));
  EXPECT_THAT(two.labels, ElementsAre(0, 0, 1, 0));
}

TEST(Quantizer, MergesThePairThatCostsLeast) {
  sog::Histogram histogram;
  for (int i = 0; i < 257; ++i) histogram.add(i / 16.0F - 8, i == 100 || i == 101 ? 1 : 2);
  const sog::Quantizer quantizer(histogram);
  for (int i = 0; i < 257; ++i) {
    const float expected = (i == 100 || i == 101 ? 100.5F : i) / 16 - 8;
    EXPECT_EQ(quantizer.levels()[quantizer.byteOf(i / 16.0F - 8)], expected);
  }
}

TEST(SogWriter, RoundTripsWithinItsSteps) {
  const TemporaryFolder folder;
  for (uint32_t seed = 0; seed < 8; ++seed) {
    Gaussians splats = randomGaussians(seed, 1 + 37 * seed, seed % 4);
    splats.antialiased = seed % 3 == 0;
    const fs::path path = folder / (seed % 2 == 0 ? "a.SOG" : "meta.json");
    EXPECT_THAT(save(path, splats).warnings, ElementsAre());
    const Gaussians read = loadSplats(path);
    ASSERT_EQ(read.size(), splats.size());
    ASSERT_EQ(read.shDegree, splats.shDegree);
    EXPECT_EQ(read.antialiased, splats.antialiased);
    for (size_t splat = 0; splat < splats.size(); ++splat) {
      const size_t match = nearestTo(splats.positions[splat], read.positions);
      ASSERT_LT(gap(read.positions[match], splats.positions[splat]), 5e-5);
      ASSERT_LT(gap(read.logScales[match], splats.logScales[splat]), 0.1);
      ASSERT_GT(std::abs(glm::dot(read.rotations[match], glm::normalize(splats.rotations[splat]))), 0.9999);
      ASSERT_NEAR(opacityFromLogit(read.opacityLogits[match]), opacityFromLogit(splats.opacityLogits[splat]), 0.002);
      for (size_t i = 0; i < splats.shCount(); ++i) ASSERT_LT(gap(read.shOf(match)[i], splats.shOf(splat)[i]), 0.05);
    }
  }
}

TEST(SogWriter, TheBytesDoNotDependOnThreads) {
  const TemporaryFolder folder;
  const Gaussians splats = randomGaussians(1, 5000, 1);
  withThreads(1, [&] { save(folder / "1.sog", splats); });
  withThreads(3, [&] { save(folder / "3.sog", splats); });
  EXPECT_TRUE(std::ranges::equal(InputFile(folder / "1.sog").bytes(), InputFile(folder / "3.sog").bytes()));
}

TEST(SogWriter, ReportsClippedValuesAndCoarsePositions) {
  const TemporaryFolder folder;
  Gaussians splats = randomGaussians(1, 50, 1);
  splats.logScales[0].z = -kInfinity;
  splats.shOf(1)[0] = {1e30F, -1e30F, 0};
  splats.shOf(2)[3].x = 500;
  EXPECT_THAT(save(folder / "a.sog", splats).clipped, ElementsAre(Pair("color", 2), Pair("scale", 1), Pair("sh", 1)));
  EXPECT_EQ(loadSplats(folder / "a.sog").size(), 50);

  splats = randomGaussians(1, 50, 0);
  for (size_t splat = 0; splat < splats.size(); ++splat) splats.positions[splat] *= 1e6F;
  EXPECT_THAT(save(folder / "a.sog", splats).warnings, ElementsAre(HasSubstr("by more than their size")));
}

TEST(SogWriter, ModelsCanShareAFolderAndBeEmpty) {
  const TemporaryFolder folder;
  EXPECT_EQ(save(folder / "a.meta.json", randomGaussians(1, 3, 0)).files.size(), 6);
  EXPECT_EQ(save(folder / "b.meta.json", randomGaussians(1, 0, 2)).files.size(), 8);
  EXPECT_EQ(loadSplats(folder / "a.meta.json").positions.size(), 3);
  EXPECT_EQ(loadSplats(folder / "b.meta.json").size(), 0);
  EXPECT_TRUE(fs::exists(folder / "a.scales.webp") && fs::exists(folder / "b.scales.webp"));
}

}  // namespace
}  // namespace terrazzo::test
