// Animations and skins.
#pragma once

#include "terrazzo/io/formats/gltf/document.h"
#include "terrazzo/model/rig/rig.h"

namespace terrazzo::gltf {

// Fills the clips of `asset` and of `rig`. The rig must already have its nodes. Throws Error, as do the functions
// below.
void readClips(const Document& document, Rig& rig, Asset& asset);

// The result has at least one joint.
Rig::Skin readSkin(const Document& document, const JsonField& skin);

// Returns a weight for each morph target of `mesh`. It is the node's, or else the mesh's, or else 0.
std::vector<double> morphWeightsAtRest(const JsonField& node, const JsonField& mesh);

}  // namespace terrazzo::gltf
