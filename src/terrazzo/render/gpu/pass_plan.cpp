#include "terrazzo/render/gpu/pass_plan.h"

#include <fmt/format.h>

#include <deque>
#include <unordered_map>

#include "terrazzo/core/parallel.h"
#include "terrazzo/deform/transfer.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/model/surface_binding.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/gpu/light_tables.h"
#include "terrazzo/render/gpu/upload/resident.h"
#include "terrazzo/render/prepared/occlusion_rules.h"
#include "terrazzo/render/prepared/placements.h"

namespace terrazzo::gpu {
namespace {

PassData cameraData(const Pass& pass, const View& view) {
  const Lens& lens = view.lens;
  const auto zeroIfInfinite = [](float value) { return std::isfinite(value) ? value : 0; };
  return {.whiteMeshes = pass.whiteMeshes,
          .onlyHidden = pass.onlyHidden,
          .projection = static_cast<uint>(lens.projection),
          .size = uvec2(view.width, view.height),
          .focal = view.focal,
          .inverseFocal = 1.0 / pass.camera.focal,
          .principal = view.principal,
          .minSlope = view.minSlope,
          .maxSlope = view.maxSlope,
          .frustumLow = view.frustumLow,
          .frustumHigh = view.frustumHigh,
          .frustumWidening = view.frustumWidening,
          .tangential = vec2(lens.tangential[0], lens.tangential[1]),
          .prism = vec4(lens.prism[0], lens.prism[1], lens.prism[2], lens.prism[3]),
          .lowRadial = vec3(lens.radial[0], lens.radial[1], lens.radial[2]),
          .highRadial = vec3(lens.radial[3], lens.radial[4], lens.radial[5]),
          .divisor = vec3(lens.divisor[0], lens.divisor[1], lens.divisor[2]),
          .background = view.background,
          .worldFromCamera = view.worldFromCamera,
          .trustedRadius = zeroIfInfinite(view.trustedRadius),
          .period = zeroIfInfinite(view.period),
          .maxAlpha = pass.maxSplatAlpha};
}

// Ranks and groups are counted in 32 bits.
uint numbered(size_t count) {
  if (count >= kNone)
    throw DeviceError(fmt::format("a GPU draws at most {} primitives of one kind in a frame", kNone - 1));
  return static_cast<uint>(count);
}

// Draws are sorted by kind, in this order.
enum class DrawKind { Splats, Anchors, SeeThroughMesh, OpaqueMesh, Nothing };

struct PlacedInstance {
  DrawKind kind = DrawKind::Nothing;
  uint view = 0;
  const ResidentModel* model = nullptr;
  std::shared_ptr<const ResidentModel> held;  // null if an instance of the first view holds the model
  const Instance* source = nullptr;
  std::variant<PlacedSplats, PlacedMesh> placed;
  size_t firstRank = 0;  // of splats and anchors
};

class Planner {
 public:
  Planner(std::span<const Pass> views, Gpu& gpu, DerivedCache& cache, std::shared_ptr<const ResidentModel> learned,
          PassPlan& plan)
      : views_(views), pass_(views.front()), gpu_(gpu), cache_(cache), learned_(std::move(learned)), plan_(plan) {}

  void run() {
    const View view(pass_);
    plan_.data = cameraData(pass_, view);
    addViews();
    placeInstances();
    // The arrays point into these.
    draws_.reserve(instances_.size());
    splatDraws_.reserve(instances_.size());
    plan_.poses.reserve(instances_.size());

    plan_.splats = addRun(DrawKind::Splats);
    plan_.anchors = addRun(DrawKind::Anchors);
    const DrawRun seeThrough = addRun(DrawKind::SeeThroughMesh);
    plan_.opaqueMeshes = addRun(DrawKind::OpaqueMesh);
    plan_.meshes = runFrom(seeThrough);
    addOccluders();
    decideWhatHides();
    addAnchors();
    if (pass_.depthBuffer != nullptr || plan_.meshes.groups > 0) plan_.features |= kWithMeshes;
    if (!learned_ && plan_.splatCount > 0 && (plan_.features & (kWithSurfaces | kWithMeshes | kWithShadows)) != 0)
      plan_.features |= kWithPlanes;
    if (view.curved) addLens();
    stageTables();
  }

 private:
  void addViews() {
    plan_.views = static_cast<uint>(views_.size());
    if (views_.size() == 1) {
      lights_.emplace_back(pass_.lights, gpu_, cache_, arrays_, plan_, plan_.data.lighting);
      return;
    }
    plan_.features |= kWithManyViews;
    viewData_.reserve(views_.size());
    for (const Pass& pass : views_) {
      ViewData& data = viewData_.emplace_back(
          ViewData{.worldFromCamera = pass.camera.worldFromCamera, .background = pass.background});
      lights_.emplace_back(pass.lights, gpu_, cache_, arrays_, plan_, data.lighting);
    }
  }

  void placeInstances() {
    constexpr size_t kInstancesPerTask = 32;
    size_t count = 0;
    for (const Pass& pass : views_) count += pass.instances.size();
    instances_.reserve(count);
    for (uint view = 0; view < views_.size(); ++view) {
      for (const Instance& instance : views_[view].instances) instances_.push_back({.view = view, .source = &instance});
    }
    const auto placeAll = [&](std::span<PlacedInstance> all) {
      parallelRanges(all.size(), kInstancesPerTask, [&](size_t begin, size_t end) {
        for (size_t i = begin; i < end; ++i) place(all[i]);
      });
    };
    const std::span<PlacedInstance> ofFirstView = std::span(instances_).first(pass_.instances.size());
    placeAll(ofFirstView);
    if (views_.size() > 1) {
      // Views mostly have the same models, and their threads would queue for the cache's lock.
      for (const PlacedInstance& own : ofFirstView) firstModels_[own.source->model.get()] = own.model;
      placeAll(std::span(instances_).subspan(ofFirstView.size()));
    }
    for (const PlacedInstance& own : instances_) {
      if (own.held) plan_.held.push_back(own.held);
    }
    for (PlacedInstance& own : instances_) {
      if (own.kind != DrawKind::Splats && own.kind != DrawKind::Anchors) continue;
      own.firstRank = plan_.splatCount;
      plan_.splatCount = numbered(plan_.splatCount + own.model->primitives);
    }
  }

  void place(PlacedInstance& own) const {
    const Instance& instance = *own.source;
    const Pass& pass = views_[own.view];
    if (const auto known = firstModels_.find(instance.model.get()); known != firstModels_.end()) {
      own.model = known->second;
    } else {
      const bool isLearned = learned_ && &instance == &pass.instances.back();
      own.held = isLearned ? learned_ : residentModel(instance.model, gpu_, cache_);
      own.model = own.held.get();
    }
    if (instance.opacity == 0 || own.model->primitives == 0) return;
    if (std::holds_alternative<Mesh>(*instance.model)) {
      const PlacedMesh& mesh = own.placed.emplace<PlacedMesh>(placeMesh(instance, pass, own.model->nearPlane));
      own.kind = mesh.seeThrough ? DrawKind::SeeThroughMesh : DrawKind::OpaqueMesh;
    } else {
      own.placed = placeSplats(instance, pass.camera, own.model->nearPlane, own.model->shDegree);
      own.kind = std::holds_alternative<Anchors>(*instance.model) ? DrawKind::Anchors : DrawKind::Splats;
    }
  }

  DrawRun emptyRun() const { return {numbered(draws_.size()), numbered(draws_.size()), groups_, 0}; }

  // From the start of `start` to the last draw so far.
  DrawRun runFrom(const DrawRun& start) const {
    return {start.first, numbered(draws_.size()), start.firstGroup, groups_ - start.firstGroup};
  }

  DrawRun addRun(DrawKind kind) {
    const DrawRun start = emptyRun();
    for (const PlacedInstance& own : instances_) {
      if (own.kind != kind) continue;
      if (own.model == learned_.get()) plan_.learnedDraw = numbered(draws_.size());
      if (const auto* mesh = std::get_if<PlacedMesh>(&own.placed)) {
        addMesh(*own.model, *mesh, own.view);
      } else {
        addSplats(*own.source, own);
      }
    }
    return runFrom(start);
  }

  void addDraw(const ResidentModel& model, const ModelPlacement& at, size_t firstRank, uint view) {
    draws_.push_back({model.balls, groups_, numbered(firstRank), at.linear, at.pivot, at.offset, at.stretch,
                      at.nearPlane, at.opacity, at.tint, at.id, view});
    groups_ = numbered(groups_ + model.groups);
  }

  template <class Value>
  Address addressOf(const std::shared_ptr<const void>& source, std::span<const Value> values, const char* what) {
    const auto memory = residentArray(source, std::as_bytes(values), what, gpu_, cache_);
    plan_.held.push_back(memory);
    return memory->address;
  }

  void addSplats(const Instance& instance, const PlacedInstance& own) {
    const auto& placed = std::get<PlacedSplats>(own.placed);
    addDraw(*own.model, placed.placement, own.firstRank, own.view);
    SplatDraw& draw = splatDraws_.emplace_back(own.model->splats);
    draw.shFromCamera = placed.shFromCamera;
    draw.shCoefficients = shCoefficientCount(placed.shDegree);
    draw.log2Opacity = placed.log2Opacity;
    draw.log2OpacityScale = placed.log2OpacityScale;
    draw.splatScale = placed.splatScale;
    draw.filterVariance = placed.filterVariance;
    draw.dcBasis = placed.dcBasis;
    draw.depthAtCenter = placed.depthAtCenter;
    if (liesOnSurface(instance))
      draw.surface = addressOf(instance.surface, std::span(instance.surface->planes), "the surface of a model");
    if (instance.mask) draw.mask = addressOf(instance.mask, instance.mask->words(), "the mask of a model");
    draw.keepsByDefault = placed.cutouts.keepsByDefault();
    draw.cutoutCount = numbered(placed.cutouts.volumes().size());
    if (draw.cutoutCount > 0) {
      std::vector<CutoutData>& cutouts = cutouts_.emplace_back();
      for (const CutoutTest::Volume& volume : placed.cutouts.volumes())
        cutouts.push_back(
            {mat4x3(glm::mat4(volume.shapeFromFrame)), volume.shape == Cutout::Shape::Box, volume.removes});
      arrays_.add(cutouts, draw.cutouts);
    }
    if (draw.isTriangle != 0) plan_.features |= kWithTriangleSplats;
    if (instance.deformation) addPose(dynamic_cast<const ProxyPose&>(*instance.deformation), draw);
  }

  // A deformed group's bounds are unknown until its splats have moved, so its splats are only culled one by one.
  void addPose(const ProxyPose& pose, SplatDraw& draw) {
    const auto binding = residentBinding(pose.binding(), gpu_, cache_);
    plan_.held.push_back(binding);
    plan_.features |= kWithDeformation;
    draws_.back().balls = 0;
    draw.binding = binding->data;
    draw.poseSign = pose.moved().gradients().sign;
    draw.motions = motionsOf(pose);
  }

  // Several models may share one proxy.
  Address motionsOf(const ProxyPose& pose) {
    const auto [found, isNew] = motions_.try_emplace(&pose.moved());
    if (!isNew) return found->second;
    const std::vector<Vec3>& rest = pose.binding()->proxy().positions();
    std::vector<Vec3>& shifts = shifts_.emplace_back(pose.moved().positions());
    for (size_t vertex = 0; vertex < shifts.size(); ++vertex) shifts[vertex] -= rest[vertex];
    const Memory motions = gpu_.memory().onDevice(shifts.size() * kMotionPlanes * sizeof(vec4), "the pose of a proxy");
    plan_.held.push_back(motions.owner);
    PoseCall& call =
        plan_.poses.emplace_back(PoseCall{.motions = motions.address, .vertices = numbered(shifts.size())});
    arrays_.add(pose.moved().gradients().matrices, call.gradients);
    arrays_.add(shifts, call.shifts);
    return found->second = motions.address;
  }

  void addMesh(const ResidentModel& model, const PlacedMesh& placed, uint view) {
    addDraw(model, placed.placement, triangles_, view);
    triangles_ = numbered(triangles_ + model.primitives);
    MeshDraw& draw = meshDraws_.emplace_back(model.mesh);
    draw.normalFromModel = placed.normalFromModel;
    draw.shFromCamera = placed.shFromCamera;
    draw.mirrored = placed.mirrored;
    draw.seeThrough = placed.seeThrough;
    draw.solid = placed.solid;
    draw.margin = placed.margin;
    draw.thickness = placed.thickness;
    draw.probe = lights_[view].indexOf(placed.probe);
    if (model.hasShTexture) plan_.features |= kWithShTextures;
  }

  void addOccluders() {
    const DrawRun start = emptyRun();
    for (const Occluder& occluder : pass_.occluders) {
      const DrawRun own = emptyRun();
      const std::shared_ptr<const ResidentModel> model = residentOccluder(occluder.mesh, gpu_, cache_);
      plan_.held.push_back(model);
      addMesh(*model, placeOccluder(occluder, pass_.camera), 0);
      occluders_.push_back(runFrom(own));
    }
    plan_.occluders = runFrom(start);
  }

  void decideWhatHides() {
    if (learned_) return;  // as on the CPU, only explicit occluders cull in training
    for (size_t view = 0; view < views_.size(); ++view) {
      if (hidableWork(views_[view].instances, kLeastHidableWork) < kLeastHidableWork) continue;
      plan_.meshesHide = plan_.opaqueMeshes.groups > 0 && plan_.splatCount > 0;
      plan_.depthBufferHides = pass_.depthBuffer != nullptr;
      if (!viewData_.empty()) viewData_[view].meshesHide = 1;
    }
  }

  void addAnchors() {
    for (size_t i = 0; i < instances_.size(); ++i) {
      if (instances_[i].kind != DrawKind::Anchors) continue;
      const Instance& instance = pass_.instances[i];
      const PlacedAnchors placed = placeAnchors(std::get<Anchors>(*instance.model), instance, pass_.camera);
      AnchorDraw& draw = anchorDraws_.emplace_back(instances_[i].model->anchors);
      draw.rotationFromCamera = placed.rotationFromCamera;
      draw.log2Farthest = placed.log2Farthest;
      draw.proxyPyramid = kNone;
      plan_.mostSplatsEach = std::max(plan_.mostSplatsEach, draw.splatsEach);
      const std::optional<size_t> proxy = trainingProxyOf(pass_, i);
      if (!proxy || occluders_[*proxy].groups == 0) continue;
      const DrawRun& occluder = occluders_[*proxy];
      const bool isAlone = occluders_.size() == 1 && !plan_.meshesHide && !plan_.depthBufferHides;
      if (!isAlone) plan_.proxies.push_back(occluder);
      draw.proxyPyramid = isAlone ? 0 : numbered(plan_.proxies.size());
      draw.extraMargin = placed.marginBeyond(meshDraws_[occluder.first - plan_.meshes.first].margin);
    }
  }

  void addLens() {
    plan_.features |= kWithCurvedLens;
    plan_.lens = cache_.lensOf(pass_.camera);
    const auto tables =
        residentLens(plan_.lens, !meshDraws_.empty() || (plan_.features & kWithPlanes) != 0, gpu_, cache_);
    plan_.held.push_back(tables);
    PassData& data = plan_.data;
    data.seenPixels = tables->seenPixels;
    data.rays = tables->rays;
    data.cones = tables->cones;
    data.seenBlocksAcross = tables->seenBlocksAcross;
    data.rayStride = tables->rayStride;
  }

  void stageTables() {
    PassData& data = plan_.data;
    data.firstAnchorDraw = plan_.anchors.first;
    data.firstMeshDraw = plan_.meshes.first;
    data.drawCount = numbered(draws_.size());
    arrays_.add(viewData_, data.views);
    arrays_.add(draws_, data.draws);
    arrays_.add(splatDraws_, data.splatDraws);
    arrays_.add(anchorDraws_, data.anchorDraws);
    arrays_.add(meshDraws_, data.meshDraws);
    if (pass_.depthBuffer != nullptr) arrays_.add(pass_.depthBuffer->values, data.depthBuffer);

    plan_.tables = gpu_.memory().onDevice(arrays_.size(), "the list of a frame's objects");
    plan_.tablesOnHost = gpu_.memory().onHost(arrays_.size());
    arrays_.placeAt(plan_.tables.address);
    arrays_.read(0, {plan_.tablesOnHost.host, arrays_.size()});
  }

  std::span<const Pass> views_;
  const Pass& pass_;  // the first, which speaks for all in what they share
  Gpu& gpu_;
  DerivedCache& cache_;
  std::shared_ptr<const ResidentModel> learned_;
  PassPlan& plan_;

  std::vector<PlacedInstance> instances_;
  std::unordered_map<const Model*, const ResidentModel*> firstModels_;
  std::vector<DrawRun> occluders_;
  std::map<const MovedProxy*, Address> motions_;
  uint groups_ = 0;
  uint triangles_ = 0;

  Arrays arrays_;
  std::vector<Draw> draws_;
  std::vector<SplatDraw> splatDraws_;
  std::vector<AnchorDraw> anchorDraws_;
  std::vector<MeshDraw> meshDraws_;
  std::vector<std::vector<CutoutData>> cutouts_;
  std::vector<std::vector<Vec3>> shifts_;
  std::vector<ViewData> viewData_;
  std::deque<LightTables> lights_;  // one for each view
};

}  // namespace

PassPlan planPass(const Pass& pass, const Layers& layers, Gpu& gpu, DerivedCache& cache,
                  const std::shared_ptr<const ResidentModel>& learned) {
  return planViews({&pass, 1}, layers, gpu, cache, learned);
}

PassPlan planViews(std::span<const Pass> views, const Layers& layers, Gpu& gpu, DerivedCache& cache,
                   const std::shared_ptr<const ResidentModel>& learned) {
  PassPlan plan{.layers = layers};
  if (layers.depth || layers.normal || layers.id || layers.spread || layers.medianDepth) plan.features |= kWithSurfaces;
  Planner(views, gpu, cache, learned, plan).run();
  return plan;
}

}  // namespace terrazzo::gpu
