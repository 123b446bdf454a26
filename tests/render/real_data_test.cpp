// The fast back ends against the reference, on real captures and meshes.
#include "render/backends.h"
#include "support/files.h"
#include "terrazzo/io/asset_file.h"

namespace terrazzo::test {
namespace {

constexpr Vec3d kCaptureUp{0, -1, 0};

class RealDataScene : public RealDataTest {
 protected:
  virtual Processor processor() const = 0;

  void add(const std::string& file, const Mat4d& worldFromAsset = Mat4d(1), float opacity = 1) {
    const uint32_t id = list_.instances.size() + 1;
    for (const Asset::Part& part : loadAsset(data(file)).parts) {
      list_.instances.push_back({part.model, worldFromAsset * part.assetFromModel, opacity, id});
    }
  }

  // Centres a mesh file on `center`, upright among the captures, with its longest side `size` long.
  void addMesh(const std::string& file, const Vec3d& center, double size, float opacity = 1) {
    const size_t first = list_.instances.size();
    add(file, rotation(180, {1, 0, 0}), opacity);
    const std::span added = std::span(list_.instances).subspan(first);
    Box box;
    for (const Instance& instance : added) {
      for (const Vec3& position : std::get<Mesh>(*instance.model).positions) {
        box.add(transformPoint(instance.worldFromModel, position));
      }
    }
    const double longest = std::max({box.size().x, box.size().y, box.size().z});
    const Mat4d fit = translation(center) * scaling(Vec3d(size / longest)) * translation(-box.center());
    for (Instance& instance : added) instance.worldFromModel = fit * instance.worldFromModel;
  }

  void expectAgreement(const Vec3d& eye, const Vec3d& target) const {
    SCOPED_TRACE(testing::Message() << "from " << eye.x << ", " << eye.y << ", " << eye.z);
    expectMatchesReference(processor(), list_, Camera::lookAt(eye, target, kCaptureUp, glm::radians(50.0), 240, 135));
  }

 private:
  DrawList list_;
};

class RealDataAgreement : public RealDataScene, public testing::WithParamInterface<Processor> {
  Processor processor() const override { return GetParam(); }
};
TERRAZZO_PROCESSOR_SUITE(RealDataAgreement);

TEST_P(RealDataAgreement, Playbot) {
  add("splats/playbot/0_0/meta.json");
  expectAgreement({-1, -1.2, -1.7}, {0, -0.3, 0});
  expectAgreement({0.3, -0.5, 0.5}, {0, -0.4, 0});
}

TEST_P(RealDataAgreement, Flowers) {
  for (const std::string chunk : {"0_0", "0_1", "0_2", "0_3"}) add("splats/flowers/" + chunk + "/meta.json");
  expectAgreement({0, -0.26, -0.38}, {0, -0.08, 0});
}

TEST_P(RealDataAgreement, Dog) {
  add("splats/dog/dog.ply");
  expectAgreement({-0.23, -0.08, -0.38}, {0, 0.04, 0});
  expectAgreement({0.02, 0, 0.05}, {0, 0.04, 0});
}

TEST_P(RealDataAgreement, CapturesAmongMeshes) {
  add("splats/playbot/2_0/meta.json");
  add("splats/dog/dog.ply", translation({0.6, -0.4, -0.5}) * rotation(70, {0, 1, 0}) * scaling({-2, 2, 2}));
  addMesh("meshes/house.glb", {-0.6, -0.3, 0.4}, 2);
  addMesh("meshes/glass-table.glb", {0.5, -0.3, -0.4}, 1.2);
  addMesh("meshes/Fox.glb", {-0.4, -0.3, -0.6}, 1);
  addMesh("meshes/crate/crate.obj", {0, -0.7, 0}, 0.5, 0.4F);
  expectAgreement({-1, -1.2, -1.7}, {0, -0.3, 0});
  expectAgreement({0.7, -0.6, -0.9}, {0, -0.3, 0});
}

class RealDataMeshAgreement : public RealDataScene,
                              public testing::WithParamInterface<std::tuple<Processor, std::string>> {
  Processor processor() const override { return std::get<0>(GetParam()); }
};
INSTANTIATE_TEST_SUITE_P(, RealDataMeshAgreement,
                         testing::Combine(kProcessors,
                                          testing::Values("house.glb", "glass-table.glb", "vr-gallery.glb",
                                                          "morph-stress-test.glb", "AlphaBlendModeTest.glb", "Fox.glb",
                                                          "crate/crate.obj", "bunny.ply")),
                         [](const auto& test) {
                           const std::string& file = std::get<1>(test.param);
                           return nameOf(std::get<0>(test.param)) + "_" + file.substr(0, file.find_first_of("-./"));
                         });

TEST_P(RealDataMeshAgreement, FromFarAndNear) {
  addMesh("meshes/" + std::get<1>(GetParam()), Vec3d(0), 1);
  expectAgreement({0.5, -0.4, -0.8}, Vec3d(0));
  expectAgreement({-0.52, -0.1, -0.2}, Vec3d(0));
}

}  // namespace
}  // namespace terrazzo::test
