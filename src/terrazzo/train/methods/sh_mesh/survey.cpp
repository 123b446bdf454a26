#include "terrazzo/train/methods/sh_mesh/survey.h"

#include <fmt/format.h>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/median.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/spatial_order.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/geometry/subdivide.h"
#include "terrazzo/model/edit/bake.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/model/sh_texture/sh_texture.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {
namespace {

constexpr double kLongestEdgePixels = 200;
constexpr double kPlainVariance = 1e-3;  // of the colours that the mesh does not cover; below it, one colour will do
constexpr size_t kViewsOfFirstPass = 24;
constexpr size_t kProbeEvery = 101;  // fragments

// Past any of these, the mesh is taken to be in another frame.
constexpr double kLeastCovered = 0.005;   // of the pixels that show something
constexpr double kMostOverNothing = 0.5;  // of the mesh's pixels
constexpr double kMostDepthError = 0.2;   // the median, as a share of the depth
constexpr double kFarthestPoints = 0.03;  // for the nearest half percent of them, as a share of the extent

Mesh shapeOf(Workspace& workspace) {
  std::vector<Instance> instances = workspace.fixed.instances;
  workspace.origin = recenter(instances);
  std::vector<Mesh> parts;
  for (const Instance& instance : instances) {
    const auto* mesh = std::get_if<Mesh>(instance.model.get());
    if (mesh != nullptr) parts.push_back(transformed(Mesh{mesh->positions, mesh->triangles}, instance.worldFromModel));
  }
  return merged(std::move(parts));
}

void sortFaces(Mesh& mesh) {
  constexpr size_t kFacesPerCluster = 16;
  std::vector<Vec3> centers;
  centers.reserve(mesh.size());
  for (const Triangle& face : mesh.triangles)
    centers.push_back(mesh.positions[face.x] + mesh.positions[face.y] + mesh.positions[face.z]);
  std::vector<Triangle> sorted;
  for (const uint32_t face : spatialOrder(centers, kFacesPerCluster)) sorted.push_back(mesh.triangles[face]);
  mesh.triangles = std::move(sorted);
}

Box boxOfCameras(std::span<const DatasetView> views, const Vec3d& origin) {
  Box box;
  for (const DatasetView& view : views) box.add(view.camera.position - origin);
  return box;
}

// A pixel is `usualWidth` wide at `usualDistance`, and wider beyond. So a vast floor gets few faces far from the
// cameras.
void cutLargeFaces(Mesh& mesh, const Box& cameras, double usualWidth, double usualDistance) {
  constexpr double kMostCutsAcross = 500;  // the box of the cameras
  constexpr double kLeastAngle = 0.02;     // however long the lens
  constexpr double kFloatsResolve = 1e-5;  // of a coordinate, with room to spare
  const double nearby = std::max(kLongestEdgePixels * usualWidth, glm::length(cameras.size()) / kMostCutsAcross);
  const double angle = std::max(kLongestEdgePixels * usualWidth / usualDistance, kLeastAngle);
  cutLongEdges(mesh, [&](const Vec3d& middle, double length) {
    const double nearest = glm::distance(middle, glm::clamp(middle, cameras.min, cameras.max)) - length / 2;
    return std::max({nearby, angle * nearest, kFloatsResolve * glm::length(middle)});
  });
}

// Returns a box around the mesh and the cameras, facing inwards.
Mesh backdropAround(const Mesh& mesh, std::span<const DatasetView> views, const Vec3d& origin) {
  constexpr double kMargin = 0.01;  // both in diagonals
  constexpr double kLongestEdge = 0.04;
  Box box = boxOfCameras(views, origin);
  for (const Vec3d position : mesh.positions) box.add(position);
  const double diagonal = glm::length(box.size());
  const auto corners = cornersOf({box.min - kMargin * diagonal, box.max + kMargin * diagonal});
  Mesh walls{{corners.begin(), corners.end()}};
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const uint32_t first = 1U << (axis + 1) % 3;
    const uint32_t second = 1U << (axis + 2) % 3;
    for (const Triangle& face : {Triangle(0, first, first + second), Triangle(0, first + second, second)}) {
      walls.triangles.push_back(face);
      walls.triangles.push_back(Triangle(face.x, face.z, face.y) + (1U << axis));
    }
  }
  cutLongEdges(walls, kLongestEdge * diagonal);
  sortFaces(walls);
  return walls;
}

struct Tally {
  explicit Tally(size_t faces) : pixels(faces), widths(faces), colors(faces, Vec3(0)) {}

  void addFragment(const FaceFragment& fragment, const Photo& photo) {
    const Camera& camera = photo.camera;
    if (!photo.mask.empty() && photo.mask.values[fragment.pixel] == 0) return;
    const double width = fragment.distance / std::sqrt(camera.focal.x * camera.focal.y);
    pixels[fragment.face] += fragment.coverage;
    widths[fragment.face] += fragment.coverage * width;
    const uint8_t* seen = &photo.color.values[size_t{4} * fragment.pixel];
    colors[fragment.face] += Vec3(seen[0], seen[1], seen[2]) * (fragment.coverage / 255);
    if (fragments++ % kProbeEvery != 0) return;
    probedWidths.push_back(width);
    distances.push_back(fragment.distance);
    const double measured = photo.depth.empty() ? 0 : photo.depth.values[fragment.pixel];
    const Vec2d pixel(fragment.pixel % camera.width, fragment.pixel / camera.width);
    const double depth = fragment.distance / glm::length(Vec3d((pixel + 0.5 - camera.principal) / camera.focal, 1));
    if (measured > 0) depthErrors.push_back(std::abs(depth - measured) / measured);
  }

  void addPixels(const FloatImage& drawn, const Photo& photo) {
    for (size_t pixel = 0; pixel < drawn.values.size() / 4; ++pixel) {
      if (!photo.mask.empty() && photo.mask.values[pixel] == 0) continue;
      const uint8_t* seen = &photo.color.values[4 * pixel];
      const double alpha = drawn.values[4 * pixel + 3];
      shown += seen[3] > 0 ? 1 : 0;
      (seen[3] > 0 ? covered : overNothing) += alpha;
      if (photo.hasAlpha || alpha > 0) continue;
      const Vec3d color = Vec3d(seen[0], seen[1], seen[2]) / 255.0;
      uncovered += Vec4d(color, 1);
      uncoveredSquares += glm::dot(color, color);
    }
  }

  std::vector<double> pixels;  // by face
  std::vector<double> widths;
  std::vector<Vec3> colors;
  size_t fragments = 0;
  std::vector<double> probedWidths;
  std::vector<double> distances;
  std::vector<double> depthErrors;
  double shown = 0;
  double covered = 0;
  double overNothing = 0;
  Vec4d uncovered{0};  // the sums of the colours, and their count
  double uncoveredSquares = 0;
};

// Gathers statistics over `views` evenly spread photographs.
Tally tallyOf(const Mesh& mesh, size_t views, PhotoCache& photos, const Workspace& workspace,
              const TrainingDevice& device, const ProgressListener& listener) {
  const auto layout = std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles,
                                                          std::vector<TexelGrid>(mesh.size()), workspace.pager);
  Instance instance{share(meshOf(std::make_shared<const ShTexture>(ShTexture::blank(layout, 0, workspace.pager))))};
  instance.worldFromModel[3] = Vec4d(workspace.origin, 1);
  const std::unique_ptr<FaceRasterizer> rasterizer = device.faceRasterizer();
  Tally tally(mesh.size());
  Progress progress(listener, "Surveying the mesh", views);
  const auto batch = static_cast<size_t>(threadCount());
  for (size_t first = 0; first < views; first += batch) {
    std::vector<std::shared_ptr<const Photo>> read(std::min(batch, views - first));
    parallelTasks(read.size(), [&](size_t index, int) {
      read[index] = photos.getIfReadable((first + index) * workspace.views / views, 1);
    });
    for (const auto& photo : read) {
      const auto addFragment = [&](const FaceFragment& fragment) { tally.addFragment(fragment, *photo); };
      if (photo) tally.addPixels(rasterizer->draw(instance, photo->camera, addFragment).floatColor, *photo);
      progress.advance();
    }
  }
  return tally;
}

// Returns why the mesh seems to be in another frame than the cameras, or an empty string.
std::string signOfAnotherFrame(const Tally& tally, const Mesh& mesh, std::span<const DatasetPoint> points,
                               const Vec3d& origin) {
  if (!(tally.covered > kLeastCovered * tally.shown) || tally.distances.empty())
    return "the photographs show next to nothing of it";
  if (const double share = tally.overNothing / (tally.overNothing + tally.covered); share > kMostOverNothing) {
    return fmt::format("{:.0f}% of it falls where the photographs are transparent", 100 * share);
  }
  if (!tally.depthErrors.empty()) {
    const double error = median(tally.depthErrors);
    return error > kMostDepthError ? fmt::format("it is off the depth maps by {:.0f}%", 100 * error) : "";
  }
  constexpr size_t kPointProbes = 1000;
  if (points.size() < kPointProbes) return "";
  const RayCaster caster(mesh.positions, mesh.triangles);
  const auto reach = static_cast<float>(kFarthestPoints * median(tally.distances));
  size_t near = 0;
  for (size_t i = 0; i < kPointProbes; ++i)
    near += caster.closestTo(points[i * points.size() / kPointProbes].position - origin, reach) ? 1 : 0;
  return near < kPointProbes / 200 ? "next to none of the dataset's points are on it" : "";
}

}  // namespace

SurveyedMesh surveyMesh(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
                        const TrainingDevice& device, const ProgressListener& listener) {
  const auto refuse = [&](const std::string& cause) {
    const std::vector<std::filesystem::path>& files = workspace.settings.meshes;
    if (files.empty()) throw Error("the mesh of its depth maps " + cause);
    throw FileError(files.front(), cause);
  };
  Mesh mesh = shapeOf(workspace);
  if (mesh.triangles.empty())
    refuse("has no triangles to put a texture on; 'terrazzo mesh' makes a surface of splats or points");
  sortFaces(mesh);
  Tally tally = tallyOf(mesh, std::min(workspace.views, kViewsOfFirstPass), photos, workspace, device, listener);
  if (const std::string sign = signOfAnotherFrame(tally, mesh, points, workspace.origin); !sign.empty()) {
    refuse(
        fmt::format("is not in the frame of the cameras: {}; check its units and its up, and mend it with "
                    "convert --scale, --rotate and --translate",
                    sign));
  }
  const double usual = median(tally.probedWidths);
  workspace.extent = median(tally.distances);
  cutLargeFaces(mesh, boxOfCameras(photos.views(), workspace.origin), usual, workspace.extent);
  sortFaces(mesh);
  if (tally.uncovered.a > 0) workspace.background = Vec3d(tally.uncovered) / tally.uncovered.a;

  SurveyedMesh result{.ownFaces = mesh.size(), .usualFootprint = usual};
  const Vec3d plain = workspace.background.value_or(Vec3(0));
  const bool variesBehind = tally.uncoveredSquares > tally.uncovered.a * (glm::dot(plain, plain) + kPlainVariance);
  if (variesBehind && !workspace.settings.residual)
    mesh = merged(std::vector{mesh, backdropAround(mesh, photos.views(), workspace.origin)});
  tally = tallyOf(mesh, workspace.views, photos, workspace, device, listener);
  result.mesh.positions = std::move(mesh.positions);
  for (size_t face = 0; face < mesh.size(); ++face) {
    const double pixels = tally.pixels[face];
    if (pixels == 0 && face >= result.ownFaces) continue;
    result.mesh.triangles.push_back(mesh.triangles[face]);
    result.footprints.push_back(pixels > 0 ? tally.widths[face] / pixels : 0);
    result.colors.push_back(pixels > 0 ? tally.colors[face] / static_cast<float>(pixels) : Vec3(0.5F));
  }
  return result;
}

}  // namespace terrazzo::train
