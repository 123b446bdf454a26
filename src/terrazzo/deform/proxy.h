// A mesh that carries a model, and how the space around each of its vertices changes when it moves.
#pragma once

#include <span>
#include <vector>

#include "terrazzo/geometry/connectivity.h"

namespace terrazzo {

// Holes, seams of split vertices, faces that are doubled, flat or wound either way, and edges with many faces are fine.
class Proxy {
 public:
  // Throws Error if a position is not finite, an index is out of range, or no face has an area.
  Proxy(std::vector<Vec3> positions, std::vector<Triangle> faces);

  const std::vector<Vec3>& positions() const { return positions_; }
  const std::vector<Triangle>& faces() const { return faces_; }
  const std::vector<Vec3>& usedPositions() const { return usedPositions_; }  // of the vertices that faces have
  const WeldedMesh& welded() const { return welded_; }

  // Throws Error unless `moved` has a finite position for each vertex.
  void validatePose(std::span<const Vec3> moved) const;

  // The deformation gradient at a vertex is `sign` times its matrix, whose determinant is not negative.
  struct Gradients {
    std::vector<Mat3> matrices;
    float sign = 1;  // -1 if the whole proxy is mirrored
  };

  // Exact for any rigid motion and uniform scaling, and for any affine map of a proxy that is not flat.
  Gradients gradients(std::span<const Vec3> moved) const;

 private:
  // An edge, and its share in the least-squares fit of each axis of its fan.
  struct Spoke {
    uint32_t from;
    uint32_t to;
    Vec3 shares;
  };
  // Some edges, and the axes along which they spread: the most first, and last their normal.
  struct Fan {
    Mat3 axes{1};
    float guessedShare = 1;  // of the normal's image, of which flat edges say nothing
    uint32_t firstSpoke = 0;
    uint32_t endSpoke = 0;  // none if the edges lie on one line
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
  double fullness_ = 0;  // its signed volume, for its area
  std::vector<Spoke> spokes_;
  std::vector<Fan> fans_;  // one a place
  Fan overall_;            // across the whole proxy
};

}  // namespace terrazzo
