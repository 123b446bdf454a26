#include "terrazzo/train/init/warm_start.h"

#include <fmt/format.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/primitives.h"
#include "terrazzo/render/renderer.h"
#include "terrazzo/scene/file/backdrop_record.h"
#include "terrazzo/scene/load.h"
#include "terrazzo/train/methods/splats/rates.h"

namespace terrazzo::train {
namespace {

bool isOnlyMoved(const Instance& instance) { return Mat3d(instance.worldFromModel) == Mat3d(1); }

// Returns one model of all the splats, of the method's kind if there are any.
SharedModel joinedSplats(std::vector<Instance> instances, std::string_view method, std::vector<std::string>& lost) {
  SharedModel triangles = bakedTriangleSplats(instances, lost);
  if (triangles && method == "triangles") return triangles;
  if (std::ranges::any_of(instances, holdsAnchors)) lost.emplace_back(kBakedAnchorsWarning);
  std::ranges::transform(instances, instances.begin(), withAnchorsBaked);
  const SharedModel gaussians = bakedGaussians(instances, lost);
  return gaussians ? gaussians : triangles;
}

// Returns where each primitive of a backdrop is, relative to `origin`.
std::vector<Vec3d> backdropCenters(const Scene& scene, const Vec3d& origin) {
  std::vector<Vec3d> centers;
  scene.forEachPlaced([&](const PlacedObject& placed) {
    for (const Asset::Part& part : placed.object.asset->parts) {
      for (const uint32_t index : findBackdrop(placed.object.file, *part.model))
        centers.push_back(
            transformPoint(placed.worldFromObject * part.assetFromModel, primitiveCenter(*part.model, index)) - origin);
    }
  });
  return centers;
}

// Joining models renumbers their primitives and rounds their positions, so this matches them by place.
std::vector<uint32_t> backdropAmong(const Model& model, std::span<const Vec3d> centers) {
  std::vector<uint32_t> backdrop;
  if (centers.empty()) return backdrop;
  Box box;
  for (const Vec3d& center : centers) box.add(center);
  const double tolerance = 1e-4 * glm::length(box.size());
  std::vector<Vec3d> sorted(centers.begin(), centers.end());
  std::ranges::sort(sorted, {}, [](const Vec3d& center) { return center.x; });
  for (uint32_t index = 0; index < primitiveCount(model); ++index) {
    const Vec3d own = primitiveCenter(model, index);
    auto other = std::ranges::lower_bound(sorted, own.x - tolerance, {}, [](const Vec3d& center) { return center.x; });
    for (; other != sorted.end() && other->x <= own.x + tolerance; ++other) {
      if (glm::distance(*other, own) > tolerance) continue;
      backdrop.push_back(index);
      break;
    }
  }
  return backdrop;
}

bool looksLike(const ByteImage& drawn, const Thumbnail& thumbnail) {
  constexpr double kShareOfPixels = 0.6;
  double alike = 0;
  double all = 0;
  for (int y = 0; y < drawn.height; ++y) {
    for (int x = 0; x < drawn.width; ++x) {
      if (thumbnail.contentAt({x, y}) < Thumbnail::kExplained) continue;
      const uint8_t* rgba = drawn.pixel(x, y);
      ++all;
      if (rgba[3] > 0 && thumbnail.hasColor({x, y}, Vec3(rgba[0], rgba[1], rgba[2]) / 255.0F)) ++alike;
    }
  }
  return alike > kShareOfPixels * all;
}

}  // namespace

bool suitsMethod(const Model& model, std::string_view method) {
  return method == (std::holds_alternative<Gaussians>(model) ? "gaussians"
                    : std::holds_alternative<Anchors>(model) ? "anchors"
                                                             : "triangles");
}

TrainedModel loadTrainedModel(TrainSettings& settings, const LoadOptions& options, const ProgressListener& listener,
                              std::vector<std::string>& warnings) {
  const std::filesystem::path& path = settings.init.value();
  const Scene scene = loadScene({&path, 1}, listener, options);
  warnings = loadWarnings(scene);
  std::vector<Instance> instances = scene.drawList().instances;
  TrainedModel trained;
  std::vector<std::string> lost;
  const auto anchors = std::ranges::find_if(instances, holdsAnchors);
  if (settings.method == "anchors" && std::ranges::count_if(instances, holdsAnchors) == 1 && isOnlyMoved(*anchors)) {
    trained = {{anchors->model}, Vec3d(anchors->worldFromModel[3])};
    settings.offsets = std::get<Anchors>(*anchors->model).splatsEach;
  } else {
    trained.origin = recenter(instances);
    trained.initial.model = namingFile(path, [&] { return joinedSplats(instances, settings.method, lost); });
    if (!trained.initial.model) throw FileError(path, "holds no splats to start from");
  }
  const Model& model = *trained.initial.model;
  trained.initial.backdrop = backdropAmong(model, backdropCenters(scene, trained.origin));
  std::visit(
      [&](const auto& kind) {
        if constexpr (requires { kind.antialiased; }) settings.antialiased |= kind.antialiased;
      },
      model);

  if (!suitsMethod(model, settings.method))
    lost.push_back(fmt::format("is not a model of --method {}, so training starts only from its positions and colours",
                               settings.method));
  else if (settings.budget && primitiveCount(model) > static_cast<size_t>(*settings.budget))
    throw FileError(path, fmt::format("has {} primitives, which is over the budget; terrazzo shrink makes it smaller",
                                      primitiveCount(model)));
  for (const std::string& line : lost) warnings.push_back(fmt::format("{}: {}", path.string(), line));
  return trained;
}

std::vector<DatasetPoint> pointsOf(const TrainedModel& trained, size_t most) {
  std::vector<DatasetPoint> points;
  const auto addSplats = [&]<class Kind>(const Kind& kind) {
    if constexpr (Splats<Kind>) {
      const size_t count = std::min(most, kind.size());
      for (size_t i = 0; i < count; ++i) {
        const size_t splat = i * kind.size() / count;
        if (std::ranges::binary_search(trained.initial.backdrop, splat)) continue;
        points.push_back(
            {trained.origin + centerOf(kind, splat), glm::clamp(colorFromDc(kind.shOf(splat)[0]), 0.0F, 1.0F)});
      }
    }
  };
  std::visit(addSplats, *trained.initial.model);
  return points;
}

ModelGaps findGaps(const TrainedModel& trained, std::span<const InitialPoint> points, const Capture& capture,
                   const DrawList& fixed) {
  constexpr uint8_t kHalfCovered = 128;
  DrawList list = fixed;
  list.instances.push_back({trained.initial.model, translationBy(trained.origin)});
  const std::unique_ptr<Renderer> renderer = Renderer::create();
  std::vector<int> votes(points.size());  // the photographs that miss a point, less those that have it
  ptrdiff_t votesForBackdrop = 0;
  ModelGaps gaps{.isMisplaced = true};
  for (const Thumbnail& thumbnail : capture.thumbnails) {
    const Frame frame = renderer->render(list, thumbnail.camera(), {.depth = true});
    gaps.isMisplaced = gaps.isMisplaced && !looksLike(frame.color, thumbnail);
    for (size_t pixel = 0; pixel < thumbnail.contents.values.size(); ++pixel) {
      if (thumbnail.contents.values[pixel] == Thumbnail::kEmpty ||
          thumbnail.contents.values[pixel] == Thumbnail::kMaybeFar)
        votesForBackdrop += frame.color.values[4 * pixel + 3] < kHalfCovered ? 1 : -1;
    }
    for (size_t i = 0; i < points.size(); ++i) {
      const Vec3d place = trained.origin + Vec3d(points[i].position);
      const std::optional<glm::ivec2> pixel = thumbnail.pixelOf(place);
      if (!pixel || thumbnail.contentAt(*pixel) != Thumbnail::kUnexplained ||
          thumbnail.photo->color.pixel(pixel->x, pixel->y)[3] < 255)
        continue;
      const uint8_t* drawn = frame.color.pixel(pixel->x, pixel->y);
      const double depth = *frame.depth.pixel(pixel->x, pixel->y);
      const bool isRight = thumbnail.hasColor(*pixel, Vec3(drawn[0], drawn[1], drawn[2]) / 255.0F);
      const bool isCovered = drawn[3] >= kHalfCovered && (isRight || depth < 3 * thumbnail.depthOf(place));
      // What the model hides from this photograph says nothing about the point.
      if (!isCovered || depth > 0.9 * thumbnail.depthOf(place)) votes[i] += isCovered ? -1 : 1;
    }
  }
  const bool needsBackdrop = trained.initial.backdrop.empty() && votesForBackdrop > 0;
  for (size_t i = 0; i < points.size(); ++i) {
    if (points[i].isBackdrop ? needsBackdrop : votes[i] > 1) gaps.points.push_back(points[i]);
  }
  return gaps;
}

double leastExtentFor(const Model& model) {
  double largest = 0;
  std::visit(
      [&](const auto& kind) {
        for (size_t i = 0; i < kind.size(); ++i) largest = std::max<double>(largest, radiusOf(kind, i));
      },
      model);
  return largest / splat::kLargestScale;
}

}  // namespace terrazzo::train
