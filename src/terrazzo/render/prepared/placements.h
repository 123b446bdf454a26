// Transforms instances into the camera's frame. Everything is computed in doubles, and rounded to floats only after the
// camera's position has been subtracted.
#pragma once

#include <algorithm>

#include "terrazzo/render/prepared/view.h"

namespace terrazzo {

// A point p of the model is at linear * (p - pivot) + offset in the camera's frame. The pivot is the camera's own
// position in the model, so that what is near the camera keeps its precision however far the model's origin is.
struct ModelPlacement {
  Mat3 linear;
  Vec3 pivot;
  Vec3 offset;
  float stretch;  // an upper bound on how much `linear` lengthens a vector
  float nearPlane;
  float opacity;
  Vec3 tint;
  uint32_t id;
};

struct PlacedSplats {
  ModelPlacement placement;
  float log2Opacity;
  float log2OpacityScale;
  float splatScale;
  float filterVariance;
  int shDegree;
  float dcBasis;       // the SH basis value of degree 0, or 0 to leave that term out
  CutoutTest cutouts;  // in the camera's frame
  Mat3 shFromCamera;
  Mat3 cofactors;  // the cofactor matrix of `linear`, up to a positive factor
  bool depthAtCenter;
};

// The inputs for decoding anchors in one view. The decoded splats also have a PlacedSplats.
struct PlacedAnchors {
  Mat3 rotationFromCamera;  // rotates a view direction into the decoder's frame
  float log2Farthest;       // in the camera's units
  float margin;             // the model's occlusion margin, in the camera's units

  // A proxy's own margin is in the depth pyramid already. Returns what the anchors must add to it.
  float marginBeyond(float proxyMargin) const { return std::max(0.0F, margin - proxyMargin); }
};

struct PlacedMesh {
  ModelPlacement placement;
  Mat4d cameraFromModel;
  Mat3d normalFromModel;
  Mat3d shFromCamera;
  bool mirrored;
  bool seeThrough;
  bool solid;
  bool showsNormal;         // its colour depends on its normal
  float margin;             // for an occluder: only what lies this far behind it is culled
  const LightProbe* probe;  // null without an environment
  float thickness;          // of glass that refracts in this pass, in the camera's units; otherwise negative
};

// `modelNear` is the modelNearPlane() of the instance's model, and `shDegree` is the model's own degree.
PlacedSplats placeSplats(const Instance& instance, const Camera& camera, double modelNear, int shDegree);
PlacedAnchors placeAnchors(const Anchors& anchors, const Instance& instance, const Camera& camera);
PlacedMesh placeMesh(const Instance& instance, const Pass& pass, double modelNear);
PlacedMesh placeOccluder(const Occluder& occluder, const Camera& camera);

}  // namespace terrazzo
