#include "terrazzo/train/sh_mesh/sh_mesh_method.h"

#include "terrazzo/core/error.h"
#include "terrazzo/train/sh_mesh/spacing.h"
#include "terrazzo/train/sh_mesh/texels.h"

namespace terrazzo::train {
namespace {

const double kTexelRate = getenv("RATE") ? atof(getenv("RATE")) : 1;

class ShMeshMethod final : public Method {
 public:
  explicit ShMeshMethod(const Workspace& workspace) : workspace_(workspace) {}

  void survey(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
              const ProgressListener& listener) override {
    surveyed_ = surveyMesh(photos, points, workspace, listener);
    search_ = std::make_unique<SpacingSearch>(surveyed_, workspace);
  }

  void start(std::span<const Seed> /*seeds*/) override { layOut(); }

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
    const auto rate = static_cast<float>(kTexelRate * stage.cooling);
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
    return *instance_.model;
  }

 private:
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
