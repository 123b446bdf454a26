// The planes and depth ranges of sixteen splats, as reference/splat.cpp defines them.
#if defined(TERRAZZO_SPLAT_PLANE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef TERRAZZO_SPLAT_PLANE_INL_H
#undef TERRAZZO_SPLAT_PLANE_INL_H
#else
#define TERRAZZO_SPLAT_PLANE_INL_H
#endif

#include "terrazzo/render/cpu/project/footprint-inl.h"
#include "terrazzo/render/cpu/project/projected_splats.h"
#include "terrazzo/render/cpu/simd/records-inl.h"

HWY_BEFORE_NAMESPACE();
namespace terrazzo::cpu::HWY_NAMESPACE {

TERRAZZO_LANEWISE Floats3 rescaled(const Floats3& a) { return a * roughInverse(largestMagnitude(a) + kTiny); }

// Both overloads return how far the splats reach from their centres, times the length of a direction in the model.
TERRAZZO_LANEWISE Floats reachAlong(const GaussianGroup& group, const Floats3& direction) {
  const Floats3 along = Footprint::alongFactor(group, direction);
  return sqrt(dot(along, along)) * kGaussianReach;
}

TERRAZZO_LANEWISE Floats reachAlong(const TriangleSplatGroup& group, const Floats3& direction) {
  const Floats2 along{dot(group.first, direction), dot(group.second, direction)};
  return sqrt(dot(along, along));
}

// Returns the cofactor matrix of the covariance's factor, times `a`. Unlike the inverse, a flat splat has one.
TERRAZZO_LANEWISE Floats3 timesCofactors(const GaussianGroup& group, const Floats3& a) {
  return {group.yy * (group.zz * a.x - group.zx * a.z) + group.yx * (group.zy * a.z - group.zz * a.y),
          group.xx * (group.zz * a.y - group.zy * a.z), group.xx * (group.yy * a.z)};
}

// Both overloads return a normal in the model, of any length and sign. For a Gaussian it is inverse(covariance) * ray.
TERRAZZO_LANEWISE Floats3 planeNormal(const GaussianGroup& group, const Floats3& ray) {
  const Floats second = group.xx * ray.y - group.yx * ray.x;
  const Floats3 whitened(group.zz * (group.yy * ray.x), group.zz * second,
                         group.yy * (group.xx * ray.z - group.zx * ray.x) - group.zy * second);
  return timesCofactors(group, rescaled(whitened));
}

TERRAZZO_LANEWISE Floats3 planeNormal(const TriangleSplatGroup& group, const Floats3& /*ray*/) {
  return cross(rescaled(group.first), group.second);
}

struct SplatPlanes {
  Floats3 normal;  // in the camera's frame
  Floats3 point;
  Floats deviation;
  Floats nearest;
  Floats farthest;

  // `ray` leads to the centres, and is as long as one unit of depth.
  template <class Group>
  TERRAZZO_LANEWISE SplatPlanes(const Group& group, const SplatDraw& draw, const View& view, const Floats3& center,
                                const Floats& depth, const Floats3& ray)
      : normal(ray), point(center), deviation(0.0F), nearest(depth), farthest(depth) {
    if (HWY_UNLIKELY(draw.depthAtCenter)) return;
    const Mat3 toModel = glm::transpose(draw.placement.linear) * draw.splatScale;
    const Floats reach =
        reachAlong(group, HWY_UNLIKELY(view.lens.seesAround()) ? transformed(toModel, ray) : Floats3(toModel[2]));
    nearest = depth - reach;
    farthest = depth + reach;
    const Floats3 own = planeNormal(group, transformed(glm::transpose(draw.cofactors), ray));
    const Floats size = largestMagnitude(own);
    normal = select(size > kTiny, transformed(draw.cofactors, own * roughInverse(size)), ray);
    const Floats slant = abs(dot(normal, ray)) + kTiny;
    deviation = min(reach, reachAlong(group, transformed(toModel, normal)) / slant) * (1 / kGaussianReach);
  }

  template <class Group>
  HWY_NOINLINE void moveOnto(const SurfaceGroup& surface, const Group& group, const SplatDraw& draw,
                             const Floats3& ray) {
    const Mask isBound = largestMagnitude(surface.normal) > 0.0F;
    const Floats3 across = normalized(transformed(draw.cofactors, surface.normal));
    const Floats3 shift = transformed(draw.placement.linear, surface.normal) * Floats(surface.distance);
    const Mat3 toModel = glm::transpose(draw.placement.linear) * draw.splatScale;
    const Floats gap = abs(dot(across, shift)) + reachAlong(group, transformed(toModel, across));
    const Floats slant = 1.0F / (abs(dot(across, ray)) + kTiny);
    normal = select(isBound, across, normal);
    point = point + shift;
    deviation = exceptWhere(isBound, deviation);
    nearest = nearest - gap * min(slant, kMostSlantNearer);
    farthest = farthest + gap * min(slant, kMostSlantFarther);
  }

  TERRAZZO_LANEWISE void storeAt(int firstSlot, const View& view, const Floats& depth, float nearPlane,
                                 ProjectedSplats& splats) const {
    const Floats offset = dot(normal, point);
    const Floats divisor = view.parallel ? normal.z : offset;
    const Floats least = largestMagnitude(normal) * (view.parallel ? Floats(kLeastSlant) : depth * kLeastSlant);
    const Floats3 plane = (view.parallel ? Floats3(-normal.x, -normal.y, offset) : normal) *
                          (1.0F / select(abs(divisor) > least, divisor, least));
    storeRecords({{plane.x, plane.y, plane.z, deviation}}, splats.planes[firstSlot].plane, splats.bypassesCache);
    storePairs(bitsOf(max(nearest, nearPlane)), bitsOf(farthest),
               reinterpret_cast<int32_t*>(&splats.ranges[firstSlot]));
  }
};

}  // namespace terrazzo::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
