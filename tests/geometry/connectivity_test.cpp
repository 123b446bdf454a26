#include <gmock/gmock.h>

#include "support/proxies.h"
#include "support/shapes.h"
#include "terrazzo/geometry/connectivity.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::test {
namespace {

TEST(WeldedMesh, JoinsSeamsAndKeepsEachTrueFaceOnce) {
  const std::vector<Vec3> vertices{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 0, 0}, {1, 1, 0}};
  const std::vector<Triangle> triangles{{0, 1, 2}, {3, 4, 2}, {2, 3, 0}, {1, 3, 4}};
  const WeldedMesh welded(vertices, triangles);
  EXPECT_THAT(welded.placeOfVertex, testing::ElementsAre(0, 1, 2, 1, 3));
  EXPECT_THAT(welded.faces, testing::ElementsAre(Triangle(0, 1, 2), Triangle(1, 2, 3)));
}

TEST(Bridges, JoinEachPieceToItsNeighbourByTheShortWay) {
  const auto sheetAt = [](double x) { return transformed(sheet(4), translation({x, 0, 0})); };
  const Mesh mesh = merged(std::vector{sheetAt(0), sheetAt(4.2), sheetAt(2.1)});
  const std::vector<Edge> found = bridges(WeldedMesh(mesh.positions, mesh.triangles));
  ASSERT_EQ(found.size(), 2);
  for (const auto& [from, to] : found) EXPECT_NEAR(glm::distance(mesh.positions[from], mesh.positions[to]), 0.1, 1e-5);
}

}  // namespace
}  // namespace terrazzo::test
