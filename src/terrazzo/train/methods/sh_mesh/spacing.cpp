#include "terrazzo/train/methods/sh_mesh/spacing.h"

#include <fmt/format.h>

#include <numbers>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/model/sh_texture/texel_layout.h"

namespace terrazzo::train {
namespace {

// A face's finest spacing is the width of a pixel on it: no view could tell more texels apart.
constexpr double kFirstSpacing = 4;    // times the finest
constexpr double kUnseenSpacing = 32;  // in usual pixels
constexpr double kMostUnseenColumns = 8;
constexpr double kFinerBy = std::numbers::sqrt2;
constexpr double kPatience = 1;

// A face has improved if its PSNR gains this much or its variance falls this far. Above kPerfectPsnr it is done.
constexpr double kLeastGain = 0.1;               // dB
constexpr double kVarianceRatioToImprove = 0.8;  // of the variance
constexpr double kPerfectPsnr = 50;

// These are shares of the run. A phase also lasts until every view has been trained on.
constexpr double kPhaseLasts = 0.04;
constexpr double kSearchUntil = 0.5;

constexpr size_t kMostUsualTexels = 30'000'000;

double longestEdgeOf(const Mesh& mesh, size_t face) {
  const auto corner = [&](int k) { return Vec3d(mesh.positions[mesh.triangles[face][k]]); };
  return std::max(
      {glm::distance(corner(0), corner(1)), glm::distance(corner(1), corner(2)), glm::distance(corner(2), corner(0))});
}

}  // namespace

SpacingSearch::SpacingSearch(const SurveyedMesh& surveyed, const Workspace& workspace)
    : mesh_(surveyed.mesh), views_(workspace.views), faces_(mesh_.size()) {
  const TrainSettings& settings = workspace.settings;
  const size_t usual = settings.texelSpacing ? TexelLayout::kMaxTexels : std::max(kMostUsualTexels, 2 * mesh_.size());
  budget_ = settings.budget ? *settings.budget : usual;
  if (budget_ < mesh_.size()) {
    throw Error(fmt::format(
        "a budget of {} texels is under one for each of the mesh's {} triangles, as cut and with any backdrop", budget_,
        mesh_.size()));
  }
  for (size_t index = 0; index < faces_.size(); ++index) {
    const double finest = surveyed.footprints[index];
    const double unseen =
        std::max(kUnseenSpacing * surveyed.usualFootprint, longestEdgeOf(mesh_, index) / kMostUnseenColumns);
    const double first = finest > 0 ? kFirstSpacing * finest : unseen;
    faces_[index] = {
        .spacing = settings.texelSpacing.value_or(first), .finest = finest, .isDone = finest > 0 ? 0.0 : 1.0};
  }
  isOver_ = settings.texelSpacing ? 1 : 0;
  if (!settings.texelSpacing) {
    fitBudget();
  } else if (const size_t count = texelCount(); count > budget_) {
    throw Error(
        fmt::format("a spacing of {} needs {} texels, and the most is {}", *settings.texelSpacing, count, budget_));
  }
}

TexelGrid SpacingSearch::gridOf(size_t face, double spacing) const {
  const Triangle& corners = mesh_.triangles[face];
  return TexelGrid::over({mesh_.positions[corners.x], mesh_.positions[corners.y], mesh_.positions[corners.z]}, spacing);
}

std::vector<TexelGrid> SpacingSearch::grids() const {
  std::vector<TexelGrid> result(faces_.size());
  for (size_t face = 0; face < result.size(); ++face) result[face] = gridOf(face, faces_[face].spacing);
  return result;
}

size_t SpacingSearch::texelCount() const {
  size_t count = 0;
  for (const TexelGrid& grid : grids()) count += grid.texelCount();
  return count;
}

void SpacingSearch::fitBudget() {
  while (texelCount() > budget_) {
    for (Face& face : faces_) face.spacing *= kFinerBy;
  }
}

void SpacingSearch::score(std::span<const FaceResidual> residuals) {
  for (const auto& [index, pixels, squaredError] : residuals) {
    const double psnr = -10 * std::log10(std::max(squaredError / pixels, 1e-10F));
    Face& face = faces_[index];
    face.pixels += pixels;
    face.psnr += pixels * psnr;
    face.squaredPsnr += pixels * psnr * psnr;
    face.squaredError += squaredError;
  }
}

bool SpacingSearch::deservesFiner(Face& face) const {
  if (face.pixels == 0) return true;  // the run was too short to score it
  const double psnr = face.psnr / face.pixels;
  const double variance = face.squaredPsnr / face.pixels - psnr * psnr;
  if (face.former == 0 || psnr > face.formerPsnr + kLeastGain ||
      variance < kVarianceRatioToImprove * face.formerVariance) {
    face.formerPsnr = psnr;
    face.formerVariance = variance;
    face.isDone = psnr > kPerfectPsnr ? 1 : 0;
    return face.isDone == 0;
  }
  if (face.retries++ < kPatience) return false;
  face.spacing = face.former;
  face.isDone = 1;
  return false;
}

// The last round leaves no time for trials, so a face that still improves goes to its finest spacing at once.
void SpacingSearch::endRound(bool isLast) {
  struct Refinement {
    double worth;  // error for each new texel
    size_t face;
    double spacing;
    size_t texels;
  };
  std::vector<Refinement> refinements;
  for (size_t index = 0; index < faces_.size(); ++index) {
    Face& face = faces_[index];
    if (face.isDone == 0 && deservesFiner(face)) {
      const size_t now = gridOf(index, face.spacing).texelCount();
      double spacing = isLast ? face.finest : face.spacing;
      while (spacing > face.finest && gridOf(index, spacing).texelCount() <= now)
        spacing = std::max(face.finest, spacing / kFinerBy);
      const size_t then = gridOf(index, spacing).texelCount();
      if (then > now)
        refinements.push_back({face.squaredError / static_cast<double>(then - now), index, spacing, then - now});
      face.isDone = then > now ? 0 : 1;
    }
    face.pixels = face.psnr = face.squaredPsnr = face.squaredError = 0;
  }
  std::ranges::stable_sort(refinements, std::greater<>(), &Refinement::worth);
  size_t count = texelCount();
  for (const Refinement& refinement : refinements) {
    Face& face = faces_[refinement.face];
    if (count + refinement.texels > budget_) {
      face.isDone = 1;
      continue;
    }
    count += refinement.texels;
    face.former = std::exchange(face.spacing, refinement.spacing);
    face.retries = 0;
  }
}

bool SpacingSearch::advance(std::span<const FaceResidual> residuals, const Stage& stage) {
  if (isOver_ != 0) return false;
  if (isScoring()) score(residuals);
  const bool isLast = stage.progress >= kSearchUntil;
  if (!isLast && (stage.progress < phaseProgress_ + kPhaseLasts || stage.step + 1 < phaseStep_ + views_)) return false;
  phaseStep_ = stage.step + 1;
  phaseProgress_ = stage.progress;
  if (phase_++ % 2 == 0 && !isLast) return false;
  const std::vector<TexelGrid> before = grids();
  endRound(isLast);
  isOver_ = isLast || std::ranges::all_of(faces_, [](const Face& face) { return face.isDone != 0; }) ? 1 : 0;
  return grids() != before;
}

void SpacingSearch::serialize(Archive& archive) {
  archive.records("spacing.faces", std::span(faces_));
  archive.count("spacing.phase", phase_);
  archive.count("spacing.phase_step", phaseStep_);
  archive.number("spacing.phase_progress", phaseProgress_);
  archive.count("spacing.is_over", isOver_);
  const auto isSound = [](const Face& face) { return face.spacing > 0 && (face.finest > 0 || face.isDone != 0); };
  if (!std::ranges::all_of(faces_, isSound) || texelCount() > budget_) throw Error("is damaged at 'spacing.faces'");
}

}  // namespace terrazzo::train
