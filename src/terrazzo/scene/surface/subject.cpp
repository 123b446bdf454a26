#include "terrazzo/scene/surface/subject.h"

#include <map>

#include "terrazzo/core/boxes.h"
#include "terrazzo/geometry/point_tiles.h"
#include "terrazzo/model/edit/style_baking.h"
#include "terrazzo/model/primitives.h"

namespace terrazzo::surface {
namespace {

constexpr uint32_t kFrontId = 1;
constexpr uint32_t kBackId = 2;
constexpr double kPointsPerVoxel = 1.5;

bool isColored(const Model& model) {
  const auto* mesh = std::get_if<Mesh>(&model);
  return mesh == nullptr || !mesh->colors.empty() || !mesh->faceColors.empty() || mesh->material.baseColorTexture ||
         Vec3(mesh->material.baseColor) != Vec3(1);
}

SharedModel insideOut(Mesh mesh) {
  for (Triangle& face : mesh.triangles) std::swap(face.y, face.z);
  mesh.material.shading = Shading::Stored;  // the quickest; only its id is read
  return share(std::move(mesh));
}

// Over a black background, colour is scaled by alpha.
void undoCoverage(uint8_t* rgba) {
  if (rgba[3] == 255) return;
  for (int c = 0; c < 3; ++c) rgba[c] = std::min(255, rgba[c] * 255 / std::max<int>(rgba[3], 1));
}

}  // namespace

Subject::Subject(std::span<const Instance> instances, std::optional<double> voxel, const ProgressListener& listener) {
  list_.lighting = Lighting{.ambient = Vec3(1)};  // shows base colours, the same from every side
  for (Instance instance : instances) {
    validate(*instance.model);
    const size_t count = primitiveCount(*instance.model);
    if (std::holds_alternative<Mesh>(*instance.model)) samples_.reset();
    if (samples_) *samples_ += count;
    if (std::holds_alternative<PointCloud>(*instance.model)) {
      std::map<std::string, size_t> cutOut;
      instance = withStyleBaked(instance, cutOut);
      std::optional<double> spacing;
      if (voxel) spacing = *voxel / (kPointsPerVoxel * largestStretch(instance.worldFromModel));
      instance.model = share(tilePoints(std::get<PointCloud>(*instance.model), spacing, listener));
    }
    hasColor_ = hasColor_ || isColored(*instance.model) || instance.style.tint != Vec3(1);
    instance.id = kFrontId;
    list_.instances.push_back(std::move(instance));
  }
}

void Subject::isolate(const Box& bounds) {
  bounds_ = bounds;
  // The back faces are drawn last, so that a front face wins where it is coplanar with one.
  std::map<SharedModel, SharedModel> backs;
  for (Instance instance : std::vector(list_.instances)) {
    const auto* mesh = std::get_if<Mesh>(instance.model.get());
    if (mesh == nullptr || mesh->material.twoSided) continue;
    SharedModel& back = backs[instance.model];
    if (!back) back = insideOut(*mesh);
    instance.model = back;
    instance.id = kBackId;
    list_.instances.push_back(std::move(instance));
  }
}

bool Subject::isWithinBounds(const Vec3d& point) const { return bounds_.empty() || contains(bounds_, point); }

// Threads take turns at a GPU, so that it has one set of working memory and fails only once. A CPU draws their views
// side by side.
Frame Subject::draw(const Camera& camera) const {
  const Layers layers{.id = true, .medianDepth = true};
  std::unique_lock lock(rendererMutex_);
  const Backend backend = renderer_->device().backend;
  if (backend == Backend::Gpu) return renderer_->render(list_, camera, layers);
  lock.unlock();
  return Renderer::create(backend)->render(list_, camera, layers);
}

DepthView Subject::seenBy(const Camera& camera) const {
  Frame frame = draw(camera);
  const LinearOptics optics(camera);
  const Mat4d pose = camera.pose();
  for (int y = 0; y < camera.height; ++y) {
    for (int x = 0; x < camera.width; ++x) {
      float& depth = *frame.medianDepth.pixel(x, y);
      const uint32_t id = *frame.id.pixel(x, y);
      if (id == 0) {
        depth = DepthView::kEmpty;
      } else if (id == kBackId) {
        depth = -depth;
      } else if (!isWithinBounds(transformPoint(pose, optics.pointAt(x, y, depth)))) {
        depth = DepthView::kUnknown;
      } else {
        undoCoverage(frame.color.pixel(x, y));
      }
    }
  }
  return {camera, std::move(frame.medianDepth), std::move(frame.color)};
}

DepthViews Subject::seenBy(std::vector<Camera> cameras) const {
  const size_t count = cameras.size();
  return {count, [this, cameras = std::move(cameras)](size_t view) { return seenBy(cameras[view]); }};
}

}  // namespace terrazzo::surface
