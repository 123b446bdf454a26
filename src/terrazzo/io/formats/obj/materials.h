#pragma once

#include "terrazzo/io/formats/obj/geometry.h"
#include "terrazzo/model/material.h"

namespace terrazzo::obj {

// The material of each surface of an OBJ in `folder`. A missing MTL file, material or texture is only a warning.
// Throws FileError for an MTL file that is there but wrong.
std::vector<Material> readMaterials(const Geometry& geometry, const std::filesystem::path& folder,
                                    std::vector<std::string>& warnings);

}  // namespace terrazzo::obj
