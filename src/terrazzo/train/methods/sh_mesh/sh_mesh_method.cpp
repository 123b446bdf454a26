#include "terrazzo/train/methods/sh_mesh/sh_mesh_method.h"

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/train/methods/sh_mesh/spacing.h"
#include "terrazzo/train/methods/sh_mesh/texels.h"

namespace terrazzo::train {
namespace {

class ShMeshMethod final : public Method {
 public:
  explicit ShMeshMethod(const Workspace& workspace) : workspace_(workspace) {}

  void survey(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
              const ProgressListener& listener) override {
    surveyed_ = surveyMesh(photos, points, workspace, listener);
    search_ = std::make_unique<SpacingSearch>(surveyed_, workspace);
  }

  void start(std::span<const Seed> /*seeds*/) override {
    layOut();
    for (size_t face = 0; face < surveyed_.mesh.size(); ++face) {
      const Vec3 dc = dcFromColor(surveyed_.colors[face]);
      texels_.texture.layout->forEachTexel(
          face, [&](uint32_t texel, int, int) { texels_.texture.setCoefficient(texel, 0, dc); });
    }
  }

  void keep(Archive& archive) override {
    keptShape_ = shapeMarks();
    archive.records("mesh", std::span(keptShape_));
    if (keptShape_ != shapeMarks()) throw Error("was trained on another mesh");
    search_->keep(archive);
    if (!instance_.model) layOut();
    archive.halves("texels", texels_.texture.halves);
    archive.floats("coverage", texels_.coverage);
  }

  const Frame& draw(const Camera& camera, const Stage& /*stage*/, cpu::Detail /*detail*/) override {
    if (!renderer_) renderer_ = std::make_unique<cpu::ShTextureRenderer>();
    return renderer_->draw(instance_, camera);
  }

  cpu::MotionGradient learn(const cpu::FrameGradient& gradient, const Stage& stage) override {
    const auto rate = static_cast<float>(stage.cooling);
    renderer_->backward(gradient.color, [&](const cpu::TexelGradients& run) { updateTexels(run, rate, texels_); });
    if (search_->advance(renderer_->logs(), stage)) {
      const LearnedTexels before = texels_;
      layOut();
      carryTexelsOver(before, texels_);
    }
    return {};
  }

  void dropWorkingMemory() override { renderer_.reset(); }
  size_t count() const override { return texels_.coverage.size(); }

  // It shares the texels, so it is the last thing that is asked.
  Model model() const override {
    fillUnseenTexels(texels_);
    return surveyed_.ownFaces == surveyed_.mesh.size() ? *instance_.model : partOf(0, surveyed_.ownFaces);
  }

  SharedModel preview() const override { return instance_.model; }

  std::optional<Model> backdrop() const override {
    if (surveyed_.ownFaces == surveyed_.mesh.size()) return std::nullopt;
    Mesh mesh = partOf(surveyed_.ownFaces, surveyed_.mesh.size());
    mesh.material.twoSided = false;  // so that it hides nothing from outside
    return mesh;
  }

 private:
  Mesh partOf(size_t firstFace, size_t endFace) const {
    const TexelLayout& whole = *texels_.texture.layout;
    const auto slice = [&](const auto& all) { return std::vector(all.data() + firstFace, all.data() + endFace); };
    Mesh mesh{whole.positions(), slice(whole.triangles())};
    dropUnusedVertices(mesh);
    ShTexture part = texels_.texture;
    part.layout =
        std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles, slice(whole.grids()), workspace_.pager);
    part.halves = {part.halves.subspan(whole.firstTexelOf(firstFace) * part.halvesATexel()), part.halves.owner};
    return meshOf(std::make_shared<const ShTexture>(part));
  }

  // Enough to tell another mesh.
  std::vector<Vec3d> shapeMarks() const {
    const Mesh& mesh = surveyed_.mesh;
    Vec3d sum(0);
    for (const Vec3d position : mesh.positions) sum += position;
    return {sum, Vec3d(mesh.size(), mesh.positions.size(), 0)};
  }

  void layOut() {
    const Mesh& mesh = surveyed_.mesh;
    texels_ = {std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles, search_->grids(), workspace_.pager),
               workspace_.settings.shDegree, workspace_.pager};
    texels_.texture.ewa = workspace_.settings.ewa;
    instance_.model = share(meshOf(std::make_shared<const ShTexture>(texels_.texture)));
    instance_.worldFromModel[3] = Vec4d(workspace_.origin, 1);
  }

  const Workspace& workspace_;
  SurveyedMesh surveyed_;
  std::vector<Vec3d> keptShape_;
  std::unique_ptr<SpacingSearch> search_;
  LearnedTexels texels_;
  Instance instance_;
  std::unique_ptr<cpu::ShTextureRenderer> renderer_;
};

}  // namespace

std::unique_ptr<Method> makeShMeshMethod(const Workspace& workspace) {
  return std::make_unique<ShMeshMethod>(workspace);
}

}  // namespace terrazzo::train
