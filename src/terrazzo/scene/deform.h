// How an object of a scene bends. docs/deformation.md explains each value.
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

// What a model is tied to. Without a proxy or a binding, a mesh is its own proxy, and splats get one made for them.
struct ProxySource {
  static constexpr size_t kUsualFaces = 5000;
  static constexpr size_t kMinFaces = 16;
  static constexpr size_t kMaxFaces = 10'000'000;

  std::filesystem::path proxy;
  Placement placement;            // of that file and of the moved ones, in the model's frame
  size_t faces = kUsualFaces;     // of a proxy that is made
  std::filesystem::path binding;  // a saved one, in place of the two below
  std::filesystem::path cameras;
  BindBy by = BindBy::Corners;

  bool operator==(const ProxySource&) const = default;
};

// Directions are those of the scene that the object is written in.
struct ScenePhysics : Physics {
  std::optional<Animated<Vec3d>> gravity;             // if absent, the earth's, against the scene's up
  std::optional<double> floor;                        // its height along the scene's up
  std::optional<std::vector<std::string>> colliders;  // objects, by name; if absent, every mesh without physics

  bool operator==(const ScenePhysics&) const = default;
};

// The proxy is posed by the first of `handles`, `to` and its own clip that there is, then modified, then simulated.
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

  // Of its keyframes and its physics.
  double duration() const;

  bool operator==(const Deform&) const = default;
};

}  // namespace terrazzo
