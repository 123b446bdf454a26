// A proxy is a mesh that drives the deformation of a model. It gives a deformation gradient at each of its vertices.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/geometry/connectivity.h"

namespace terrazzo {

// The mesh need not be clean. It may have holes, seams of split vertices, non-manifold edges, and faces that are
// duplicated, degenerate or wound either way.
class Proxy {
 public:
  // Throws Error if a position is not finite, an index is out of range, or no face has an area.
  Proxy(std::vector<Vec3> positions, std::vector<Triangle> faces);

  const std::vector<Vec3>& positions() const { return positions_; }
  const std::vector<Triangle>& faces() const { return faces_; }
  const std::vector<Vec3>& usedPositions() const { return usedPositions_; }  // of the vertices that faces use
  const WeldedMesh& welded() const { return welded_; }

  // Throws Error unless `moved` has a finite position for each vertex.
  void validatePose(std::span<const Vec3> moved) const;

  // The deformation gradient at a vertex is `sign` times its matrix, whose determinant is not negative.
  struct Gradients {
    std::vector<Mat3> matrices;
    float sign = 1;  // -1 if the whole proxy is mirrored
  };

  // The result is exact for any rigid motion and uniform scaling, and for any affine map of a proxy that is not flat.
  Gradients gradients(std::span<const Vec3> moved) const;

 private:
  // An edge, and its weight in the least-squares fit of each axis of its fan.
  struct Spoke {
    uint32_t from;
    uint32_t to;
    Vec3 shares;
  };
  // A set of edges and their principal axes, from the one of greatest spread to the normal.
  struct Fan {
    Mat3 axes{1};
    float guessedShare = 1;  // how much of the deformed normal is guessed, as coplanar edges do not fix it
    uint32_t firstSpoke = 0;
    uint32_t endSpoke = 0;  // the range is empty if the edges are collinear
  };
  struct Overall;

  Fan addFan(std::span<const Edge> edges, std::span<const double> weights, double fullDepth, double leastWidth);
  void addVertexFans();
  void addOverallFan();
  Mat3 axisImages(const Fan& fan, std::span<const Vec3> moved) const;
  Overall overallMotion(std::span<const Vec3> moved) const;

  std::vector<Vec3> positions_;
  std::vector<Triangle> faces_;
  WeldedMesh welded_;
  std::vector<Vec3> usedPositions_;
  double fullness_ = 0;  // its signed volume over its area to the power 1.5; 0 if it is far from closed
  std::vector<Spoke> spokes_;
  std::vector<Fan> fans_;  // one per welded vertex
  Fan overall_;            // across the whole proxy
};

}  // namespace terrazzo
