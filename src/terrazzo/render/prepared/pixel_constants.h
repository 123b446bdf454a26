// The constants of docs/reference/pixel.md, which every back end shares. This file is both C++ and GLSL.
#ifndef TERRAZZO_PIXEL_CONSTANTS_H
#define TERRAZZO_PIXEL_CONSTANTS_H

#ifdef __cplusplus
#define TERRAZZO_CONSTANT inline constexpr
namespace terrazzo {
#else
#define TERRAZZO_CONSTANT const
#endif

TERRAZZO_CONSTANT float kMaxSplatAlpha = 0.99F;
TERRAZZO_CONSTANT float kMinSplatAlpha = 1.0F / 255;
TERRAZZO_CONSTANT float kGaussianReach = 3.33F;  // standard deviations at which an opaque splat fades to kMinSplatAlpha
TERRAZZO_CONSTANT float kScreenFilterVariance = 0.3F;  // square pixels
TERRAZZO_CONSTANT float kPointVariance = 0.7F;         // replaces that for points, and gives a dot two pixels wide
TERRAZZO_CONSTANT float kMinAntialiasFactor = 0.005F;

// A triangle splat is stretched until both semi-axes of the ellipse through its corners are at least this many pixels.
TERRAZZO_CONSTANT float kMinTriangleRadius = 2;

// Depths whose ratio is under this differ only by rounding, and count as equal.
TERRAZZO_CONSTANT float kTieRatio = 1 + 6e-7F;

// A triangle's plane is followed to the pixel's centre by at most this share of its depth, since one that is seen
// edge-on would reach any depth there.
TERRAZZO_CONSTANT float kMostCenterShift = 0.02F;

// A splat that lies on a surface moves along its ray by up to these multiples of its distance from that surface. To
// come too near would put it in front of meshes, so that limit is the tighter.
TERRAZZO_CONSTANT float kMostSlantNearer = 6;
TERRAZZO_CONSTANT float kMostSlantFarther = 20;

// Shadows fall on a pixel's splats at the mean depth of those that take its transmittance from the first of these to
// the second. So neither a floater nor what shows through moves them. Nearer ones count a little, in case there are
// none.
TERRAZZO_CONSTANT float kReceiversFrom = 0.8F;
TERRAZZO_CONSTANT float kReceiversTo = 0.2F;
TERRAZZO_CONSTANT float kOtherReceivers = 1e-3F;

// A pixel takes its id where transmittance falls to this. It is just over a half, so that two samples of four count.
TERRAZZO_CONSTANT float kIdTransmittance = 0.5001F;

TERRAZZO_CONSTANT float kDielectricReflectance = 0.04F;
TERRAZZO_CONSTANT float kMinRoughness = 0.08F;  // a smoother highlight would fall between pixels

// Glass of roughness 1 blurs what lies behind it over this many times its thickness.
TERRAZZO_CONSTANT float kRefractionBlur = 2;

// A fisheye or a panorama is linearized no nearer than this to its poles, in radians.
TERRAZZO_CONSTANT float kPoleClearance = 1e-3F;

#ifdef __cplusplus
}  // namespace terrazzo
#endif

#endif
