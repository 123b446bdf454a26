// Merges instances into one model, for file formats that cannot hold instances.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "terrazzo/model/model.h"

namespace terrazzo {

// Baking a position far from the origin into floats loses precision, which the functions below report. If all the
// instances are that far out, this moves them near the origin, and returns the offset that it subtracted.
Vec3d recenter(std::span<Instance> instances);

// The sRGB-encoded colour and the alpha that `material`, without its textures, gives a vertex of the colour `tint`.
Vec4 storedColor(const Material& material, const Vec4& tint, float opacity = 1);

// Converts a mesh's colours to what glTF and OBJ can store: linear, on vertices only, and with `opacity` in the
// material.
Mesh withPlainMaterial(Mesh mesh, float opacity);

// Null unless `model` is a mesh with an SH texture.
const Mesh* asShMesh(const Model& model);

// Merges the splats among `instances`, with transforms and opacity baked in. Returns null if there are none. A lone
// model that nothing changes is shared, not copied. Whatever cannot be kept adds a warning to `lost`.
SharedModel bakedGaussians(std::span<const Instance> instances, std::vector<std::string>& lost);
SharedModel bakedTriangleSplats(std::span<const Instance> instances, std::vector<std::string>& lost);

// Likewise the meshes. Base colours and opacity go into sRGB-encoded vertex or face colours. A base colour
// texture, and the factor that tints it, are left to the caller.
SharedModel bakedMesh(std::span<const Instance> instances, std::vector<std::string>& lost);

// Likewise the point clouds. Opacity goes into their colours.
SharedModel bakedPoints(std::span<const Instance> instances, std::vector<std::string>& lost);

// Likewise for the kind that `sample` holds, whose contents are ignored. Anchors cannot be merged, and give null.
SharedModel bakedLike(const Model& sample, std::span<const Instance> instances, std::vector<std::string>& lost);

// Adds a line to `lost` for each kind among `instances` other than that of `kept`. `holder` is as in "a PLY of splats".
void reportOtherKinds(std::span<const Instance> instances, const Model& kept, std::string_view holder,
                      std::vector<std::string>& lost);

}  // namespace terrazzo
