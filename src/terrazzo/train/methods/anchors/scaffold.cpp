#include "terrazzo/train/methods/anchors/scaffold.h"

#include <algorithm>
#include <cmath>

#include "terrazzo/core/error.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo::train::anchor {
namespace {

float signedUnit(Random& random) { return 2 * random.unit() - 1; }

// Sets the anchor's own logits, so that the mean of its splats has the colour and opacity of `newAnchor`.
void setAppearance(Anchors& model, size_t anchor, const NewAnchor& newAnchor) {
  using namespace decoder;
  constexpr float kDarkest = 0.02F;
  const std::span<float> row = model.rowOf(anchor);
  const Vec3d direction = AnchorDecoder(model, anchor).direction();
  const Outputs colors = run(model, kColor, row, direction);
  const Outputs opacities = newAnchor.opacity ? run(model, kOpacity, row, direction) : Outputs{};
  const auto give = [&](int column, double logit, const double* outputs, int stride) {
    for (int splat = 0; splat < model.splatsEach; ++splat)
      logit -= outputs[ptrdiff_t{stride} * splat] / model.splatsEach;
    row[column] = static_cast<float>(logit);
  };
  for (int channel = 0; channel < 3; ++channel)
    give(kSkipColor + channel, logitFromOpacity(std::clamp(newAnchor.color[channel], kDarkest, 1 - kDarkest)),
         &colors[channel], 3);
  if (newAnchor.opacity) give(kSkipOpacity, std::atanh(*newAnchor.opacity), opacities.data(), 1);
}

template <class Record>
std::span<float> floatsOf(std::vector<Record>& records) {
  return {reinterpret_cast<float*>(records.data()), records.size() * sizeof(Record) / sizeof(float)};
}

}  // namespace

NewAnchor flatAnchor(const Vec3& position, const Vec3& normal, double deviation, const Vec3& color, const Vec3& sight,
                     double opacity) {
  const Vec3 side = anyPerpendicular(normal);
  const Mat3 axes = Mat3(side, glm::cross(normal, side), Vec3(0)) * static_cast<float>(deviation);
  return {position, axes, color, sight, {}, opacity, normal};
}

void Scaffold::adopt(const Anchors& trained) {
  model = trained;
  histories.assign(size(), {.idleSteps = std::numeric_limits<float>::lowest()});
  moments.assign(size() * momentCount(model.rowLength()), 0);
}

void Scaffold::startDecoder(int splatsEach, Random random) {
  using namespace decoder;
  constexpr float kHiddenWeight = 0.25F;
  constexpr float kDirectionWeight = 0.75F;  // for the bias too; a feature soon grows far longer than a unit vector
  constexpr float kOutputWeight = 0.1F;
  constexpr float kFirstOpacity = 0.2F;
  model.splatsEach = splatsEach;
  model.weights.clear();
  for (const Network network : kNetworks) {
    for (int i = 0; i < kHiddenUnits * kWidth; ++i) {
      // The networks start by ignoring an anchor's own logits, so that setting its colour and opacity changes nothing
      // else.
      const bool isOwn = i % kWidth < kSkipLogits;
      model.weights.push_back(
          isOwn ? 0 : signedUnit(random) * (i % kWidth >= kFeatures ? kDirectionWeight : kHiddenWeight));
    }
    for (int output = 0; output < kOutputsEach[network] * splatsEach; ++output) {
      for (int unit = 0; unit < kHiddenUnits; ++unit) model.weights.push_back(kOutputWeight * signedUnit(random));
      model.weights.push_back(network == kOpacity ? kFirstOpacity : 0);
    }
  }
  weightMoments.assign(momentCount(model.weights.size()), 0);
}

void Scaffold::add(const NewAnchor& newAnchor, int level, Random& random) {
  constexpr double kScalePerSpread = 1.2;  // the networks begin by halving it
  constexpr double kBackdropScale = 2;     // leaves no gaps
  constexpr double kFarthestOffset = 1.2;  // in deviations
  constexpr double kThinnest = 0.15;       // of a splat's width
  const size_t anchor = size();
  model.resize(anchor + 1);
  histories.emplace_back();
  moments.resize(size() * momentCount(model.rowLength()));
  model.positions[anchor] = newAnchor.position;
  model.levels[anchor] = level;
  model.sights[anchor] = newAnchor.sight;
  const std::span<float> row = model.rowOf(anchor);
  if (newAnchor.parent) std::ranges::copy(model.rowOf(*newAnchor.parent).first(decoder::kFeatures), row.begin());
  setAppearance(model, anchor, newAnchor);

  const Vec3 lengths(glm::length(newAnchor.axes[0]), glm::length(newAnchor.axes[1]), glm::length(newAnchor.axes[2]));
  const float longest = std::max({lengths.x, lengths.y, lengths.z});
  const float middle = lengths.x + lengths.y + lengths.z - longest - std::min({lengths.x, lengths.y, lengths.z});
  const float spread = std::sqrt(longest * std::max(middle, longest / 100));
  row[Anchors::kLogSpread] = std::log(spread);
  for (int axis = 0; axis < 3; ++axis) {
    const double width = std::sqrt(std::max(kThinnest * kThinnest, 1.0 - std::pow(newAnchor.thinAlong[axis], 2)));
    row[Anchors::kLogScale + axis] =
        static_cast<float>(std::log(spread * width * (level == 0 ? kBackdropScale : kScalePerSpread)));
  }
  for (int splat = 0; splat < model.splatsEach; ++splat) {
    const Vec3 offset = newAnchor.axes * Vec3{signedUnit(random), signedUnit(random), signedUnit(random)} *
                        static_cast<float>(kFarthestOffset / spread);
    for (int axis = 0; axis < 3; ++axis) row[Anchors::kOffsets + 3 * splat + axis] = offset[axis];
  }
}

void Scaffold::sortSpatially(std::span<const size_t> anchors) {
  std::vector<Vec3> positions;
  for (const size_t anchor : anchors) positions.push_back(model.positions[anchor]);
  std::vector<size_t> order;
  for (const uint32_t index : spatialOrder(positions, kLanes)) order.push_back(anchors[index]);

  const size_t length = momentCount(model.rowLength());
  std::vector<History> newHistories(order.size());
  std::vector<float> newMoments(order.size() * length);
  for (size_t i = 0; i < order.size(); ++i) {
    newHistories[i] = histories[order[i]];
    std::copy_n(momentsOf(order[i]), length, &newMoments[i * length]);
  }
  histories = std::move(newHistories);
  moments = std::move(newMoments);
  model = model.picked(order);
}

void Scaffold::serialize(Archive& archive) {
  size_t count = size();
  archive.length("anchors", count, momentCount(model.rowLength()) * sizeof(float));
  model.resize(count);
  histories.resize(count);
  moments.resize(count * momentCount(model.rowLength()));
  archive.floats("anchors.cell", {&coarsestCell, 1});
  archive.floats("anchors.positions", floatsOf(model.positions));
  archive.bytes("anchors.levels", model.levels);
  archive.floats("anchors.sights", floatsOf(model.sights));
  archive.floats("anchors.rows", model.rows);
  archive.floats("anchors.histories", floatsOf(histories));
  archive.floats("anchors.moments", moments);
  archive.floats("decoder.weights", model.weights);
  archive.floats("decoder.moments", weightMoments);
  validateAnchors(model);
  if (!(coarsestCell > 0)) throw Error("is damaged at 'anchors.cell'");
}

Octree::Octree(const Scaffold& scaffold, std::span<const size_t> anchors) : scaffold_(scaffold) {
  for (const size_t anchor : anchors) take(scaffold.model.positions[anchor], scaffold.model.levels[anchor]);
}

bool Octree::take(const Vec3& position, int level) {
  const size_t before = levels_[level].size();
  return levels_[level].add(cellAt(Vec3d(position) / std::ldexp(double{scaffold_.coarsestCell}, 1 - level))) == before;
}

std::optional<int> Octree::claim(const Vec3& position, double distance) {
  for (int level = 1; level <= Anchors::kFinestLevel && levelOpacity(scaffold_.model, level, distance) >= 1; ++level) {
    if (take(position, level)) return level;
  }
  return std::nullopt;
}

}  // namespace terrazzo::train::anchor
