#include "terrazzo/render/reference/blend.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace terrazzo::reference {
namespace {

// The share of a pixel's light that the meshes alone would stop at one fragment, or let through to the background.
struct Stop {
  const Fragment* fragment = nullptr;  // null for the background
  double depth = kInfinity;
  double weight = 0;
  double depthSum = 0;       // over its samples, by their weights
  double throughSplats = 1;  // the transmittance of the splats in front of it

  bool shows() const { return fragment != nullptr && fragment->precedence != Precedence::DepthBuffer; }
};

// Depths that are equal as floats tie, so that rounding does not shuffle things that lie in one plane.
auto orderOf(double depth, const Stop& stop) { return std::pair(static_cast<float>(depth), stop.fragment->precedence); }

// Blends the fragments front to back in each sample. The stops come from near to far, with the background last.
std::vector<Stop> stopsOf(const std::vector<Fragment>& fragments) {
  std::vector<Stop> stops;
  stops.reserve(fragments.size() + 1);
  for (const Fragment& fragment : fragments) stops.push_back({&fragment, fragment.centerDepth});
  Stop background;
  for (int s = 0; s < kSamples; ++s) {
    std::vector<Stop*> covering;
    for (Stop& stop : stops) {
      if (stop.fragment->depths[s] > 0) covering.push_back(&stop);
    }
    std::ranges::stable_sort(covering, {}, [s](const Stop* stop) { return orderOf(stop->fragment->depths[s], *stop); });
    double left = 1.0 / kSamples;
    for (Stop* stop : covering) {
      const double weight = left * stop->fragment->alpha;
      stop->weight += weight;
      stop->depthSum += weight * stop->fragment->depths[s];
      left -= weight;
    }
    background.weight += left;
  }
  std::erase_if(stops, [](const Stop& stop) { return stop.weight == 0; });
  std::ranges::stable_sort(stops, {}, [](const Stop& stop) { return orderOf(stop.depth, stop); });
  stops.push_back(background);
  return stops;
}

// Returns the share of a splat that lies in front of a depth.
double shareInFront(const SplatFragment& splat, double depth) {
  const double gap = depth * kTieRatio - splat.depth;
  if (depth * kTieRatio >= splat.farthest || gap >= kGaussianReach * splat.deviation) return 1;
  if (depth * kTieRatio < splat.nearest || gap <= -kGaussianReach * splat.deviation) return 0;
  return std::erfc(-gap / splat.deviation / std::numbers::sqrt2) / 2;
}

void addSplat(const SplatFragment& splat, std::vector<Stop>& stops, Pixel& pixel) {
  double before = 0;  // the light that reaches any of the splat
  double weight = 0;
  double depthSum = 0;
  for (Stop& stop : stops) {
    const double share = shareInFront(splat, stop.depth);
    const double light = stop.weight * stop.throughSplats;
    if (share > 0) before += light;
    weight += light * share * splat.alpha;
    depthSum += light * share * splat.alpha * std::min(splat.depth, stop.depth);
    stop.throughSplats *= 1 - share * splat.alpha;
  }
  if (!(weight > 0)) return;
  pixel.splatColor += weight * splat.color;
  pixel.depth += depthSum;
  pixel.squaredDepth += depthSum * depthSum / weight;
  pixel.normal += weight * splat.normal;
  if (before > kIdTransmittance && before - weight <= kIdTransmittance) {
    pixel.id = splat.id;
    pixel.medianDepth = depthSum / weight;
  }
  if (before <= kReceiversTo) return;
  const double within = std::min<double>(before, kReceiversFrom) - std::max<double>(before - weight, kReceiversTo);
  const double receiver = std::max(within, kOtherReceivers * weight);
  pixel.receivers += receiver;
  pixel.receiverDepths += receiver * splat.depth;
  pixel.receiverNearnesses += receiver / splat.depth;
}

void addMeshes(const std::vector<Stop>& stops, Pixel& pixel) {
  pixel.transmittance = 0;
  for (const Stop& stop : stops) {
    const double weight = stop.weight * stop.throughSplats;
    if (!stop.shows()) {
      pixel.transmittance += weight;
      continue;
    }
    const double depth = stop.depthSum / stop.weight;
    pixel.meshColor += weight * stop.fragment->color;
    pixel.depth += weight * depth;
    pixel.squaredDepth += weight * depth * depth;
    pixel.normal += weight * stop.fragment->normal;
  }
}

// A mesh takes the id if transmittance falls to a half at it. Splats on both sides of a mesh can make it fall between
// two fragments, and then the mesh takes it too.
void findMeshId(const std::vector<Stop>& stops, Pixel& pixel) {
  const bool lacksId = pixel.medianDepth == 0 && pixel.transmittance <= kIdTransmittance;
  double throughMeshes = 1;
  for (const Stop& stop : stops) {
    if (!stop.shows()) continue;
    const double before = throughMeshes * stop.throughSplats;
    throughMeshes -= stop.weight;
    const bool isHalved = throughMeshes * stop.throughSplats <= kIdTransmittance;
    if (lacksId || (isHalved && before > kIdTransmittance)) {
      pixel.id = stop.fragment->id;
      pixel.medianDepth = stop.depth;
    }
    if (isHalved) return;
  }
}

}  // namespace

Pixel blend(PixelFragments& fragments) {
  std::vector<Stop> stops = stopsOf(fragments.meshes);
  std::ranges::stable_sort(fragments.splats, {},
                           [](const SplatFragment& splat) { return static_cast<float>(splat.centerDepth); });
  Pixel pixel;
  for (const SplatFragment& splat : fragments.splats) addSplat(splat, stops, pixel);
  addMeshes(stops, pixel);
  findMeshId(stops, pixel);
  return pixel;
}

}  // namespace terrazzo::reference
