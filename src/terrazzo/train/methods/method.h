// What the training loop needs of a kind of model. Each method is a folder, and a line of the table in methods.cpp.
#pragma once

#include <memory>
#include <string_view>

#include "terrazzo/core/camera.h"
#include "terrazzo/core/pager.h"
#include "terrazzo/io/dataset.h"
#include "terrazzo/io/dataset/photo_cache.h"
#include "terrazzo/render/cpu/backward/gradients.h"
#include "terrazzo/render/draw_list.h"
#include "terrazzo/render/frame.h"
#include "terrazzo/train/run/run_folder.h"
#include "terrazzo/train/run/schedule.h"

namespace terrazzo::train {

// A guess at a piece of surface.
struct Seed {
  Vec3 position;  // from the origin
  Vec3 color;
  float radius;
  bool isBackdrop = false;  // it is opaque, learns only its colour, and is never removed
  Vec3 normal{0};           // if it is known
};

// What a method learns in, and which outlives it.
struct Workspace {
  TrainSettings settings;
  DrawList fixed;     // over black
  Vec3d origin{0};    // of the model, in the world
  double extent = 1;  // the usual distance from a camera to what it sees
  size_t views = 0;
  std::vector<Camera> cameras;  // of the training views, at their full size
  SharedModel proxy;            // a mesh, relative to the origin; may be null. It is set before start().

  // Only for a method that textures a mesh, which is then all that is fixed.
  Pager pager;
  std::optional<Vec3> background;  // the mean colour of what the mesh does not cover
};

// A frame beside the photograph that it is to match. See PhotoLoss::compare.
struct FrameAndPhoto {
  const FloatImage& drawn;
  const Photo& photo;
  const Camera& camera;
  Vec3 gain;
  Vec3 background;
};

class Method {
 public:
  virtual ~Method() = default;

  // A method that textures a mesh has this in place of seeds. It comes first, also before a checkpoint is read.
  virtual void survey(PhotoCache& /*photos*/, std::span<const DatasetPoint> /*points*/, Workspace& /*workspace*/,
                      const ProgressListener& /*listener*/) {}

  // One of these two comes before any step.
  virtual void start(std::span<const Seed> seeds) = 0;
  virtual void keep(Archive& archive) = 0;

  // The frame has floatColor, and holds until the next call.
  virtual const Frame& draw(const Camera& camera, const Stage& stage, cpu::Detail detail) = 0;

  // For a frame that is of a photograph, this comes before learn().
  virtual void notice(const FrameAndPhoto& /*both*/, const Stage& /*stage*/) {}

  // Takes one step down the gradient of the last frame, and adds or removes primitives when that is due.
  virtual cpu::MotionGradient learn(const cpu::FrameGradient& gradient, const Stage& stage) = 0;

  // Frees what the next draw() can make again.
  virtual void dropWorkingMemory() = 0;

  virtual size_t count() const = 0;

  // Relative to the origin.
  virtual Model model() const = 0;

  // The model for a look between two steps. It changes nothing, and may share what the next step changes.
  virtual SharedModel preview() const { return share(model()); }

  // What shows the sky and the like, if that is not part of the model. It is asked after the model.
  virtual std::optional<Model> backdrop() const { return std::nullopt; }
};

// Of the terms beside the photometric one.
struct LossWeights {
  double distortion = 0;
  double normal = 0;
  double opacity = 0;
  double size = 0;
};

// All that the loop does differently for a method. The defaults are those of splats.
struct MethodKind {
  enum class PhotoTerm { L1AndSsim, SmoothL1 };

  std::string_view name;
  std::unique_ptr<Method> (*make)(const Workspace&) = nullptr;
  PhotoTerm photoTerm = PhotoTerm::L1AndSsim;
  LossWeights usualWeights;
  size_t usualStepsAView = 0;  // with 0, a run usually has TrainSettings::kDefaultIterations
  bool startsCoarse = true;    // on reduced photographs
  const char* modelFile = RunFolder::kModel;
  double secondsToSaveAPrimitive = 4e-6;
  double budgetShare = 1;  // of the automatic budget of Gaussians
  // Views from between the cameras of a street go through its houses. Depth maps leave little fog for them to clear.
  bool skipsSightlinesWithDepth = false;

  // The model takes the place of the meshes, which are made from depth maps if none is given. The method surveys them
  // in place of being seeded, and has a pager.
  bool texturesMesh = false;
};

std::span<const MethodKind> methodKinds();

// Throws Error, with the names that there are.
const MethodKind& methodNamed(std::string_view name);

LossWeights lossWeightsOf(const TrainSettings& settings);

}  // namespace terrazzo::train
