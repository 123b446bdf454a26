#include "terrazzo/scene/sensors/ray_target.h"

#include <numbers>

#include "terrazzo/core/boxes.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/model/anchors/baking.h"
#include "terrazzo/model/deformation.h"
#include "terrazzo/model/edit/spacing.h"
#include "terrazzo/model/splat_mask.h"
#include "terrazzo/model/surface_binding.h"
#include "terrazzo/render/backend/device.h"
#include "terrazzo/render/prepared/points.h"

namespace terrazzo::sensors {
namespace {

// The Gaussians that stand for anchors or points.
struct StandIn {
  SharedModel model;
};

// A ray would never meet a point of no size, so each becomes a ball that closes the gaps to its neighbours.
Gaussians ballsOf(const PointCloud& cloud) {
  constexpr size_t kNeighbours = 4;
  constexpr double kMostOverMedian = 4;  // keeps a stray point small
  Gaussians balls = gaussiansOf(cloud);
  if (cloud.size() == 0) return balls;
  const Spacings spacings =
      findSpacings(std::vector<Vec3d>(cloud.positions.begin(), cloud.positions.end()), kNeighbours);
  for (size_t point = 0; point < cloud.size(); ++point) {
    const double spacing = std::min(spacings.ofPoint[point], kMostOverMedian * spacings.median);
    balls.logScales[point] = Vec3(static_cast<float>(std::log(spacing / 2)));
  }
  return balls;
}

Instance tracedForm(const Instance& given, DerivedCache& cache) {
  validate(given.style);
  validateMask(given);
  Instance instance = withDeformationBaked(given);
  if (!liesOnSurface(given)) instance.surface = nullptr;
  const auto* cloud = std::get_if<PointCloud>(instance.model.get());
  if (cloud == nullptr && !holdsAnchors(instance)) return instance;
  if (cloud != nullptr) instance.style.splatScale = 1;
  const auto convert = [&] {
    validate(*instance.model);
    return StandIn{cloud != nullptr ? share(ballsOf(*cloud)) : withAnchorsBaked(instance).model};
  };
  instance.model = cache.get<StandIn>(instance.model, convert)->model;
  return instance;
}

// Returns how many standard deviations it takes a Gaussian to fade out.
double reachOf(double opacity) { return std::sqrt(2 * std::log(std::max(1.0, opacity / kMinSplatAlpha))); }

// Returns the arms from a triangle splat's centre to its corners.
Mat3d armsOf(const TriangleSplats& splats, size_t splat, double scale) {
  Mat3d arms;
  for (int k = 0; k < 3; ++k) arms[k] = (Vec3d(splats.cornersOf(splat)[k]) - splats.centerOf(splat)) * scale;
  return arms;
}

// Returns the axes of the ellipsoid that holds a Gaussian, or of the ellipse through a triangle splat's corners.
Mat3d extentOf(const Model& model, size_t splat, double scale) {
  if (const auto* gaussians = std::get_if<Gaussians>(&model)) return gaussians->axes(splat) * (scale * kGaussianReach);
  const Mat3d arms = armsOf(std::get<TriangleSplats>(model), splat, scale);
  return {arms[0], (arms[1] - arms[2]) / std::numbers::sqrt3, Vec3d(0)};
}

Vec3d weightsOf(const Vec2& shares) { return {1 - shares.x - shares.y, shares.x, shares.y}; }

template <class Value>
Value mixedOver(const std::vector<Value>& values, const Triangle& face, const Vec2& shares) {
  const Vec3 weights = weightsOf(shares);
  return values[face.x] * weights.x + values[face.y] * weights.y + values[face.z] * weights.z;
}

// A ray has no footprint to filter over, so it reads the texel that it meets.
float texelAlpha(const Texture& texture, const Vec2& uv) {
  const auto texelAlong = [](float place, int size, Wrap wrap) {
    if (wrap == Wrap::Repeat) place -= std::floor(place);
    if (wrap == Wrap::Mirror) place = std::abs(std::remainder(place, 2.0F));
    return place > 0 ? std::min(static_cast<int>(std::min(place, 1.0F) * static_cast<float>(size)), size - 1) : 0;
  };
  const ByteImage& image = *texture.image;
  const Vec2 place = texture.imageFromUv * Vec3(uv, 1);
  const uint8_t* texel =
      image.pixel(texelAlong(place.x, image.width, texture.wrapU), texelAlong(place.y, image.height, texture.wrapV));
  return static_cast<float>(texel[3]) / 255;
}

float alphaOn(const Mesh& mesh, uint32_t face, const Vec2& shares) {
  const Material& material = mesh.material;
  if (material.alphaMode == AlphaMode::Opaque || refracts(material)) return 1;
  float alpha = material.baseColor.a;
  if (!mesh.colors.empty()) {
    alpha *= mixedOver(mesh.colors, mesh.triangles[face], shares).a;
  } else if (!mesh.faceColors.empty()) {
    alpha *= mesh.faceColors[face].a;
  }
  if (const Texture& texture = material.baseColorTexture) {
    const std::vector<Vec2>& uvs = mesh.uvs[texture.uvSet];
    alpha *= texelAlpha(texture, uvs.empty() ? Vec2(0) : mixedOver(uvs, mesh.triangles[face], shares));
  }
  if (material.alphaMode == AlphaMode::Mask) return alpha >= material.alphaCutoff ? 1 : 0;
  return std::clamp(alpha, 0.0F, 1.0F);
}

}  // namespace

// A splat is blended at the foot of the perpendicular from its centre to the ray. Its box holds every such foot, so a
// ray can end early without missing a splat that comes before. For a point p of the splat, counted from its centre, the
// feet lie on the sphere with the diameter p.
struct RayTarget::SplatTree {
  struct Ellipsoid {
    Vec3 center;
    Mat3 whitening;      // makes it a ball of its thinnest deviation, which keeps the products within floats
    float thinnest = 0;  // that deviation
    float opacity = 0;
    float farthest2 = 0;  // the squared distance from the ball's centre beyond which it is too faint
  };

  std::vector<Ellipsoid> ellipsoids;  // of Gaussians
  BoxBvh boxes;

  // The boxes hold the splats at any splat scale up to `scale`, and if `isBoosted` at any opacity scale.
  SplatTree(const Gaussians& splats, double scale, bool isBoosted)
      : ellipsoids(ellipsoidsOf(splats, isBoosted)), boxes(splats.size(), [&](size_t splat) {
          const Ellipsoid& own = ellipsoids[splat];
          if (!(own.farthest2 > 0)) return Box();
          const Mat3d axes = splats.axes(splat);
          const Vec3d widths = glm::sqrt(axes[0] * axes[0] + axes[1] * axes[1] + axes[2] * axes[2]);
          const double longest = std::max({glm::length(axes[0]), glm::length(axes[1]), glm::length(axes[2])});
          const Vec3d half = (widths + longest) / 2.0 * (scale * reachOf(isBoosted ? 1 : own.opacity));
          return Box{Vec3d(own.center) - half, Vec3d(own.center) + half};
        }) {}

  SplatTree(const TriangleSplats& splats, double scale)
      : boxes(splats.size(), [&](size_t splat) {
          Box box;
          const Mat3d radii = armsOf(splats, splat, scale / 2);
          for (int k = 0; k < 3; ++k) {
            box.add(splats.centerOf(splat) + radii[k] - glm::length(radii[k]));
            box.add(splats.centerOf(splat) + radii[k] + glm::length(radii[k]));
          }
          return box;
        }) {}

  static std::vector<Ellipsoid> ellipsoidsOf(const Gaussians& splats, bool isBoosted) {
    constexpr float kFlattest = 1e-5F;  // of the longest axis
    std::vector<Ellipsoid> result(splats.size());
    parallelRanges(splats.size(), kSplatsPerTask, [&](size_t begin, size_t end) {
      for (size_t splat = begin; splat < end; ++splat) {
        Vec3 scales = glm::exp(splats.logScales[splat]);
        scales = glm::max(scales, kFlattest * std::max({scales.x, scales.y, scales.z}));
        const float thinnest = std::min({scales.x, scales.y, scales.z});
        Mat3 axes = glm::mat3_cast(glm::normalize(splats.rotations[splat]));
        for (int axis = 0; axis < 3; ++axis) axes[axis] *= thinnest / scales[axis];
        const float opacity = opacityFromLogit(splats.opacityLogits[splat]);
        const auto farthest = static_cast<float>(thinnest * reachOf(isBoosted ? 1 : opacity));
        result[splat] = {splats.positions[splat], glm::transpose(axes), thinnest, opacity, farthest * farthest};
      }
    });
    return result;
  }
};

// A ray in the model's frame, whose distances are still those of the world.
struct RayTarget::ModelRay {
  Vec3 origin;
  Vec3 direction;
  Vec3 gradient;  // of the distance along the ray
  Vec3d inWorld;  // the direction
};

struct RayTarget::SplatCrossing {
  Vec3 center;
  float opacity;
  float falloff;
  float distance;
  float deviation;  // along the ray
};

RayTarget::RayTarget(const Instance& instance, uint32_t index)
    : instance_(tracedForm(instance, cpuDevice()->derived())),
      index_(index),
      modelFromWorld_(glm::inverse(Mat3d(instance.worldFromModel))),
      cutouts_(instance.style.cutouts, instance.worldFromModel) {
  DerivedCache& cache = cpuDevice()->derived();
  const Model& model = *instance_.model;
  if (const auto* mesh = std::get_if<Mesh>(&model)) {
    faces_ = cache.get<TriangleBvh>(instance_.model, [&] {
      validate(model);
      return TriangleBvh(mesh->positions, mesh->triangles);
    });
    return;
  }
  // A splat scale that changes from frame to frame needs a new hierarchy only when it has doubled.
  const int doublings = static_cast<int>(std::ceil(std::log2(std::max(1.0F, instance_.style.splatScale))));
  const bool isBoosted = instance_.style.opacityScale > 1;
  const auto build = [&] {
    validate(model);
    const auto* gaussians = std::get_if<Gaussians>(&model);
    return gaussians != nullptr ? SplatTree(*gaussians, std::exp2(doublings), isBoosted)
                                : SplatTree(std::get<TriangleSplats>(model), std::exp2(doublings));
  };
  splats_ = cache.get<SplatTree>(instance_.model, build, 2 * doublings + (isBoosted ? 1 : 0));
}

Box RayTarget::bounds() const {
  const Box own = isMesh() ? faces_->bounds() : splats_->boxes.bounds();
  if (own.empty() || instance_.opacity == 0 || !std::isnormal(glm::determinant(modelFromWorld_))) return {};
  return boxAround(cornersOf(own), instance_.worldFromModel);
}

void RayTarget::addFragments(const Ray& ray, Fragments& fragments) const {
  const ModelRay own{modelPointOf(ray.origin), modelFromWorld_ * ray.direction,
                     ray.direction * Mat3d(instance_.worldFromModel), ray.direction};
  if (isMesh()) return addFaces(own, fragments);
  const bool hasGaussians = !splats_->ellipsoids.empty();
  const auto visit = [&](uint32_t splat) {
    hasGaussians ? addGaussian(splat, own, fragments) : addTriangleSplat(splat, own, fragments);
    return fragments.to();
  };
  splats_->boxes.forEachAlong({own.origin, own.direction, fragments.from(), fragments.to()}, std::cref(visit));
}

void RayTarget::addFaces(const ModelRay& ray, Fragments& fragments) const {
  const auto& mesh = std::get<Mesh>(*instance_.model);
  const auto stops = [&](const TriangleBvh::Crossing& crossing) {
    if (!fragments.wants(crossing.along)) return false;
    if (!mesh.material.twoSided && glm::dot(areaNormal(faces_->cornersOf(crossing.face)), Vec3d(ray.direction)) > 0)
      return false;
    const float alpha = instance_.opacity * alphaOn(mesh, crossing.face, crossing.shares);
    const Fragment fragment{crossing.along, crossing.along, alpha, index_, crossing.face, crossing.shares};
    if (alpha > 0 && !fragments.hasTwinOf(fragment)) fragments.add(fragment);
    return fragments.to() <= crossing.along;
  };
  faces_->first({ray.origin, ray.direction, fragments.from(), fragments.to()}, std::cref(stops));
}

void RayTarget::addGaussian(uint32_t splat, const ModelRay& ray, Fragments& fragments) const {
  const SplatTree::Ellipsoid& own = splats_->ellipsoids[splat];
  const float scale = instance_.style.splatScale;
  const Vec3 toCenter = own.whitening * (own.center - ray.origin);
  const Vec3 direction = own.whitening * ray.direction;
  const float speed2 = glm::dot(direction, direction);
  const Vec3 moment = glm::cross(toCenter, direction);
  const float miss2 = glm::dot(moment, moment) / speed2;
  if (!(miss2 < own.farthest2 * scale * scale)) return;
  const float width = own.thinnest * scale;
  addSplat(splat,
           {own.center, own.opacity, std::exp(-0.5F * miss2 / (width * width)), glm::dot(toCenter, direction) / speed2,
            width / std::sqrt(speed2)},
           ray, fragments);
}

// The window is that of the triangle as it is seen along the ray.
void RayTarget::addTriangleSplat(uint32_t splat, const ModelRay& ray, Fragments& fragments) const {
  const auto& splats = std::get<TriangleSplats>(*instance_.model);
  const Mat3d arms = armsOf(splats, splat, instance_.style.splatScale);
  const Vec3d center = splats.centerOf(splat);
  const Vec3d normal = glm::cross(arms[1] - arms[0], arms[2] - arms[0]);
  const Vec3d fromCenter = Vec3d(ray.origin) - center;
  const double distance = -glm::dot(normal, fromCenter) / glm::dot(normal, Vec3d(ray.direction));
  const Vec3d point = fromCenter + distance * Vec3d(ray.direction);
  double perimeter = 0;
  double nearest = kInfinity;  // the distance to the nearest edge, over twice the area
  for (int k = 0; k < 3; ++k) {
    const Vec3d edge = arms[(k + 1) % 3] - arms[k];
    const double weight = glm::dot(glm::cross(edge, point - arms[k]), normal) / glm::dot(normal, normal);
    if (!(weight > 0)) return;
    const double length = glm::length(glm::cross(Mat3d(instance_.worldFromModel) * edge, ray.inWorld));
    perimeter += length;
    nearest = std::min(nearest, weight / length);
  }
  if (!(splats.sigmas[splat] > 0)) return;
  const float sigma = std::clamp(splats.sigmas[splat], TriangleSplats::kMinSigma, TriangleSplats::kMaxSigma);
  const float falloff = std::pow(std::min(1.0F, static_cast<float>(nearest * perimeter)), sigma);
  addSplat(splat, {center, opacityFromLogit(splats.opacityLogits[splat]), falloff, static_cast<float>(distance), 0},
           ray, fragments);
}

void RayTarget::addSplat(uint32_t splat, SplatCrossing crossing, const ModelRay& ray, Fragments& fragments) const {
  const Style& style = instance_.style;
  const float order = glm::dot(crossing.center - ray.origin, ray.gradient);
  float alpha = instance_.opacity * std::min(1.0F, style.opacityScale * crossing.opacity) * crossing.falloff;
  if (!(alpha >= kMinSplatAlpha) || !fragments.wants(order) || masksOut(instance_, splat)) return;
  if (cutouts_.cuts() && !cutouts_.keeps(crossing.center)) return;
  alpha = std::min(alpha, kMaxSplatAlpha);

  const bool isBound = instance_.surface && Vec3(instance_.surface->planes[splat]) != Vec3(0);
  if (isBound || style.depthAtCenter) {
    crossing.distance = isBound ? static_cast<float>(distanceOnSurface(splat, crossing.center, ray)) : order;
    crossing.deviation = 0;
  }
  if (!(crossing.distance > fragments.from())) return;
  if (const std::optional<Fragment>& stop = fragments.stop()) {
    const float gap = stop->distance * kTieRatio - crossing.distance;
    const float reach = kGaussianReach * crossing.deviation;
    if (gap < -reach) return;
    if (gap < reach) alpha *= std::erfc(-gap / crossing.deviation / std::numbers::sqrt2_v<float>) / 2;
    crossing.distance = std::min(crossing.distance, stop->distance);
  }
  fragments.add({order, crossing.distance, alpha, index_, splat});
}

double RayTarget::distanceOnSurface(uint32_t splat, const Vec3d& center, const ModelRay& ray) const {
  const Vec4d plane = instance_.surface->planes[splat];
  const Vec3d normal(plane);
  const Mat3d extent = extentOf(*instance_.model, splat, instance_.style.splatScale);
  const Vec3d toCenter = center - Vec3d(ray.origin);
  const double approach = glm::dot(normal, Vec3d(ray.direction));
  const double slant = glm::length(normal * modelFromWorld_) / std::abs(approach);
  const double gap = (std::abs(plane.w) + glm::length(normal * extent)) / glm::length(normal * modelFromWorld_);
  const double middle = glm::dot(toCenter, Vec3d(ray.gradient));
  const double reach = glm::length(Vec3d(ray.gradient) * extent);
  const double farthest = middle + reach + gap * std::min<double>(slant, kMostSlantFarther);
  const double distance = (glm::dot(normal, toCenter) + plane.w) / approach;
  if (!(distance > 0)) return farthest;
  return std::clamp(distance, middle - reach - gap * std::min<double>(slant, kMostSlantNearer), farthest);
}

Vec3d RayTarget::normalOf(const Fragment& fragment, const Vec3d& direction) const {
  const Model& model = *instance_.model;
  const Vec3d inModel = modelFromWorld_ * direction;
  Vec3d normal;
  if (isMesh()) {
    normal = areaNormal(faces_->cornersOf(fragment.primitive));
  } else if (const auto* triangles = std::get_if<TriangleSplats>(&model)) {
    const Mat3d arms = armsOf(*triangles, fragment.primitive, 1);
    normal = glm::cross(arms[0], arms[1]);
  } else {
    const Mat3d whitening = splats_->ellipsoids[fragment.primitive].whitening;
    normal = (whitening * inModel) * whitening;
  }
  const double side = glm::dot(normal, inModel) > 0 ? -1 : 1;
  if (const auto* mesh = std::get_if<Mesh>(&model); mesh != nullptr && !mesh->normals.empty()) {
    const Vec3 smooth = mixedOver(mesh->normals, mesh->triangles[fragment.primitive], fragment.shares);
    if (glm::length(smooth) > 0) normal = smooth;
  }
  return side * glm::normalize(normal * modelFromWorld_);
}

}  // namespace terrazzo::sensors
