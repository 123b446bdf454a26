#include "terrazzo/render/prepared/view.h"

#include "terrazzo/core/optics.h"

namespace terrazzo {

View::View(const Pass& pass)
    : width(pass.camera.width),
      height(pass.camera.height),
      focal(pass.camera.focal),
      principal(pass.camera.principal),
      minSlope(JacobianLimits(pass.camera).min),
      maxSlope(JacobianLimits(pass.camera).max),
      worldFromCamera(pass.camera.worldFromCamera),
      background(pass.background),
      lens(pass.camera.lens),
      parallel(lens.projection == Projection::Orthographic),
      curved(!parallel && !lens.isPlainPinhole()),
      trustedRadius(static_cast<float>(Optics(pass.camera).trustedRadius())),
      period(static_cast<float>(columnPeriod(pass.camera))),
      lights(&pass.lights),
      log2MaxAlpha(std::log2(pass.maxSplatAlpha)),
      whiteMeshes(pass.whiteMeshes),
      onlyHidden(pass.onlyHidden),
      depthBuffer(pass.depthBuffer) {
  frustumLow = (-kFilterReach - principal) / focal;
  frustumHigh = (Vec2(width, height) + kFilterReach - principal) / focal;
  // A splat's projection is linearized up to the slope limits, and is widest there.
  const Vec2 steepest = glm::max(glm::max(-frustumLow, frustumHigh), glm::max(-minSlope, maxSlope));
  frustumWidening = parallel ? Vec2(1) : glm::sqrt(1.0F + steepest * steepest);
}

}  // namespace terrazzo
