#pragma once

#include "terrazzo/io/formats/obj/geometry.h"
#include "terrazzo/model/material.h"

namespace terrazzo::obj {

// Returns the material of each surface of the OBJ file. A missing MTL file, material or texture is only a warning.
// Throws FileError for an MTL file that exists but is malformed.
std::vector<Material> readMaterials(const Geometry& geometry, const InputFile& file,
                                    std::vector<std::string>& warnings);

}  // namespace terrazzo::obj
