#include "terrazzo/train/methods/anchors/densification.h"

#include <algorithm>

#include "terrazzo/model/anchors/decoder.h"

namespace terrazzo::train::anchor {
namespace {

constexpr size_t kMostPerProxyCell = 8;

// Updates each anchor's count of idle steps, and returns the anchors that are kept.
std::vector<size_t> prune(const Round& round, Scaffold& scaffold) {
  constexpr float kIdleArea = 0.5F;  // in pixels
  std::vector<size_t> kept;
  for (size_t anchor = 0; anchor < scaffold.size(); ++anchor) {
    History& history = scaffold.histories[anchor];
    const int level = scaffold.model.levels[anchor];
    const bool isExcused = level == 0 || (level > 1 && !round.withAllLevels);
    history.idleSteps =
        isExcused || history.largestArea > kIdleArea ? 0 : history.idleSteps + round.densification.steps;
    if (history.idleSteps <= round.densification.maxIdleSteps) kept.push_back(anchor);
  }
  return kept;
}

// Returns the worst gap of each cell, ranked by the light that passes all of the cell's gaps. So near walls, which fill
// many patches, come first.
std::vector<ProxySite> worstOfEachCell(std::vector<ProxySite> gaps, double side) {
  std::ranges::stable_sort(gaps, std::greater<>(), &ProxySite::error);
  CellIndex cells;
  std::vector<ProxySite> worst;
  for (const ProxySite& gap : gaps) {
    const size_t cell = cells.add(cellAt(gap.position / side));
    if (cell == worst.size()) {
      worst.push_back(gap);
    } else {
      worst[cell].error += gap.error;
    }
  }
  std::ranges::stable_sort(worst, std::greater<>(), &ProxySite::error);
  return worst;
}

// Adds up to `most` broad, opaque anchors just behind the proxy, where they cover nothing that was learned.
void fillGaps(Round& round, size_t most, Octree& octree, Scaffold& scaffold) {
  constexpr double kCellsAcross = 2.5;
  constexpr double kWidest = 3;  // times the cell's side
  constexpr double kDeviationsAcross = 1.5;
  constexpr double kSunk = 0.2;  // in deviations; much deeper, and the proxy would cull them
  constexpr double kOpacityInGaps = 0.9;
  const double side = kCellsAcross * round.proxyCell;
  const size_t end = scaffold.size() + most;
  for (const ProxySite& gap : worstOfEachCell(std::move(round.gaps), side)) {
    if (scaffold.size() == end) return;
    const double deviation = std::clamp(gap.side, side, kWidest * side) / kDeviationsAcross;
    const Vec3d position = gap.position - glm::faceforward(gap.normal, gap.ray, gap.normal) * (kSunk * deviation);
    const std::optional<int> level = octree.claim(position, glm::length(gap.ray));
    if (!level) continue;
    scaffold.add(flatAnchor(position, gap.normal, deviation, gap.color, glm::normalize(gap.ray), kOpacityInGaps),
                 *level, round.random);
    // It is never pruned, even if no photograph shows it.
    scaffold.histories.back().idleSteps = std::numeric_limits<float>::lowest();
  }
}

// Adds up to `most` anchors, at the sites with the largest errors.
void densifyOnProxy(Round& round, std::span<const size_t> kept, size_t most, Octree& octree, Scaffold& scaffold) {
  constexpr double kDeviationsPerPatch = 4;
  constexpr double kWidestPatch = 2;  // in cells; a patch seen from afar must not block the cameras near it
  if (round.sites.empty()) return;
  CellIndex cells;
  std::vector<size_t> counts;
  const auto countAt = [&](const Vec3d& position) -> size_t& {
    const uint32_t cell = cells.add(cellAt(position / round.proxyCell));
    counts.resize(cells.size());
    return counts[cell];
  };
  for (const size_t anchor : kept) ++countAt(scaffold.model.positions[anchor]);

  std::ranges::stable_sort(round.sites, std::greater<>(), &ProxySite::error);
  const size_t end = scaffold.size() + most;
  for (const ProxySite& site : round.sites) {
    if (scaffold.size() == end) return;
    size_t& count = countAt(site.position);
    const std::optional<int> level =
        count < kMostPerProxyCell ? octree.claim(site.position, glm::length(site.ray)) : std::nullopt;
    if (!level) continue;
    ++count;
    const double deviation = std::min(site.side, kWidestPatch * round.proxyCell) / kDeviationsPerPatch;
    scaffold.add(
        flatAnchor(site.position, site.normal, deviation, site.color, glm::normalize(site.ray), kOpacityOnProxy),
        *level, round.random);
  }
}

Vec3 splatPosition(const Anchors& model, size_t anchor, size_t splat) {
  return model.positions[anchor] + std::exp(model.rowOf(anchor)[Anchors::kLogSpread]) *
                                       model.vectorAt(anchor, Anchors::kOffsets + 3 * static_cast<int>(splat));
}

// Adds up to `most` anchors, on the splats with the highest scores.
void densifyOnSplats(Round& round, std::span<const size_t> kept, size_t most, Octree& octree, Scaffold& scaffold) {
  const size_t each = scaffold.model.splatsEach;
  std::vector<std::pair<float, size_t>> ranked;  // each score, and its anchor * each + splat
  for (const size_t anchor : kept) {
    for (size_t splat = 0; splat < each && scaffold.model.levels[anchor] > 0; ++splat) {
      if (const float score = scaffold.histories[anchor].scores[splat]; score > 0)
        ranked.emplace_back(score, anchor * each + splat);
    }
  }
  std::ranges::make_heap(ranked);
  Gaussians splats;
  splats.resize(each);
  for (const size_t end = scaffold.size() + most; scaffold.size() < end && !ranked.empty(); ranked.pop_back()) {
    std::ranges::pop_heap(ranked);
    const size_t parent = ranked.back().second / each;
    const size_t splat = ranked.back().second % each;
    const std::optional<int> level =
        octree.claim(splatPosition(scaffold.model, parent, splat), scaffold.histories[parent].distance);
    if (!level) continue;
    AnchorDecoder(scaffold.model, parent).store(splats, 0);
    scaffold.add({splats.positions[splat], splats.axes(splat), colorFromDc(splats.sh[splat]),
                  scaffold.model.sights[parent], parent},
                 *level, round.random);
  }
}

}  // namespace

void densify(Round round, Scaffold& scaffold) {
  std::vector<size_t> kept = prune(round, scaffold);
  if (kept.empty()) return;  // an empty model could never recover
  const size_t room = round.densification.roomForNew(kept.size());
  const size_t firstNew = scaffold.size();
  Octree octree(scaffold, kept);
  densifyOnProxy(round, kept, room, octree, scaffold);
  densifyOnSplats(round, kept, room - (scaffold.size() - firstNew), octree, scaffold);
  const size_t count = kept.size() + scaffold.size() - firstNew;
  fillGaps(round, round.budget - std::min(round.budget, count), octree, scaffold);
  for (size_t anchor = firstNew; anchor < scaffold.size(); ++anchor) kept.push_back(anchor);
  scaffold.sortSpatially(kept);
  for (History& history : scaffold.histories) {
    history.largestArea = 0;
    history.scores = {};
  }
}

}  // namespace terrazzo::train::anchor
