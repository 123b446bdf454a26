// The part of a training method that is the same on every back end: initialization, learning rates, densification and
// checkpoints. Each method has a folder, and a row in the table of methods.cpp.
#pragma once

#include <memory>
#include <string_view>

#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/train/methods/step.h"
#include "terrazzo/train/methods/workspace.h"
#include "terrazzo/train/run/run_folder.h"

namespace terrazzo::train {

class TrainingDevice;

// An estimated piece of surface, from which a primitive starts.
struct InitialPoint {
  Vec3 position;  // relative to the workspace's origin
  Vec3 color;
  float radius;
  bool isBackdrop = false;  // a backdrop is opaque, learns only its colour, and is never pruned
  Vec3 normal{0};           // zero if it is unknown
  bool isOpaque = false;    // whether it starts opaque, as nothing is expected behind it
  bool isUnseen = false;    // if true, it is not pruned before some view has shown it
};

// A trained model for a method to go on from.
struct InitialModel {
  SharedModel model;               // of the method's own kind, and relative to the workspace's origin
  std::vector<uint32_t> backdrop;  // the indices of the primitives that form it
  bool keepsUnseen = true;         // if false, what no view shows is pruned
};

// The calls come in this order:
// 1. survey(), if the method textures a mesh.
// 2. start() or startFrom() for a new run, or serialize() to resume one.
// 3. step(), any number of times, with the others in between.
class Method {
 public:
  virtual ~Method() = default;

  // Measures the mesh in the photographs, which takes the place of initial points.
  virtual void survey(PhotoCache& /*photos*/, std::span<const DatasetPoint> /*points*/, Workspace& /*workspace*/,
                      const ProgressListener& /*listener*/) {}

  virtual void start(std::span<const InitialPoint> initialPoints) = 0;

  // Starts from the model as it is, and from `more` beside it. A method that textures a mesh has no such start.
  virtual void startFrom(const InitialModel& /*initial*/, std::span<const InitialPoint> /*more*/) {}

  virtual void serialize(Archive& archive) = 0;

  // Has the learner take one step, and then densifies and prunes if that is due.
  virtual StepResult step(const StepRequest& request) = 0;

  // Frees all that the next step can make again.
  virtual void releaseWorkingMemory() = 0;

  virtual size_t count() const = 0;

  // The model is relative to the workspace's origin.
  virtual Model model() const = 0;

  // Returns the model for a preview between two steps. It may share memory that the next step changes.
  virtual SharedModel preview() const { return share(model()); }

  // Returns the indices in model() of the primitives that form its backdrop, in rising order.
  virtual std::vector<uint32_t> backdropSplats() const { return {}; }

  // Returns the backdrop of a method that keeps it apart from the model. Call it after model().
  virtual std::optional<Model> separateBackdrop() const { return std::nullopt; }
};

// All that the training loop does differently for a method. The defaults are those of splats.
struct MethodKind {
  std::string_view name;
  std::unique_ptr<Method> (*make)(const Workspace&, const TrainingDevice&) = nullptr;
  PhotoTerm photoTerm = PhotoTerm::L1AndSsim;
  LossWeights usualWeights;
  size_t usualStepsPerView = 0;  // with 0, a run has TrainSettings::kDefaultIterations by default
  bool startsCoarse = true;      // on reduced photographs
  const char* modelFile = RunFolder::kModel;
  double saveSecondsPerPrimitive = 4e-6;
  double budgetShare = 1;  // of the automatic budget of Gaussians
  bool budgetFollowsDetail = true;
  // Views from between the cameras of a street go through its houses, and depth maps leave few floaters to clear.
  bool skipsFreeSpaceWithDepth = false;

  // If true, the model replaces the fixed meshes, which are fused from depth maps if none is given. The method then
  // surveys them in place of taking initial points, and has a pager.
  bool texturesMesh = false;
};

std::span<const MethodKind> methodKinds();

// Throws an Error that lists the methods if there is none of this name.
const MethodKind& methodNamed(std::string_view name);

LossWeights lossWeightsOf(const TrainSettings& settings);

}  // namespace terrazzo::train
