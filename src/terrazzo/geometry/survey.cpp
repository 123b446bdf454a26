#include "terrazzo/geometry/survey.h"

#include <cmath>

#include "terrazzo/core/median.h"
#include "terrazzo/geometry/cell_index.h"

namespace terrazzo {
namespace {

constexpr double kSurveyPixels = 1e6;     // over all views
constexpr double kLeastViewPixels = 256;  // enough for a median

// Area is counted in cells so wide that this share of the samples leave no gaps between them.
constexpr double kGaplessShare = 0.9;
constexpr double kCellsPerArea = 1.5;  // that a plane crosses, on average over its directions

struct SurveySample {
  Vec3d position;
  float footprint;
  float spacing;
};

struct SurveyedView {
  Survey::View summary;
  std::vector<SurveySample> samples;
  Camera camera;

  bool isPinhole() const { return camera.lens.projection == Projection::Pinhole; }
};

SurveyedView surveyView(const DepthView& view, double wantedPixels) {
  const int stride = std::max(1, static_cast<int>(std::sqrt(view.depth.values.size() / wantedPixels)));
  const LinearOptics optics(view.camera);
  const Mat4d pose = view.camera.pose();
  SurveyedView result{.camera = view.camera};
  std::vector<double> footprints;
  for (int y = 0; y < view.depth.height; ++y) {
    for (int x = 0; x < view.depth.width; ++x) {
      const float depth = *view.depth.pixel(x, y);
      if (!DepthView::isReading(depth)) continue;
      result.summary.seen.add({x + 0.5, y + 0.5, 0});
      if ((x % stride != 0 || y % stride != 0) && !footprints.empty()) continue;
      const float footprint = optics.footprintAt(depth);
      footprints.push_back(footprint);
      result.samples.push_back({transformPoint(pose, optics.pointAt(x, y, depth)), footprint, footprint * stride});
    }
  }
  if (!footprints.empty()) result.summary.footprint = median(std::move(footprints));
  return result;
}

double areaUnder(std::vector<SurveySample>& samples) {
  const auto gapless = samples.begin() + static_cast<ptrdiff_t>(kGaplessShare * samples.size());
  std::ranges::nth_element(samples, gapless, {}, &SurveySample::spacing);
  const double side = gapless->spacing;
  CellIndex cells;
  for (const SurveySample& sample : samples) cells.add(cellAt((sample.position - gapless->position) / side));
  return cells.size() * side * side / kCellsPerArea;
}

}  // namespace

Survey surveyViews(const DepthViews& views, const ProgressListener& listener) {
  const double pixels = std::max(kLeastViewPixels, kSurveyPixels / std::max<size_t>(views.count, 1));
  std::vector<SurveyedView> surveyed;
  views.forEach(
      "Surveying", listener, [&](const DepthView& view) { return surveyView(view, pixels); },
      [&](const SurveyedView& view) { surveyed.push_back(view); });

  Survey survey;
  std::vector<double> footprints;
  std::vector<double> distances;
  for (const SurveyedView& view : surveyed) {
    survey.views.push_back(view.summary);
    if (view.samples.empty()) continue;
    footprints.push_back(view.summary.footprint);
    if (!view.isPinhole()) continue;
    survey.eyes.push_back(view.camera.position);
    distances.push_back(view.summary.footprint / LinearOptics(view.camera).footprintAt(1));
  }
  if (footprints.empty()) return survey;
  survey.footprint = median(std::move(footprints));
  if (!distances.empty()) survey.distance = median(std::move(distances));

  std::vector<SurveySample> samples;
  for (const SurveyedView& view : surveyed) {
    for (const SurveySample& sample : view.samples) {
      if (view.isPinhole() && sample.footprint > kBackgroundDistance * survey.footprint) continue;
      samples.push_back(sample);
      survey.bounds.add(sample.position);
    }
  }
  survey.area = areaUnder(samples);
  return survey;
}

}  // namespace terrazzo
