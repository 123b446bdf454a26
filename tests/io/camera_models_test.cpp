// Each of COLMAP's camera models against its published formula, written out again here.
#include "terrazzo/io/cameras/camera_models.h"

#include <numbers>

#include "support/matchers.h"
#include "terrazzo/core/optics.h"

namespace terrazzo::test {
namespace {

using Terms = std::vector<double>;
constexpr double kPi = std::numbers::pi;

Vec2d pinhole(const Vec3d& p) { return Vec2d(p) / p.z; }
Vec2d fisheye(const Vec3d& p) { return glm::normalize(Vec2d(p)) * std::atan2(std::hypot(p.x, p.y), p.z); }
double r2(const Vec2d& u) { return glm::dot(u, u); }

double series(const Vec2d& u, const Terms& k) {
  double sum = 1;
  for (size_t i = 0; i < k.size(); ++i) sum += k[i] * std::pow(r2(u), i + 1);
  return sum;
}

Vec2d tang(const Vec2d& u, double p, double q) {
  return {2 * p * u.x * u.y + q * (r2(u) + 2 * u.x * u.x), 2 * q * u.x * u.y + p * (r2(u) + 2 * u.y * u.y)};
}

Vec2d formula(int id, const Terms& t, const Vec3d& p) {
  const Vec2d u = pinhole(p);
  const Vec2d f = fisheye(p);
  switch (id) {
    case 4:
      return u * series(u, {t[0], t[1]}) + tang(u, t[2], t[3]);
    case 6:
      return u * series(u, {t[0], t[1], t[4]}) / series(u, {t[5], t[6], t[7]}) + tang(u, t[2], t[3]);
    case 7:
      return u * std::atan(2 * glm::length(u) * std::tan(t[0] / 2)) / (glm::length(u) * t[0]);
    case 10:
      return f * series(f, {t[0], t[1], t[4], t[5]}) + tang(f, t[2], t[3]) + Vec2d(t[6], t[7]) * r2(f);
    case 11: {
      const Vec2d g = f * series(f, {t[0], t[1], t[2], t[3], t[4], t[5]});
      return g + tang(g, t[7], t[6]) + Vec2d(t[8] + t[9] * r2(g), t[10] + t[11] * r2(g)) * r2(g);
    }
    case 12:
    case 13:
      return 2.0 * Vec2d(p) / (p.z + std::sqrt(p.z * p.z - 4 * t[0] * r2(p)));
    case 16:
      return Vec2d(p) / (t[0] * std::sqrt(t[1] * r2(p) + p.z * p.z) + (1 - t[0]) * p.z);
    default:
      return id <= 3 ? u * series(u, t) : f * series(f, t);
  }
}

struct Case {
  int id;
  const char* name;
  Terms focal;
  Terms terms;
  double widestDegrees;     // where the formula is still one to one
  double tolerance = 1e-8;  // pixels
};

const Case kCases[] = {
    {0, "SIMPLE_PINHOLE", {700}, {}, 60},
    {1, "PINHOLE", {700, 710}, {}, 60},
    {2, "SIMPLE_RADIAL", {700}, {-0.05}, 55},
    {3, "RADIAL", {700}, {-0.1, 0.03}, 60},
    {4, "OPENCV", {700, 710}, {-0.1, 0.03, 0.002, -0.001}, 60},
    {5, "OPENCV_FISHEYE", {400, 410}, {0.03, -0.01, 0.004, -0.0003}, 100},
    {6, "FULL_OPENCV", {700, 710}, {0.5, -0.1, 0.002, -0.001, 0.02, 0.8, -0.05, 0.01}, 60},
    {7, "FOV", {500, 510}, {0.93}, 89, 0.02},
    {7, "FOV", {900, 910}, {0.2}, 60, 0.01},
    {8, "SIMPLE_RADIAL_FISHEYE", {400}, {0.03}, 100},
    {9, "RADIAL_FISHEYE", {400}, {0.03, -0.005}, 100},
    {10, "THIN_PRISM_FISHEYE", {500, 510}, {0.2, 0.1, 0.002, -0.001, -0.03, 0.01, 0.003, -0.002}, 80},
    {11,
     "RAD_TAN_THIN_PRISM_FISHEYE",
     {500, 510},
     {0.1, -0.03, 0.01, 0.004, -0.002, 0.0003, 0.0004, -0.0002, -0.0006, 0.0001, 0.0003, -0.0001},
     80,
     0.05},
    {12, "SIMPLE_DIVISION", {700}, {-0.1}, 80, 0.01},
    {13, "DIVISION", {700, 710}, {0.05}, 55, 0.01},
    {13, "DIVISION", {300, 310}, {-0.3}, 130, 0.02},
    {14, "SIMPLE_FISHEYE", {300}, {}, 150},
    {15, "FISHEYE", {300, 310}, {}, 150},
    {16, "EUCM", {380, 382}, {0.63, 1.04}, 110, 0.02},
};

TEST(CameraModels, EachFollowsItsFormulaAllOverTheImage) {
  const Vec2d principal(610, 390);
  for (const Case& each : kCases) {
    Terms parameters = each.focal;
    parameters.insert(parameters.end(), {principal.x, principal.y});
    parameters.insert(parameters.end(), each.terms.begin(), each.terms.end());
    ASSERT_EQ(&cameraModelNumbered(each.id), &cameraModelNamed(each.name));
    std::set<std::string> warnings;
    const Optics optics(cameraModelNumbered(each.id).camera(1200, 800, parameters, warnings));
    double worst = 0;
    double farthest = 0;
    for (double degrees = 0.3; degrees < each.widestDegrees; degrees += 0.7) {
      for (double azimuth = 0.1; azimuth < 2 * kPi; azimuth += 0.2) {
        const double angle = degrees * kPi / 180;
        const Vec3d point = 3.0 * Vec3d(std::sin(angle) * Vec2d(std::cos(azimuth), std::sin(azimuth)), std::cos(angle));
        const Vec2d pixel = formula(each.id, each.terms, point) * Vec2d(each.focal[0], each.focal.back()) + principal;
        if (!(pixel.x >= 0 && pixel.x <= 1200 && pixel.y >= 0 && pixel.y <= 800)) continue;
        worst = std::max(glm::distance(optics.pixelOf(point), pixel), worst);
        farthest = std::max(farthest, glm::distance(pixel, principal));
      }
    }
    EXPECT_LT(worst, each.tolerance) << each.name;
    EXPECT_GT(farthest, 660) << each.name;
    EXPECT_TRUE(warnings.empty()) << each.name;
  }
}

TEST(CameraModels, APanoramaHasForwardInItsMiddle) {
  std::set<std::string> warnings;
  const Optics optics(cameraModelNumbered(17).camera(400, 100, Terms{400, 100}, warnings));
  EXPECT_LT(glm::distance(optics.pixelOf({0, 0, 1}), Vec2d(200, 50)), 1e-9);
  EXPECT_LT(glm::distance(optics.pixelOf({1, -1, 0}), Vec2d(300, 25)), 1e-9);
}

TEST(CameraModels, AFittedLensWithoutDistortionIsAPlainPinhole) {
  std::set<std::string> warnings;
  for (const char* name : {"FOV", "DIVISION"}) {
    const Camera camera = cameraModelNamed(name).camera(640, 480, Terms{500, 510, 320, 240, 0}, warnings);
    EXPECT_TRUE(camera.lens.isPlainPinhole());
    EXPECT_LT(glm::distance(camera.focal, Vec2d(500, 510)), 1e-9);
  }
}

TEST(CameraModels, APoorFitWarnsAndNonsenseIsRefused) {
  std::set<std::string> warnings;
  const CameraModel& model = cameraModelNamed("DIVISION");
  model.camera(4000, 4000, Terms{1000, 1000, 2000, 2000, 0.5}, warnings);
  EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("px from its formula")));
  EXPECT_THAT(errorOf([&] {
                model.camera(4, 4, Terms{1, 1, 2, 2, std::nan("")}, warnings);
              }),
              testing::HasSubstr("no image"));
}

}  // namespace
}  // namespace terrazzo::test
