// Surfaces of shapes whose size is known.
#include "terrazzo/scene/surface.h"

#include <gtest/gtest.h>

#include "support/files.h"
#include "support/mesh_measures.h"
#include "support/shapes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/sphere_directions.h"
#include "terrazzo/geometry/ray_caster.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/scene/surface/surface_files.h"

namespace terrazzo::test {
namespace {

constexpr double kBallVolume = 4.18879;

Surface surfaceOf(Model model, const SurfaceOptions& options, const Mat4d& worldFromModel = Mat4d(1)) {
  return makeSurface(std::vector<Instance>{{share(std::move(model)), worldFromModel}}, options);
}

std::vector<Vec3> pointsOnBall(int count) {
  std::vector<Vec3> points(count);
  for (int point = 0; point < count; ++point) points[point] = sphereDirection(point, count);
  return points;
}

// Red above, and blue below.
std::vector<Splat> splatsOnBall() {
  std::vector<Splat> splats;
  for (const Vec3& point : pointsOnBall(1500))
    splats.push_back({point, Vec3(0.04F), point.y > 0 ? kRed : kBlue, 0.95F});
  return splats;
}

// The tolerance is about half a voxel.
void expectUnitBall(const Mesh& mesh, double tolerance) {
  EXPECT_EQ(openEdgesOf(mesh), 0);
  EXPECT_NEAR(MeshMeasures(mesh).volume, kBallVolume, 3 * tolerance * kBallVolume);
  for (const Vec3& position : mesh.positions) ASSERT_NEAR(glm::length(position), 1, tolerance);
}

TEST(Surface, AHollowBallOfSplatsHasOneColoredSkinAndNoFloater) {
  std::vector<Splat> splats = splatsOnBall();
  splats.push_back({{1.05, 1.05, 0}, Vec3(0.05F), kGreen, 1});
  const Surface made = surfaceOf(gaussiansOf(splats), {.voxel = 0.1, .minPiece = 0.05});
  expectUnitBall(made.mesh, 0.07);
  EXPECT_EQ(made.droppedPieces, 1);
  for (size_t vertex = 0; vertex < made.mesh.positions.size(); ++vertex) {
    const float height = made.mesh.positions[vertex].y;
    if (std::abs(height) < 0.3) continue;
    ASSERT_LT(glm::distance(Vec3(made.mesh.colors[vertex]), height > 0 ? kRed : kBlue), 0.1);
  }
}

TEST(Surface, PointsWithoutNormalsOrColors) {
  const Mesh mesh = surfaceOf(PointCloud{pointsOnBall(1000)}, {.voxel = 0.12}).mesh;
  expectUnitBall(mesh, 0.06);
  EXPECT_TRUE(mesh.colors.empty());
}

TEST(Surface, ASheetHasBothSidesUnlessItsNormalsChooseOne) {
  PointCloud sheet;
  for (int x = 0; x <= 20; ++x) {
    for (int y = 0; y <= 20; ++y) sheet.positions.emplace_back(0.1 * x, 0.08 * y, 0.06 * y);
  }
  // The squares of the last points reach about 0.15 further, so it is 2.3 by 2.3.
  constexpr double kArea = 5.3;
  const Mesh both = surfaceOf(sheet, {.voxel = 0.1}).mesh;
  EXPECT_EQ(openEdgesOf(both), 0);
  EXPECT_NEAR(MeshMeasures(both).area, 2 * kArea, 0.2 * kArea);
  EXPECT_NEAR(MeshMeasures(both).volume, 0, 0.05 * kArea);

  sheet.normals.assign(sheet.size(), {0, 0.6, -0.8});
  Mesh one = surfaceOf(sheet, {.voxel = 0.1}).mesh;
  const auto isNearRim = [&](const Triangle& face) {
    return glm::distance(one.positions[face.x], Vec3(1, 0.8, 0.6)) > 0.7;
  };
  std::erase_if(one.triangles, isNearRim);
  const double disc = std::numbers::pi * 0.7 * 0.7;
  EXPECT_NEAR(MeshMeasures(one).area, disc, 0.1);
  EXPECT_NEAR(glm::dot(MeshMeasures(one).facing, Vec3d(0, 0.6, -0.8)), disc, 0.1);
}

// Six two-sided faces.
Mesh closedRoom(const Box& box) {
  std::vector<Mesh> faces;
  for (int axis = 0; axis < 3; ++axis) {
    for (const Vec3d& end : {box.min, box.max}) {
      std::array<Vec3, 4> corners{box.min, box.min, box.max, box.max};
      std::swap(corners[1][(axis + 1) % 3], corners[3][(axis + 1) % 3]);
      for (Vec3& corner : corners) corner[axis] = static_cast<float>(end[axis]);
      faces.push_back(painted(quad(corners), kWhite));
    }
  }
  return merged(std::move(faces));
}

// Seen from each room's middle, the first face is on its walls, and turns its front.
void expectWalls(const Mesh& mesh, const std::vector<Box>& rooms) {
  const RayCaster caster(mesh.positions, mesh.triangles);
  for (const Box& room : rooms) {
    for (int ray = 0; ray < 40; ++ray) {
      const Vec3d direction = sphereDirection(ray, 40);
      const auto hit = caster.firstHit(room.center(), direction);
      ASSERT_TRUE(hit);
      const Vec3d beyondWalls = glm::abs(Vec3d(hit->position) - room.center()) - room.size() / 2.0;
      EXPECT_NEAR(std::max({beyondWalls.x, beyondWalls.y, beyondWalls.z}), 0, 0.2);
      EXPECT_LT(glm::dot(Vec3d(hit->normal), direction), 0);
    }
  }
}

TEST(Surface, EveryRoomGetsItsWalls) {
  const std::vector<Box> rooms{{{0, 0, 0}, {4, 2.5, 3}},
                               {{4.1, 0, 0}, {5.6, 2.5, 1.5}},
                               {{4.1, 0, 1.6}, {5.6, 2.5, 6}},
                               {{0, 0, 3.1}, {2, 2.5, 6}},
                               {{2, 0, 3.1}, {4, 2.5, 6}}};
  std::vector<Mesh> parts(rooms.size());
  std::ranges::transform(rooms, parts.begin(), closedRoom);
  // With pieces of half the largest dropped, a room stays only for being one.
  const Mesh mesh = surfaceOf(merged(std::move(parts)), {.voxel = 0.2, .minPiece = 0.5}).mesh;
  expectWalls(mesh, rooms);
}

TEST(Surface, RoomsOfSplatsAreKnownByTheirFlatSides) {
  const std::vector<Box> rooms{{{0, 0, 0}, {2, 2, 3}}, {{2, 0, 0}, {4, 2, 3}}};
  std::vector<Splat> splats;
  for (int x = 0; x <= 24; ++x) {
    for (int y = 0; y <= 12; ++y) {
      for (int z = 0; z <= 18; ++z) {
        const glm::bvec3 isAcrossWall(x % 12 == 0, y % 12 == 0, z % 18 == 0);
        if (!glm::any(isAcrossWall)) continue;
        splats.push_back({Vec3(x, y, z) / 6.0F, glm::mix(Vec3(0.1F), Vec3(0.02F), isAcrossWall), kWhite, 0.95F});
      }
    }
  }
  expectWalls(surfaceOf(gaussiansOf(splats), {.voxel = 0.15}).mesh, rooms);
}

// A real scan's splats are round and ragged, so that they tell nothing of the way that a wall faces.
TEST(Surface, RoomsOfRoundSplatsWithAnOpenDoorAreFoundFromWithin) {
  const std::vector<Box> rooms{{{0, 0, 0}, {3, 2, 3}}, {{3, 0, 0}, {6, 2, 3}}};
  std::vector<Splat> splats;
  for (int x = 0; x <= 60; ++x) {
    for (int y = 0; y <= 20; ++y) {
      for (int z = 0; z <= 30; ++z) {
        const bool isDoor = x % 60 < 31 && y % 20 > 0 && y < 16 && z > 1 && z < 7 && x < 60;
        if ((x % 30 == 0 || y % 20 == 0 || z % 30 == 0) && !isDoor)
          splats.push_back({Vec3(x, y, z) / 10.0F, Vec3(0.055F), kWhite, 0.95F});
      }
    }
  }
  const Mesh mesh = surfaceOf(gaussiansOf(splats), {.voxel = 0.15}).mesh;
  const RayCaster caster(mesh.positions, mesh.triangles);
  for (const Box& room : rooms) {
    for (const Vec3d& way : {Vec3d(1, 0, 0), Vec3d(-1, 0, 0), Vec3d(0, 1, 0), Vec3d(0, -1, 0), Vec3d(0, 0, 1)}) {
      const auto hit = caster.firstHit(room.center(), way);
      ASSERT_TRUE(hit);
      EXPECT_NEAR(glm::distance(Vec3d(hit->position), room.center()), glm::length(way * room.size()) / 2, 0.12);
      EXPECT_LT(glm::dot(Vec3d(hit->normal), way), -0.8);
    }
  }
}

TEST(Surface, CamerasGiveOnlyWhatTheySee) {
  Camera camera = Camera::lookAt({0, 0, 3}, Vec3d(0), {0, 1, 0}, 1, 64, 64);
  const Mesh ball = sphereCap(180, 16, 32);
  for (const Projection projection : {Projection::Pinhole, Projection::Fisheye}) {
    camera.lens.projection = projection;
    const MeshMeasures cap(surfaceOf(ball, {.cameras = {camera}, .voxel = 0.08}).mesh);
    EXPECT_NEAR(cap.bounds.max.z, 1, 0.03);
    EXPECT_NEAR(cap.bounds.min.z, 1.0 / 3, 0.2);  // where the rays touch it
  }
}

TEST(Surface, IsTheSameWithAnyThreadsAndKeepsItsShapeFarAway) {
  const Vec3d far(4e6, -3e5, 100);
  std::array<Surface, 2> made;
  for (const int threads : {1, 3}) {
    withThreads(threads, [&] {
      made[threads / 2] = surfaceOf(sphereCap(180, 16, 32), {.faces = 500, .voxel = 0.12}, translation(far));
    });
  }
  EXPECT_EQ(made[0].mesh.positions, made[1].mesh.positions);
  EXPECT_EQ(made[0].mesh.triangles, made[1].mesh.triangles);
  EXPECT_EQ(made[0].origin, far);
  EXPECT_NEAR(made[0].mesh.size(), 495, 5);
  expectUnitBall(made[0].mesh, 0.06);
}

TEST(Surface, ABallThatIsSeenOnlyFromAboveGetsAnUndersideAndATexture) {
  SurfaceOptions options{.faces = 300, .voxel = 0.08, .fillHoles = true};
  for (int view = 0; view < 6; ++view) {
    const Vec3d eye(3 * std::cos(view * 1.047), 3, 3 * std::sin(view * 1.047));
    options.cameras.push_back(Camera::lookAt(eye, Vec3d(0), {0, 1, 0}, 0.7, 64, 64));
  }
  const Gaussians ball = gaussiansOf(splatsOnBall());
  const Surface plain = surfaceOf(ball, options);
  EXPECT_GE(plain.filledHoles, 1);
  EXPECT_EQ(plain.openBorders, 0);
  EXPECT_TRUE(isClosedManifold(plain.mesh));
  EXPECT_NEAR(MeshMeasures(plain.mesh).volume, kBallVolume, 0.15 * kBallVolume);

  options.texture = 128;
  std::array<Mesh, 2> meshes;
  for (const int threads : {1, 2}) withThreads(threads, [&] { meshes[threads - 1] = surfaceOf(ball, options).mesh; });
  const Mesh& mesh = meshes[0];
  const ByteImage& image = *mesh.material.baseColorTexture.image;
  EXPECT_TRUE(image == *meshes[1].material.baseColorTexture.image);
  EXPECT_EQ(mesh.size(), plain.mesh.size());
  EXPECT_TRUE(mesh.colors.empty());
  for (size_t vertex = 0; vertex < mesh.positions.size(); ++vertex) {
    const float height = mesh.positions[vertex].y;
    if (std::abs(height) < 0.3) continue;
    const glm::ivec2 texel(128.0F * mesh.uvs[0][vertex]);
    const uint8_t* color = image.pixel(texel.x, texel.y);
    ASSERT_LT(glm::distance(Vec3(color[0], color[1], color[2]) / 255.0F, height > 0 ? kRed : kBlue), 0.25) << height;
  }
}

using RealDataSurface = RealDataTest;

TEST_F(RealDataSurface, APlantKeepsItsLeaves) {
  const Surface made = makeSurface(SurfaceSource{data("splats/plant.splat")}, {.faces = 4000}).surface;
  const RayCaster caster(made.mesh.positions, made.mesh.triangles);
  const Asset plant = loadAsset(data("splats/plant.splat"));
  const std::vector<Vec3>& centers = std::get<Gaussians>(*plant.parts[0].model).positions;
  const auto reach = static_cast<float>(0.015 * glm::length(MeshMeasures(made.mesh).bounds.size()));
  const auto isNear = [&](const Vec3& center) { return caster.closestTo(center, reach).has_value(); };
  EXPECT_GT(std::ranges::count_if(centers, isNear), 0.95 * centers.size());
}

TEST_F(RealDataSurface, TheBunnyBecomesWatertight) {
  const Surface made = makeSurface(SurfaceSource{data("meshes/bunny.ply")}, {.faces = 3000, .fillHoles = true}).surface;
  EXPECT_GE(made.filledHoles, 1);
  EXPECT_TRUE(isClosedManifold(made.mesh));
}

TEST_F(RealDataSurface, FurIsNotTakenForRooms) {
  const Surface made = makeSurface(SurfaceSource{data("splats/dog/dog.ply")}, {.faces = 2000}).surface;
  EXPECT_EQ(made.views, 40);
  EXPECT_NEAR(made.mesh.size(), 1990, 10);
}

}  // namespace
}  // namespace terrazzo::test
