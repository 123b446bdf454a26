#include "terrazzo/scene/surface.h"

#include <fmt/format.h>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/error.h"
#include "terrazzo/geometry/borders.h"
#include "terrazzo/geometry/depth_fusion.h"
#include "terrazzo/geometry/dilation.h"
#include "terrazzo/geometry/holes.h"
#include "terrazzo/geometry/isosurface.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/geometry/simplify.h"
#include "terrazzo/geometry/texture_baking.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/scene/evaluate/workload.h"
#include "terrazzo/scene/surface/viewpoints.h"

namespace terrazzo {
namespace {

// Face counts before simplification. The usual count takes seconds; below the least, a plant loses its leaves.
constexpr double kUsualFaces = 600'000;
constexpr double kLeastFaces = 120'000;
constexpr double kMostFaces = 5'000'000;
constexpr double kLeastVoxelsToWall = 14;    // the least from a camera to a wall, so that small rooms survive
constexpr double kVoxelsToScannedWall = 30;  // the same in a real scan, so that its furniture does
constexpr double kFacesPerSample = 12;       // more would only show the shapes of single splats
constexpr double kAmpleSurplus = 20;         // times the faces that are asked for; more makes the result no better
constexpr double kLeastSurplus = 2;          // since the area is only a guess
constexpr double kFacesPerSquare = 3;        // of one voxel's side

// In voxels. A sheet that is swollen by this much has voxels inside it however it lies.
constexpr float kSwelling = 1;
constexpr float kDrawnNoise = 1.5F;
constexpr float kSensorNoise = 4;
constexpr double kWidestDrawnPixel = 2.5;

// The device is chosen before the survey has sized the views, so the estimate takes a usual size.
constexpr double kUsualViewPixels = 512 * 512;
constexpr size_t kDrawsPerCamera = 2;  // one to survey, and one to fuse

constexpr size_t kSmallHoleEdges = 24;
constexpr double kNotableLoss = 0.1;  // of the faces

void requireValid(const SurfaceOptions& options) {
  if (options.faces == 0) throw Error("a surface needs at least one face");
  if (options.voxel && !(std::isnormal(*options.voxel) && *options.voxel > 0))
    throw Error("a voxel's size must be above 0");
  if (!(options.minPiece >= 0 && options.minPiece <= 1)) throw Error("the minimum piece size must be from 0 to 1");
  if (!(options.maxHole > 0)) throw Error("the width of the largest hole must be above 0");
  if (!options.texture) return;
  if (*options.texture < SurfaceOptions::kMinTexture || *options.texture > SurfaceOptions::kMaxTexture) {
    throw Error(fmt::format("a texture's side must be from {} to {}", SurfaceOptions::kMinTexture,
                            SurfaceOptions::kMaxTexture));
  }
  requireRoomToBake(*options.texture);
}

// `usefulFaces` is as many as the capture has detail for.
FusionSettings fusionFor(const Survey& survey, double usefulFaces, bool isScan, const SurfaceOptions& options) {
  double faces = std::min(kUsualFaces, usefulFaces);
  if (options.faces) faces = std::min(faces, std::max(kLeastFaces, kAmpleSurplus * *options.faces));
  const auto facesFor = [&](double voxelsToWall) {
    return kFacesPerSquare * survey.area / std::pow(survey.distance / voxelsToWall, 2);
  };
  const double roomFaces = facesFor(kLeastVoxelsToWall);
  if (isScan)
    faces = std::max(faces, std::min({facesFor(kVoxelsToScannedWall), usefulFaces,
                                      options.faces ? kAmpleSurplus * *options.faces : kInfinity}));
  faces = std::min(kMostFaces, std::max({faces, roomFaces, kLeastSurplus * options.faces.value_or(0)}));
  const double voxel = options.voxel.value_or(std::sqrt(kFacesPerSquare * survey.area / faces));
  requireRoomToFuse(survey.area, voxel);
  const Vec3d center = survey.bounds.center();
  return {.origin = isFarOut(center) ? glm::round(center) : center, .voxel = voxel};
}

void tidy(Surface& surface, std::span<const Vec3d> eyes, const SurfaceOptions& options) {
  Mesh& mesh = surface.mesh;
  separateBorders(mesh);
  if (options.fillHoles) {
    // In a room, the floor under a table sees only backs too.
    const Box bounds = boxAround(mesh.positions);
    if (std::ranges::none_of(eyes, [&](const Vec3d& eye) { return contains(bounds, eye); })) dropInnerFaces(mesh);
    separateSheets(mesh);  // here, so that the crumbs that come off are dropped
  }
  const size_t before = mesh.size();
  surface.droppedPieces = dropSmallPieces(mesh, options.minPiece, eyes);
  if (const double loss = 1 - static_cast<double>(mesh.size()) / before; loss > kNotableLoss) {
    surface.warnings.push_back(fmt::format(
        "{:.0f}% of the surface was in small pieces, and is dropped; --min-piece 0 keeps them", 100 * loss));
  }
  fillSmallHoles(mesh, kSmallHoleEdges);
}

void reachFaces(Surface& surface, size_t faces, const ProgressListener& listener) {
  const size_t before = surface.mesh.size();
  Progress progress(listener, "Simplifying", 1);
  surface.mesh = simplified(std::move(surface.mesh), faces);
  progress.advance();
  if (before < faces) {
    surface.warnings.push_back(
        fmt::format("voxels of {:.3g} give only {} faces; smaller ones give more", surface.voxel, before));
  } else if (surface.mesh.size() > faces) {
    surface.warnings.push_back(
        fmt::format("{} faces are kept, as with fewer nothing would be left", surface.mesh.size()));
  }
}

// Gives the views from which to bake texels of a width, in scene units.
using ViewsForTexel = std::function<DepthViews(double)>;

Mesh textured(const Mesh& mesh, const Mesh& detailed, const ViewsForTexel& viewsFor, const FusionSettings& fusion,
              const SurfaceOptions& options) {
  Progress progress(options.progress, "Unwrapping", 1);
  const UvAtlas atlas = unwrap(mesh, *options.texture);
  progress.advance();
  ByteImage image = bakeTexture(mesh, atlas, detailed, viewsFor(atlas.texel * fusion.voxel), fusion, options.progress);
  Mesh result = withAtlas(mesh, atlas);
  result.material = {.shading = Shading::Unlit,
                     .baseColorTexture = {std::make_shared<const ByteImage>(std::move(image))}};
  return result;
}

Surface fuse(const DepthViews& views, const ViewsForTexel& viewsFor, const Survey& survey, const FusionSettings& fusion,
             bool hasColor, const SurfaceOptions& options) {
  Surface surface{.mesh = extractIsosurface(fuseDepths(views, fusion, options.progress)), .voxel = fusion.voxel};
  Mesh& mesh = surface.mesh;
  if (mesh.triangles.empty()) throw Error(fmt::format("voxels of {:.3g} find no surface in it", fusion.voxel));
  if (!hasColor) mesh.colors.clear();
  std::vector<Vec3d> eyes = survey.eyes;
  for (Vec3d& eye : eyes) eye = (eye - fusion.origin) / fusion.voxel;
  tidy(surface, eyes, options);
  if (fusion.swelling > 0) shrink(mesh, fusion.swelling);
  if (options.fillHoles) surface.filledHoles = fillHoles(mesh, options.maxHole / fusion.voxel, options.progress);

  const bool bakes = options.texture && hasColor;
  if (options.texture && !hasColor) surface.warnings.emplace_back("has no colour, so no texture is baked");
  const Mesh detailed = bakes ? mesh : Mesh();
  if (options.faces) reachFaces(surface, *options.faces, options.progress);
  if (options.fillHoles) {
    if (options.faces) {
      separateSheets(mesh);  // collapsing edges joins them
      // A thin part that has come off, such as a leaf, is larger than the crumbs that do.
      surface.droppedPieces += dropSmallPieces(mesh, options.minPiece / 4, eyes);
    }
    surface.openBorders = borderLoops(mesh).size();
  }
  mesh.material = {.shading = hasColor ? Shading::Stored : Shading::Lit};
  if (bakes) mesh = textured(mesh, detailed, viewsFor, fusion, options);

  if (isFarOut(fusion.origin)) surface.origin = fusion.origin;
  for (Vec3& position : mesh.positions) position = fusion.origin - surface.origin + fusion.voxel * Vec3d(position);
  return surface;
}

// A damaged view gives one pixel with no reading.
DepthView measuredView(PhotoCache& photos, size_t view) {
  const std::shared_ptr<const Photo> read = photos.getIfReadable(view, 1);
  if (!read) return {photos.views()[view].camera.stretched(1, 1), FloatImage(1, 1, 1), ByteImage(1, 1, 4)};
  Photo photo = *read;
  for (size_t pixel = 0; pixel < photo.mask.values.size(); ++pixel) {
    if (photo.mask.values[pixel] == 0) photo.depth.values[pixel] = DepthView::kUnknown;
  }
  return {photo.camera, std::move(photo.depth), std::move(photo.color)};
}

}  // namespace

Surface makeSurface(std::span<const Instance> instances, const SurfaceOptions& options) {
  requireValid(options);
  surface::Subject subject(instances, options.voxel, options.progress);
  const bool choosesCameras = options.cameras.empty();
  const surface::ChosenCameras chosen = choosesCameras
                                            ? surface::chooseCameras(subject, options.viewpoint)
                                            : surface::ChosenCameras{surface::surveyCameras(options.cameras)};
  const std::vector<Camera>& cameras = chosen.cameras;
  if (cameras.empty() && options.viewpoint == Viewpoint::Inside) throw Error("has no room in which to place cameras");
  const Workload work = workloadOf(subject.instances(), kDrawsPerCamera * cameras.size(), kUsualViewPixels);
  subject.drawOn(choiceFor(work, options.device));
  const Survey survey = surveyViews(subject.seenBy(cameras), options.progress);
  if (survey.area == 0) {
    throw Error(choosesCameras ? "has no surface: it is empty, too sparse or too faint"
                               : "shows no surface to the cameras");
  }

  const double usefulFaces =
      subject.samples() ? std::max(kLeastFaces, kFacesPerSample * *subject.samples()) : kInfinity;
  FusionSettings fusion = fusionFor(survey, usefulFaces, chosen.areInScan, options);
  fusion.widestPixel = kWidestDrawnPixel * fusion.voxel;
  fusion.swelling = kSwelling;
  fusion.noise = kDrawnNoise;
  const auto viewsFor = [&](double detail) {
    return subject.seenBy(surface::fittedToVoxels(cameras, survey, std::min(detail, fusion.voxel)));
  };
  Surface surface = fuse(viewsFor(fusion.voxel), viewsFor, survey, fusion, subject.hasColor(), options);
  surface.views = choosesCameras ? cameras.size() : options.cameras.size();
  surface.device = subject.device();
  return surface;
}

Surface makeSurface(std::span<const DatasetView> views, const SurfaceOptions& options) {
  requireValid(options);
  std::vector<DatasetView> measured;
  for (const DatasetView& view : views) {
    if (!view.source.depth.empty()) measured.push_back(view);
  }
  if (measured.empty()) throw Error("has no depth maps; train a model on it, and make a surface of that");
  PhotoCache photos(measured, 0);
  const DepthViews depths{measured.size(), [&](size_t view) { return measuredView(photos, view); }};
  const Survey survey = surveyViews(depths, options.progress);
  if (survey.area == 0) throw Error("has no reading in any depth map");

  FusionSettings fusion =
      fusionFor(survey, kFacesPerSquare * survey.area / std::pow(survey.footprint, 2), false, options);
  fusion.widestPixel = std::max(kBackgroundDistance * survey.footprint, fusion.voxel);
  fusion.noise = kSensorNoise;
  Surface surface = fuse(
      depths, [&](double) { return DepthViews(depths); }, survey, fusion, true, options);
  surface.views = measured.size();
  for (const std::string& failure : photos.takeFailures())
    surface.warnings.push_back(failure + "; its view is left out");
  if (const size_t skipped = views.size() - measured.size(); skipped > 0) {
    surface.warnings.push_back(fmt::format("{} of {} views have no depth map, and are skipped", skipped, views.size()));
  }
  return surface;
}

}  // namespace terrazzo
