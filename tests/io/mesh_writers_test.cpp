// What is written as glTF, OBJ or a PLY mesh, and read again.
#include "io/mesh_files.h"
#include "support/pixels.h"
#include "support/random_scene.h"
#include "support/shapes.h"
#include "terrazzo/render/renderer.h"

namespace terrazzo::test {
namespace {

using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

std::vector<Instance> instancesOf(const Asset& asset) {
  std::vector<Instance> instances;
  instances.reserve(asset.parts.size());
  for (const Asset::Part& part : asset.parts) instances.push_back({part.model, part.assetFromModel});
  return instances;
}

FloatImage picture(const DrawList& list, const Camera& camera) {
  Frame frame;
  Renderer::create(Backend::Cpu)->render(list, camera, {.floatColor = true}, frame);
  return frame.floatColor;
}

class Writers : public testing::Test {
 protected:
  Asset again(const std::string& name, const std::vector<Instance>& instances, const SaveOptions& options = {}) {
    saved_ = saveModels(folder_ / name, instances, options);
    return loadAsset(folder_ / name);
  }

  TemporaryFolder folder_;
  Saved saved_;
};

TEST_F(Writers, GlassStaysGlassInGltf) {
  Mesh glass = wall(4);
  glass.material = {.alphaMode = AlphaMode::Blend, .refraction = Refraction{0.25F, 1.375F, 0.75F}};
  EXPECT_EQ(std::get<Mesh>(*again("glass.glb", {{share(glass)}}).parts.at(0).model).material.refraction,
            glass.material.refraction);
}

TEST_F(Writers, RandomScenesLookTheSameFromGltf) {
  for (uint32_t seed = 0; seed < 8; ++seed) {
    auto [list, camera] = randomScene(seed);
    // Leave out what glTF is known not to hold.
    std::erase_if(list.instances, [](auto& each) { return std::holds_alternative<TriangleSplats>(*each.model); });
    for (Instance& instance : list.instances) {
      Model model = *instance.model;
      if (auto* splats = std::get_if<Gaussians>(&model)) splats->antialiased = false;
      if (auto* mesh = std::get_if<Mesh>(&model)) {
        if (mesh->material.shading == Shading::Stored) mesh->material.shading = Shading::Unlit;
        Material& material = mesh->material;
        for (Texture* texture : {&material.baseColorTexture, &material.metallicRoughnessTexture,
                                 &material.normalTexture, &material.occlusionTexture, &material.emissiveTexture}) {
          texture->imageFromUv[1] = 0.7F * Vec2(texture->imageFromUv[0].y, -texture->imageFromUv[0].x);  // no shear
        }
        if (mesh->material.alphaMode != AlphaMode::Blend) instance.opacity = 1;
      }
      instance.model = share(std::move(model));
    }
    const FloatImage before = picture(list, camera);
    list.instances = instancesOf(again(seed % 2 == 0 ? "a.glb" : "a ü.gltf", list.instances));
    EXPECT_GT(psnr(picture(list, camera), before), 45) << seed << testing::PrintToString(saved_.warnings);
  }
}

TEST_F(Writers, GlbSharesAModelUnlessItIsSheared) {
  const SharedModel mesh = share(wall(1));
  const SharedModel splats = share(randomGaussians(1, 10, 1));
  const Mat4d turn = rotation(30, {0, 0, 1});
  const Asset asset = again("a.glb", {{mesh},
                                      {mesh, turn * scaling({-1, 2, 3})},
                                      {mesh, scaling({1, 2, 3}) * turn},
                                      {splats},
                                      {splats, turn},
                                      {splats, scaling({-1, 1, 1})}});
  EXPECT_EQ(asset.parts.at(0).model, asset.parts.at(1).model);
  EXPECT_NE(asset.parts.at(0).model, asset.parts.at(2).model);
  EXPECT_EQ(asset.parts.at(3).model, asset.parts.at(4).model);
  EXPECT_NE(asset.parts.at(3).model, asset.parts.at(5).model);
  EXPECT_LT(gap(Mat3d(asset.parts[1].assetFromModel), Mat3d(turn * scaling({-1, 2, 3}))), 1e-12);
}

TEST_F(Writers, GlbIsUpright) {
  for (const Vec3d& up : {Vec3d(0, -1, 0), Vec3d(0, 0, 1), Vec3d(0.6, 0, -0.8), Vec3d(0, 1, 0)}) {
    const Asset asset = again("a.glb", {{share(PointCloud{{Vec3(up)}})}}, {.up = up});
    const Asset::Part& part = asset.parts.at(0);
    EXPECT_THAT(transformPoint(part.assetFromModel, std::get<PointCloud>(*part.model).positions.at(0)),
                IsNear(Vec3d(0, 1, 0)));
  }
}

TEST_F(Writers, PointsKeepTheirColorsAndNormals) {
  const PointCloud cloud{{{1, 2, 3}}, {{1, 0.2, 0.6, 0.8}}, {{1, 0, 0}}};
  for (const char* name : {"a.ply", "a.glb"}) {
    const Asset asset = again(name, {{share(cloud), rotation(90, {0, 0, 1}), 0.5F}});
    const Mat4d& matrix = asset.parts.at(0).assetFromModel;
    const auto& read = std::get<PointCloud>(*asset.parts[0].model);
    EXPECT_THAT(transformPoint(matrix, read.positions.at(0)), IsNear(Vec3d(-2, 1, 3)));
    EXPECT_THAT(Mat3d(matrix) * Vec3d(read.normals.at(0)), IsNear(Vec3d(0, 1, 0)));
    EXPECT_THAT(read.colors, ElementsAre(IsNear(Vec4(1, 0.2, 0.6, 0.4))));
  }
}

TEST_F(Writers, TexturesSurviveInObjAndPly) {
  Mesh tinted = rectangle({2, 2}, {30, 30}, 3);
  tinted.material = {
      .alphaMode = AlphaMode::Opaque,
      .twoSided = true,
      .baseColor = {1, 0.5, 0.25, 1},
      .baseColorTexture = textureOf(2, 2, {{255, 0, 0, 9}, {0, 255, 0, 255}, {0, 0, 255, 255}, {200, 200, 200, 0}})};
  tinted.material.baseColorTexture.imageFromUv = {0.5, 0.25, -0.25, 1, 0.125, 0};
  Mesh plain = wall(4);
  plain.material.twoSided = true;
  const DrawList list{
      .instances = {{share(plain)}, {share(tinted), scaling({-1, 1, 1})}, {share(tinted), translation({1, 1, -1})}}};
  for (const char* name : {"a b.obj", "a b.ply"}) {
    const DrawList read{.instances = instancesOf(again(name, list.instances))};
    EXPECT_GT(psnr(picture(read, frontCamera()), picture(list, frontCamera())), 40) << name;
    EXPECT_THAT(saved_.warnings, IsEmpty());
    EXPECT_EQ(std::ranges::count(saved_.files, ".png", [](const auto& path) { return path.extension(); }), 1);
  }
}

TEST_F(Writers, NamesInAModelNeverBecomeFilesOrStatements) {
  Mesh mesh = wall(1);
  mesh.material = {.name = "../up\nmap_Kd \xFF", .baseColorTexture = textureOf(1, 1, {{1, 2, 3, 255}})};
  EXPECT_THAT(again("out/a.obj", {{share(mesh)}}).warnings, IsEmpty());
  EXPECT_THAT(saved_.files,
              testing::UnorderedElementsAre(folder_ / "out/a.obj", folder_ / "out/a.mtl", folder_ / "out/a.obj.0.png"));
  EXPECT_THAT(meshOf(again("a.glb", {{share(mesh)}})).material.name, testing::StartsWith("../up\n"));
}

TEST_F(Writers, ObjKeepsMapCoordinatesOfPoints) {
  const Asset asset = again("a.obj", {{share(PointCloud{{Vec3(0.01F)}}), translation({500000, 4000000, 0})}});
  const Vec3 point = std::get<PointCloud>(*asset.parts.at(0).model).positions.at(0);
  EXPECT_THAT(transformPoint(asset.parts[0].assetFromModel, point), IsNear(Vec3d(500000.01, 4000000.01, 0.01)));
  EXPECT_THAT(saved_.warnings, IsEmpty());
}

TEST_F(Writers, PlySaysWhenItLosesNormals) {
  const Mesh flat{.positions = {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, .triangles = {{0, 1, 2}}};
  Mesh smooth = flat;
  smooth.normals.assign(3, Vec3(0, 0, 1));
  again("a.ply", {{share(flat)}, {share(smooth)}});
  EXPECT_THAT(saved_.warnings, ElementsAre("normals are left out, as only some meshes have them"));
}

TEST_F(Writers, ObjKeepsMapCoordinatesAndSaysWhatItLoses) {
  const Mat4d far = translation({500000.25, 4000000.125, 0});
  const Instance splats{share(gaussiansOf({{}}))};
  const Asset asset = again("a.obj", {{share(painted(wall(1), kRed)), far}, splats});
  EXPECT_THAT(placedVertex(asset, 0, 0), IsNear(transformPoint(far, wall(1).positions[wall(1).triangles[0].x])));
  EXPECT_THAT(saved_.warnings, Contains(HasSubstr("splats are left out")));
  EXPECT_EQ(meshOf(asset).material.shading, Shading::Unlit);
  EXPECT_THAT(errorOf([&] { again("b.obj", {splats}); }), HasSubstr("only splats"));
}

}  // namespace
}  // namespace terrazzo::test
