// Selects splats across a scene's objects, and deletes them or splits them off. No model is copied or changed.
#pragma once

#include <map>
#include <variant>

#include "terrazzo/model/edit/edit.h"
#include "terrazzo/scene/evaluate/locate.h"
#include "terrazzo/scene/file/subset_file.h"

namespace terrazzo {

// Only objects with some selected splats are listed.
using SplatSelection = std::map<ObjectPath, SharedSubset>;

// Each query tests the splats' centres or their own values. Lengths are in the world's units.
struct SplatQuery {
  struct All {};
  struct InPicture {
    Camera camera;
    ByteImage area;  // of the camera's size; not zero inside
    // If it is not empty, what lies behind this median depth is left out. Zero means that a pixel has no surface.
    FloatImage depth;
  };
  struct LargerThan {
    double radius;  // see radiusOf()
  };
  struct FainterThan {
    float opacity;
  };
  struct OfColor {
    Vec3 color;       // sRGB-encoded; it is compared with the colour that does not depend on the view
    float tolerance;  // in each channel
  };

  // How the splats that pass are combined with those that were selected. Toggling all of them inverts the selection.
  enum class Mode { Replace, Add, Subtract, Intersect, Toggle };

  std::variant<All, InPicture, Sphere, LargerThan, FainterThan, OfColor> test;
  Mode mode = Mode::Replace;
  double time = 0;
};

// Only splats that are shown can be selected, and only in objects that take a subset and are not deformed. Throws Error
// if the scene has no such object.
SplatSelection selectSplats(const Scene& scene, const SplatSelection& before, const SplatQuery& query);

// Returns the part of a selection that still holds in `after`, an edited copy of `before`.
SplatSelection carriedOver(const SplatSelection& selection, const Scene& before, const Scene& after);

size_t countOf(const SplatSelection& selection);

// Both give the changed objects new subsets, which are named after `file`, the scene's, and are not saved yet. An
// object that is split off becomes the last of its siblings.
Scene withSplatsDeleted(Scene scene, const SplatSelection& selection, const std::filesystem::path& file);
Scene withSplatsSplitOff(Scene scene, const SplatSelection& selection, const std::filesystem::path& file);

// Returns instances that show only the selected splats, where they are at that time.
std::vector<Instance> selectedInstances(const Scene& scene, const SplatSelection& selection, double time);

// Counts the splats and points that are shown, after subsets and cut-outs.
size_t shownSplatCount(const Scene& scene, double time);

// Returns the median radius of a sample of the splats that can be selected, in the world's units, or 0.
double usualSplatRadius(const Scene& scene);

}  // namespace terrazzo
