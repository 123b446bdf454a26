// One Gaussian at a time. At depth 4 a unit is 16 pixels, and the filter adds 0.3 to each variance.
#include "render/backends.h"

namespace terrazzo::test {
namespace {

using Splats = BackendTest;
TERRAZZO_BACKEND_SUITE(Splats);

// Whether `image` shows a white Gaussian with this covariance in pixels, given as xx, xy, yy.
testing::AssertionResult showsGaussian(const FloatImage& image, double opacity, const Vec3d& covariance,
                                       const Vec2d& center = Vec2d(16.5)) {
  const glm::dmat2 inverse = glm::inverse(glm::dmat2(covariance.x, covariance.y, covariance.y, covariance.z));
  const auto expected = [&](int x, int y) {
    const Vec2d offset = Vec2d(x, y) + 0.5 - center;
    const double alpha = opacity * std::exp(-0.5 * glm::dot(offset, inverse * offset));
    return Vec4d(alpha < 1.0 / 255 ? 0 : alpha);
  };
  return everyPixelIs(image, expected, 0.001);  // tight enough to see the cut at 1/255
}

Quat turnAboutZ(float degrees) { return glm::angleAxis(glm::radians(degrees), Vec3(0, 0, 1)); }

TEST_P(Splats, AlphaFollowsTheGaussianOutToTheCut) {
  add({.opacity = 0.8F});
  const FloatImage image = picture();
  EXPECT_TRUE(showsGaussian(image, 0.8, {4.3, 0, 4.3}));
  // 0.8 exp(-45 / 8.6) = 0.00427 is drawn, though past three sigmas; 0.8 exp(-49 / 8.6) = 0.00268 is not.
  EXPECT_TRUE(pixelIs(image, 22, 19, Vec4d(0.00427), 0.0001));
  EXPECT_TRUE(pixelIs(image, 23, 16, Vec4d(0), 0));
}

TEST_P(Splats, AlphaIsCapped) {
  add(veil(4, kRed, 1));
  list.background = kGreen;
  EXPECT_TRUE(everyPixelIs(picture(), {0.99, 0.01, 0, 0.99}));
}

TEST_P(Splats, FaintSplatsAreDroppedHoweverMany) {
  add(gaussiansOf(std::vector(200, veil(4, kRed, 0.0039F))));
  add(gaussiansOf(std::vector(200, veil(5, kGreen, 0.004F))));
  // 1/255 lies between the two, and 1 - 0.996^200 = 0.5514.
  EXPECT_TRUE(everyPixelIs(picture(), {0, 0.5514, 0, 0.5514}));
}

TEST_P(Splats, RotationOfAnyLengthTurnsTheEllipse) {
  // Variances of 16 and 1, turned by 45 degrees: (16 + 1) / 2 on the diagonal and (16 - 1) / 2 off it.
  add({.sigma = {0.25, 0.0625, 0.1}, .rotation = turnAboutZ(45) * 7.0F});
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {8.8, 7.5, 8.8}));
}

TEST_P(Splats, AnEndlessNeedleIsAsWideAsTheFilter) {
  add({.sigma = {1e8, 0, 0}, .rotation = turnAboutZ(45)});
  const auto expected = [](int x, int y) {
    const double alpha = 0.5 * std::exp(-0.25 * (x - y) * (x - y) / 0.3);
    return Vec4d(alpha < 1.0 / 255 ? 0 : alpha);
  };
  EXPECT_TRUE(everyPixelIs(picture(), expected, 0.001));
}

TEST_P(Splats, ThePrincipalPointAndEachFocalLengthAreHonored) {
  add(Splat{});
  camera.focal = {128, 32};
  camera.principal = {5.25, 27.75};
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {16.3, 0, 1.3}, {5.25, 27.75}));
}

TEST_P(Splats, ExtentInDepthShowsOffTheAxis) {
  // At x / z = 1/4, a unit of depth moves the image by 16 / 4 pixels.
  add({.position = {1, 0, 4}, .sigma = {0, 0, 0.5}});
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {4.3, 0, 0.3}, {32.5, 16.5}));
}

TEST_P(Splats, ProjectionIsLinearizedNearTheImage) {
  // The centre is at 48.5, but the slope is taken at 1.15 * 33 = 37.95: sigma is 2 * 16 * 21.45 / 64 = 10.725.
  add({.position = {2, 0, 4}, .sigma = {0, 0, 2}});
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {115.326, 0, 0.3}, {48.5, 16.5}));
}

TEST_P(Splats, AntialiasingIsKeptForEachObject) {
  // A variance of 0.3 is doubled by the filter, so the compensation is sqrt(0.09 / 0.36).
  const float sigma = std::sqrt(0.3F) / 16;
  Gaussians gaussians = gaussiansOf({{.sigma = {sigma, sigma, 0}, .opacity = 0.8F}});
  add(gaussians, translation({-0.5, 0, 0}));
  gaussians.antialiased = true;
  add(gaussians, translation({0.5, 0, 0}));
  const FloatImage image = picture();
  EXPECT_TRUE(pixelIs(image, 8, 16, Vec4d(0.8)));
  EXPECT_TRUE(pixelIs(image, 24, 16, Vec4d(0.4)));
}

TEST_P(Splats, ShearAndMirrorsActOnTheCovariance) {
  Mat4d shear(1);
  shear[1][0] = 1;  // x += y, so M M^T = [2 1; 1 1]
  add(Splat{}, shear);
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {8.3, 4, 4.3}));
  list.instances[0].worldFromModel = scaling({-1, 1, 1}) * shear;
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {8.3, -4, 4.3}));
}

TEST_P(Splats, EachShCoefficientHasItsBasisFunction) {
  // The polynomials of "3D Gaussian Splatting for Real-Time Radiance Field Rendering" at (2, 3, 6) / 7.
  constexpr std::array kBasis{0.2821,  -0.2094, 0.4188, -0.1396, 0.1338, -0.4013, 0.3798,  -0.2676,
                              -0.0557, -0.0155, 0.3034, -0.5237, 0.2154, -0.3491, -0.1264, 0.0791};
  camera.position = {-2, -3, -2};
  for (int degree = 0; degree <= kMaxShDegree; ++degree) {
    for (int k = 0; k < shCoefficientCount(degree); ++k) {
      Gaussians gaussians = gaussiansOf({veil(4, Vec3(0.5F), 0.8F)}, degree);
      gaussians.sh[k] = {0.8, -0.6, 0.3};
      clear();
      add(gaussians);
      const Vec3d color = 0.5 + Vec3d(0.8, -0.6, 0.3) * kBasis[k];
      EXPECT_TRUE(pixelIs(picture(), 16, 16, Vec4d(color, 1) * 0.8)) << "degree " << degree << ", coefficient " << k;
    }
  }
}

TEST_P(Splats, ColorIsClampedBelowButNotAbove) {
  add(veil(4, {-1, 1.5, 3}, 0.5F));
  list.background = Vec3(0.2F);
  EXPECT_TRUE(everyPixelIs(picture(), {0.1, 0.85, 1.6, 0.5}));
}

TEST_P(Splats, ShTurnWithTheOrthogonalFactor) {
  // Red is 0.5 - 0.2443 x and green 0.5 + 0.2443 z, for the view direction in the model's frame.
  Gaussians gaussians = gaussiansOf({{.position = Vec3(0), .color = Vec3(0.5F)}}, 1);
  gaussians.sh[3].r = gaussians.sh[2].g = 0.5F;
  Mat4d shear(1);
  shear[0][2] = 2;  // z += 2 x, whose orthogonal factor turns by atan(2 / 2)
  const std::pair<Mat4d, Vec2d> cases[] = {{Mat4d(1), {0, 1}},
                                           {rotation(90, {0, 1, 0}), {-1, 0}},
                                           {rotation(30, {0, 1, 0}) * scaling({3, 1, 0.5}), {-0.5, 0.866}},
                                           {scaling({1, 1, -1}), {0, -1}},
                                           {shear, {0.7071, 0.7071}}};
  for (const auto& [placement, view] : cases) {
    clear();
    add(gaussians, translation({0, 0, 4}) * placement);
    EXPECT_TRUE(pixelIs(picture(), 16, 16, Vec4d(0.5 - 0.2443 * view[0], 0.5 + 0.2443 * view[1], 0.5, 1) * 0.5));
  }
}

TEST_P(Splats, CentersBeforeTheNearPlaneAreDropped) {
  Splat behind = veil(1, kBlue, 0.5F);
  behind.position.z = -4;
  add(gaussiansOf({behind, veil(1.99F, kRed, 0.5F), veil(2.01F, kGreen, 0.5F), veil(1e6F, kBlue, 0.5F)}));
  camera.nearPlane = 2;
  EXPECT_TRUE(everyPixelIs(picture(), {0, 0.5, 0.25, 0.75}));
}

TEST_P(Splats, TheNearPlaneFollowsTheObjectsScale) {
  // A thousandth of sigma is 0.000125.
  camera.nearPlane.reset();
  for (const double scale : {0.001, 1.0, 1000.0}) {
    clear();
    add(gaussiansOf({{.position = {0, 0, 0.00012}, .color = kRed}, {.position = {0, 0, 0.00013}, .color = kGreen}}),
        scaling(Vec3d(scale)));
    EXPECT_TRUE(pixelIs(picture(), 16, 16, {0, 0.5, 0, 0.5})) << scale;
  }
}

TEST_P(Splats, APointIsAsLargeAsTheFilter) {
  add({.sigma = Vec3(0)});
  EXPECT_TRUE(showsGaussian(picture(), 0.5, {0.3, 0, 0.3}));
}

TEST_P(Splats, AHugeSplatFillsThePicture) {
  camera = frontCamera(200, 140);
  for (const float sigma : {1e3F, 1e6F}) {
    clear();
    add({.position = {3, -2, 4}, .sigma = Vec3(sigma)});
    EXPECT_TRUE(everyPixelIs(picture(), Vec4d(0.5))) << sigma;
  }
}

TEST_P(Splats, ANeedleIsAsWideAsTheFilterAtAnyLength) {
  // In floats, the determinant of such a covariance is lost to cancellation.
  camera = frontCamera(141, 141);
  for (const double pixels : {20, 200, 2000}) {
    clear();
    add({.sigma = {pixels / 16, 1e-6, 1e-6}, .rotation = turnAboutZ(45)});
    const double half = pixels * pixels / 2;
    EXPECT_TRUE(showsGaussian(picture(), 0.5, {half + 0.3, half, half + 0.3}, Vec2d(70.5))) << pixels;
  }
}

}  // namespace
}  // namespace terrazzo::test
