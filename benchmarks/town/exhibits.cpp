#include <algorithm>
#include <array>
#include <numbers>

#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/formats/formats.h"
#include "terrazzo/model/edit/subset.h"
#include "terrazzo/model/edit/transform.h"
#include "town.h"

namespace town {
namespace {

struct Source {
  const char* file;
  size_t splats;
  double height;
};
constexpr std::array<Source, 5> kSources{{{"splats/dog/dog.ply", 15105, 1.1},
                                          {"splats/plant.splat", 113648, 2.2},
                                          {"splats/angel.sog", 71359, 2.4},
                                          {"splats/guitar.compressed.ply", 90854, 1.8},
                                          {"splats/playbot/3_0/meta.json", 31000, 1.5}}};

// The GPU bundle has no room for those files, so there a sample of this one stands in for each.
constexpr const char* kStandIn = "splats/playbot/0_0/meta.json";

Gaussians loadUpright(const std::filesystem::path& file) {
  const Asset asset = loadAsset(file);
  return transformed(std::get<Gaussians>(*asset.parts.front().model), uprightFromWorld(asset.up));
}

// The splats grow, so that they cover as much as the whole model's did.
Gaussians evenSampleOf(const Gaussians& whole, size_t count) {
  std::vector<size_t> kept(count);
  for (size_t i = 0; i < count; ++i) kept[i] = i * whole.size() / count;
  Gaussians sample = subsetOf(whole, kept);
  const float growth = std::log(static_cast<float>(whole.size()) / static_cast<float>(count)) / 2;
  for (Vec3& logScale : sample.logScales) logScale += growth;
  return sample;
}

// Without the strays that any capture has.
Box bulkOf(const Gaussians& splats) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<float> values;
    values.reserve(splats.size());
    for (const Vec3& position : splats.positions) values.push_back(position[axis]);
    std::ranges::sort(values);
    box.min[axis] = values[values.size() / 200];
    box.max[axis] = values[values.size() - 1 - values.size() / 200];
  }
  return box;
}

void setShDegree(Gaussians& splats, int degree) {
  const size_t count = shCoefficientCount(degree);
  std::vector<Vec3> sh(splats.size() * count, Vec3(0));
  for (size_t splat = 0; splat < splats.size(); ++splat)
    std::copy_n(splats.shOf(splat).begin(), std::min(count, splats.shCount()), &sh[splat * count]);
  splats.sh = std::move(sh);
  splats.shDegree = degree;
}

}  // namespace

Exhibits::Exhibits(const std::filesystem::path& data, int shDegree, bool fromOneFile) {
  const Gaussians standIn = fromOneFile ? loadUpright(data / kStandIn) : Gaussians();
  for (const Source& source : kSources) {
    Gaussians splats = fromOneFile ? evenSampleOf(standIn, source.splats) : loadUpright(data / source.file);
    setShDegree(splats, shDegree);
    const Box bulk = bulkOf(splats);
    const double scale = source.height / bulk.size().y;
    const Vec3d foot(bulk.center().x, bulk.min.y, bulk.center().z);
    models_.push_back(
        share(transformed(std::move(splats), composeTransform(-scale * foot, Quatd(1, 0, 0, 0), Vec3d(scale)))));
  }
}

std::vector<Instance> Exhibits::in(const Block& block) const {
  Dice dice(block.seed + 1);
  std::vector<Instance> instances;
  const auto place = [&](const SharedModel& model, int side) {
    const Quatd turn = glm::angleAxis(side * std::numbers::pi / 2, Vec3d(0, 1, 0));
    const Vec3d onPavement(dice.between(-10, 10), kKerb, kPitch / 2 - kHalfRoad - 0.5F);
    instances.push_back({model, composeTransform(Vec3d(block.center()) + turn * onPavement, turn, Vec3d(1))});
  };
  const int side = static_cast<int>(dice.bits() % 4);
  place(models_.front(), side);
  if (dice.chance(0.5F)) place(dice.pick(std::span(models_).subspan(1)), side + 2);
  return instances;
}

}  // namespace town
