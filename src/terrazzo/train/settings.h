// The settings of a training run. docs/reference/training.md explains each.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "terrazzo/core/spherical_harmonics.h"

namespace terrazzo {

struct TrainSettings {
  static constexpr int kDefaultIterations = 30'000;
  static constexpr int kMaxIterations = 100'000'000;
  static constexpr int kMaxBudget = 100'000'000;
  static constexpr int kDefaultLongestSide = 1600;
  static constexpr int kDefaultOffsets = 5;
  static constexpr const char* kAutomaticProxy = "auto";

  std::string method = "gaussians";

  // The schedule is fitted to whichever of these two ends first. With neither, it has kDefaultIterations.
  std::optional<int> iterations;
  std::optional<double> minutes;

  std::optional<double> downscale;  // if absent, just enough to bring the photographs within kDefaultLongestSide
  int holdout = 8;
  int seed = 0;
  std::optional<int> budget;  // the most primitives; if absent, it follows the number of steps and of pixels
  int shDegree = kMaxShDegree;
  bool antialiased = false;
  bool exposure = true;
  bool refinePoses = false;
  double depthWeight = 0;
  std::optional<double> distortionWeight;  // each weight that is absent is the method's usual one
  std::optional<double> normalWeight;
  std::vector<std::filesystem::path> meshes;  // model or scene files that stand in the scene and do not learn

  // Triangles only.
  std::optional<double> opacityWeight;
  std::optional<double> sizeWeight;
  bool viewPruning = true;
  bool opaque = false;

  // sh-mesh only. `meshes` are then what is textured, and the budget counts texels.
  std::optional<double> texelSpacing;  // in scene units; if absent, each face finds its own
  bool ewa = true;
  bool residual = false;

  // Anchors only. The budget then counts anchors, not splats.
  std::optional<int> offsets;                  // the number of splats per anchor
  std::optional<std::filesystem::path> proxy;  // a mesh file, or kAutomaticProxy
  std::optional<double> proxyMargin;           // in scene units; if absent, it follows the scene's scale
  bool proxyGrowth = true;

  bool backdrop = true;                       // if false, nothing is taken to be far
  std::optional<std::filesystem::path> init;  // a model, scene or run to start from
  std::optional<int> frames;                  // the most that are taken from videos, as in DatasetOptions

  bool hasProxyFile() const { return proxy && *proxy != kAutomaticProxy; }
  int splatsAnAnchor() const { return offsets.value_or(kDefaultOffsets); }
  int learnedShDegree() const { return opaque ? 0 : shDegree; }

  // Throws Error for a value out of range.
  void validate() const;
  // Throws Error for a setting that the method does not have.
  void requireFitForMethod() const;
};

}  // namespace terrazzo
