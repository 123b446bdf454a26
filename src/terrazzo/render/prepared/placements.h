// Instances as one camera sees them. All is worked out in doubles, and rounded once the camera has been subtracted.
#pragma once

#include "terrazzo/render/prepared/view.h"

namespace terrazzo {

// A point p of the model is at linear * (p - pivot) + offset in the camera's frame. The pivot is the camera's own
// place in the model, so that what is near the camera keeps its precision however far the model's origin is.
struct ModelPlacement {
  Mat3 linear;
  Vec3 pivot;
  Vec3 offset;
  float stretch;  // no vector grows by more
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
  float dcBasis;       // 0 leaves the colour of degree 0 out
  CutoutTest cutouts;  // in the camera's frame
  Mat3 shFromCamera;
  Mat3 cofactors;  // of `linear`, up to a positive factor
};

// What the decoding of anchors needs. The splats that come of it have a PlacedSplats too.
struct PlacedAnchors {
  Mat3 turnFromCamera;  // into the frame of the decoder's directions
  float log2Farthest;   // in the camera's units
  float margin;         // the model's, in the camera's units
};

struct PlacedMesh {
  ModelPlacement placement;
  Mat4d cameraFromModel;
  Mat3d normalFromModel;
  Mat3d shFromCamera;
  bool mirrored;
  bool seeThrough;
  bool solid;
  bool showsNormal;  // in its colour
  float margin;      // of an occluder: it hides only what is that much deeper
};

// `modelNear` is the modelNearPlane() of the instance's model, and `shDegree` is the model's own degree.
PlacedSplats placeSplats(const Instance& instance, const Camera& camera, double modelNear, int shDegree);
PlacedAnchors placeAnchors(const Anchors& anchors, const Instance& instance, const Camera& camera);
PlacedMesh placeMesh(const Instance& instance, const Pass& pass, double modelNear);
PlacedMesh placeOccluder(const Occluder& occluder, const Camera& camera);

}  // namespace terrazzo
