// The deformation settings of a scene's object. docs/reference/deformation.md explains each value.
#pragma once

#include <filesystem>
#include <string>

#include "terrazzo/deform/binding.h"
#include "terrazzo/deform/handles.h"
#include "terrazzo/deform/modifiers.h"
#include "terrazzo/deform/physics/physics.h"
#include "terrazzo/scene/flipbook_options.h"
#include "terrazzo/scene/placement.h"

namespace terrazzo {

// The proxy mesh that a model is bound to. If neither a proxy nor a binding is given, a mesh is its own proxy, and a
// proxy is generated for splats.
struct ProxySource {
  static constexpr size_t kUsualFaces = 5000;
  static constexpr size_t kMinFaces = 16;
  static constexpr size_t kMaxFaces = 10'000'000;

  std::filesystem::path proxy;
  Placement placement;            // places the proxy's file, and its moved copies, in the model's frame
  size_t faces = kUsualFaces;     // of a generated proxy
  std::filesystem::path binding;  // a saved binding, which replaces `cameras` and `by`
  std::filesystem::path cameras;
  BindBy by = BindBy::Corners;

  bool operator==(const ProxySource&) const = default;
};

// Directions are in the frame of the scene that defines the object.
struct ScenePhysics : Physics {
  std::optional<Animated<Vec3d>> gravity;             // if absent, the earth's, against the scene's up
  std::optional<double> floor;                        // its height along the scene's up
  std::optional<std::vector<std::string>> colliders;  // objects, by name; if absent, every mesh without physics

  bool operator==(const ScenePhysics&) const = default;
};

// The proxy is posed by `handles` if there are any, else by `to`, else by its own clip. The modifiers are applied next,
// and the physics last.
struct Deform {
  static constexpr int kMaxIterations = 10'000;

  ProxySource source;
  std::filesystem::path to;                 // the proxy with its vertices moved
  std::optional<FlipbookOptions> flipbook;  // makes `to` the pattern of numbered files
  Animated<double> amount{1};               // how far it goes toward `to`

  std::vector<Handle> handles;
  int iterations = HandleSolver::kUsualIterations;
  std::vector<Modifier> modifiers;
  std::optional<ScenePhysics> physics;

  // The duration of its keyframes and its physics, in seconds.
  double duration() const;

  bool operator==(const Deform&) const = default;
};

}  // namespace terrazzo
