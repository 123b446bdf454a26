#include "terrazzo/model/edit/merge.h"

#include "support/matchers.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/model/edit/bake.h"

namespace terrazzo::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Merge, LowerShDegreesGainZeros) {
  const Gaussians low = randomGaussians(1, 2, 0);
  const Gaussians high = randomGaussians(2, 1, 1);
  const Gaussians whole = merged({low, high});
  const Vec3 zero(0);
  EXPECT_THAT(whole.sh, ElementsAre(low.sh[0], zero, zero, zero, low.sh[1], zero, zero, zero, high.sh[0], high.sh[1],
                                    high.sh[2], high.sh[3]));
  EXPECT_THAT(whole.positions, ElementsAre(low.positions[0], low.positions[1], high.positions[0]));
}

TEST(Merge, FaceColorsJoinVertexColors) {
  const Mesh plain{.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .triangles = {{2, 1, 0}}};
  const Vec4 red(kRed, 1);
  const Vec4 blue(kBlue, 1);
  const Vec4 white(1);
  Mesh byFace = plain;
  byFace.faceColors = {red};
  Mesh byVertex = plain;
  byVertex.colors.assign(3, blue);
  byVertex.normals.assign(3, {0, 0, 1});
  const Mesh whole = merged({byFace, byVertex, plain});
  EXPECT_THAT(whole.colors, ElementsAre(red, red, red, blue, blue, blue, white, white, white));
  EXPECT_THAT(whole.triangles, ElementsAre(Triangle(0, 1, 2), Triangle(5, 4, 3), Triangle(8, 7, 6)));
  EXPECT_EQ(whole.positions[0], Vec3(0, 1, 0));
  EXPECT_TRUE(whole.normals.empty());
}

TEST(Bake, AnUnchangedModelIsNotCopied) {
  const std::vector<Instance> instances{{share(randomGaussians(1, 3, 1))}};
  std::vector<std::string> lost;
  EXPECT_EQ(bakedGaussians(instances, lost), instances[0].model);
  EXPECT_EQ(bakedMesh(instances, lost), nullptr);
  EXPECT_TRUE(lost.empty());
}

TEST(Bake, SplatsTakeTheirInstancesPlaceAndOpacityAndTheCommonerMode) {
  Gaussians smooth = gaussiansOf({{.position = {1, 0, 0}, .opacity = 0.5F}, {}});
  smooth.antialiased = true;
  const std::vector<Instance> instances{{share(smooth), translation({0, 2, 0}), 0.5F}, {share(gaussiansOf({{}}))}};
  std::vector<std::string> lost;
  const Gaussians baked = std::get<Gaussians>(*bakedGaussians(instances, lost));
  EXPECT_EQ(baked.positions[0], Vec3(1, 2, 0));
  EXPECT_NEAR(baked.opacityLogits[0], std::log(1.0 / 3), 1e-6);
  EXPECT_TRUE(baked.antialiased);
  EXPECT_THAT(lost, ElementsAre(HasSubstr("anti-aliased")));
}

TEST(Bake, ABaseColorIsEncodedIntoVertexColors) {
  Mesh mesh = wall(1);
  mesh.material = {.baseColor = {0.18, 0, 1, 0.1}, .metallic = 1};
  const std::vector<Instance> instances{{share(mesh), Mat4d(1), 0.5F}};
  std::vector<std::string> lost;
  const Vec4 color = std::get<Mesh>(*bakedMesh(instances, lost)).colors.at(0);
  EXPECT_LT(gap(Vec3(color), Vec3d(0.461356, 0, 1)), 1e-5);
  EXPECT_EQ(color.a, 0.5F);  // an opaque material ignores its own alpha
  EXPECT_THAT(lost, ElementsAre(HasSubstr("materials")));
}

TEST(Bake, ATexturedMeshGainsNoColors) {
  Mesh mesh = wall(1);
  mesh.material = {
      .baseColor = {0.5, 0.5, 0.5, 1}, .metallic = 1, .baseColorTexture = textureOf(1, 1, {{255, 0, 0, 255}})};
  std::vector<std::string> lost;
  EXPECT_TRUE(std::get<Mesh>(*bakedMesh(std::vector<Instance>{{share(mesh)}}, lost)).colors.empty());
  EXPECT_THAT(lost, ElementsAre(HasSubstr("materials are left out")));
}

}  // namespace
}  // namespace terrazzo::test
