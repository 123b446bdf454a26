#include "terrazzo/train/methods/sh_mesh/sh_mesh_method.h"

#include <cassert>

#include "terrazzo/core/error.h"
#include "terrazzo/geometry/pieces.h"
#include "terrazzo/train/methods/sh_mesh/spacing.h"
#include "terrazzo/train/methods/training_device.h"

namespace terrazzo::train {
namespace {

class ShMeshMethod final : public Method {
 public:
  ShMeshMethod(const Workspace& workspace, const TrainingDevice& device)
      : workspace_(workspace), device_(device), learner_(device.texelLearner()) {}

  void survey(PhotoCache& photos, std::span<const DatasetPoint> points, Workspace& workspace,
              const ProgressListener& listener) override {
    surveyed_ = surveyMesh(photos, points, workspace, device_, listener);
    search_ = std::make_unique<SpacingSearch>(surveyed_, workspace);
  }

  void start(std::span<const InitialPoint> /*initialPoints*/) override {
    learner_->edit([&](TexturedMesh& state) {
      layOut(state);
      ShTexture& texture = state.texels.texture;
      for (size_t face = 0; face < surveyed_.mesh.size(); ++face) {
        const Vec3 dc = dcFromColor(surveyed_.colors[face]);
        texture.layout->forEachTexel(face, [&](uint32_t texel, int, int) { texture.setCoefficient(texel, 0, dc); });
      }
    });
  }

  void serialize(Archive& archive) override {
    assert(search_ && "survey() comes first");
    storedShape_ = meshFingerprint();
    archive.records("mesh", std::span(storedShape_));
    if (storedShape_ != meshFingerprint()) throw Error("was trained on another mesh");
    search_->serialize(archive);
    learner_->edit([&](TexturedMesh& state) {
      if (!state.instance.model) layOut(state);
      archive.halves("texels", state.texels.texture.halves);
      archive.floats("coverage", state.texels.coverage);
    });
  }

  StepResult step(const StepRequest& given) override {
    StepRequest request = given;
    if (search_->isScoring()) request.residuals = Residuals::PerFace;
    StepResult result = learner_->step(request, static_cast<TexelRate>(request.stage.rateScale));
    if (search_->advance(result.faces, request.stage)) {
      learner_->edit([&](TexturedMesh& state) {
        const LearnedTexels before = state.texels;
        layOut(state);
        carryTexelsOver(before, state.texels);
      });
    }
    return result;
  }

  void releaseWorkingMemory() override { learner_->releaseWorkingMemory(); }
  size_t count() const override { return learner_->count(); }

  // This fills the unseen texels and shares them with the model, so no step may follow.
  Model model() const override {
    learner_->edit([](TexturedMesh& state) { fillUnseenTexels(state.texels); });
    return surveyed_.ownFaces == surveyed_.mesh.size() ? *preview() : partOf(0, surveyed_.ownFaces);
  }

  SharedModel preview() const override { return learner_->read().instance.model; }

  std::optional<Model> separateBackdrop() const override {
    if (surveyed_.ownFaces == surveyed_.mesh.size()) return std::nullopt;
    Mesh mesh = partOf(surveyed_.ownFaces, surveyed_.mesh.size());
    mesh.material.twoSided = false;  // so that it hides nothing from outside
    return mesh;
  }

 private:
  Mesh partOf(size_t firstFace, size_t endFace) const {
    ShTexture part = learner_->read().texels.texture;
    const TexelLayout& whole = *learner_->read().texels.texture.layout;
    const auto slice = [&](const auto& all) { return std::vector(all.data() + firstFace, all.data() + endFace); };
    Mesh mesh{whole.positions(), slice(whole.triangles())};
    dropUnusedVertices(mesh);
    part.layout =
        std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles, slice(whole.grids()), workspace_.pager);
    part.halves = {part.halves.subspan(whole.firstTexelOf(firstFace) * part.halvesPerTexel()), part.halves.owner,
                   part.halves.pager};
    return meshOf(std::make_shared<const ShTexture>(part));
  }

  // Returns a fingerprint of the mesh, by which a checkpoint detects another mesh.
  std::vector<Vec3d> meshFingerprint() const {
    const Mesh& mesh = surveyed_.mesh;
    Vec3d sum(0);
    for (const Vec3d position : mesh.positions) sum += position;
    return {sum, Vec3d(mesh.size(), mesh.positions.size(), 0)};
  }

  void layOut(TexturedMesh& state) const {
    const Mesh& mesh = surveyed_.mesh;
    state.texels = {
        std::make_shared<const TexelLayout>(mesh.positions, mesh.triangles, search_->grids(), workspace_.pager),
        workspace_.settings.shDegree, workspace_.pager};
    state.texels.texture.ewa = workspace_.settings.ewa;
    state.instance.model = share(meshOf(std::make_shared<const ShTexture>(state.texels.texture)));
    state.instance.worldFromModel[3] = Vec4d(workspace_.origin, 1);
  }

  const Workspace& workspace_;
  const TrainingDevice& device_;
  std::unique_ptr<TexelLearner> learner_;
  SurveyedMesh surveyed_;
  std::vector<Vec3d> storedShape_;
  std::unique_ptr<SpacingSearch> search_;
};

}  // namespace

std::unique_ptr<Method> makeShMeshMethod(const Workspace& workspace, const TrainingDevice& device) {
  return std::make_unique<ShMeshMethod>(workspace, device);
}

}  // namespace terrazzo::train
