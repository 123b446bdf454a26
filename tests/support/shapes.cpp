#include "support/shapes.h"
#include "terrazzo/model/edit/merge.h"

namespace terrazzo::test {

Camera frontCamera(int width, int height) {
  return {
      .width = width, .height = height, .focal = Vec2d(64), .principal = Vec2d(width, height) / 2.0, .nearPlane = 0.01};
}

Vec3 pointAt(double x, double y, double depth) {
  const Camera camera = frontCamera();
  return Vec3d((Vec2d(x, y) - camera.principal) / camera.focal, 1) * depth;
}

Mat4d translation(const Vec3d& offset) { return composeTransform(offset, Quatd(1, 0, 0, 0), Vec3d(1)); }

Mat4d scaling(const Vec3d& factors) { return composeTransform(Vec3d(0), Quatd(1, 0, 0, 0), factors); }

Mat4d rotation(double degrees, const Vec3d& axis) {
  return glm::mat4_cast(glm::angleAxis(glm::radians(degrees), glm::normalize(axis)));
}

Gaussians gaussiansOf(const std::vector<Splat>& splats, int shDegree) {
  Gaussians gaussians{.shDegree = shDegree};
  gaussians.resize(splats.size());
  for (size_t i = 0; i < splats.size(); ++i) {
    gaussians.positions[i] = splats[i].position;
    gaussians.logScales[i] = glm::log(splats[i].sigma);
    gaussians.rotations[i] = splats[i].rotation;
    gaussians.opacityLogits[i] = logitFromOpacity(splats[i].opacity);
    gaussians.shOf(i)[0] = dcFromColor(splats[i].color);
  }
  return gaussians;
}

Splat veil(float depth, const Vec3& color, float opacity) {
  // Sigma is 2048 pixels, so alpha falls by 0.006% at the corners.
  return {.position = {0, 0, depth}, .sigma = Vec3(32, 32, 0.01F) * depth, .color = color, .opacity = opacity};
}

Splat sheet(float depth, const Vec3& color, float opacity) {
  Splat splat = veil(depth, color, opacity);
  splat.sigma.z = 0;
  return splat;
}

Mesh quad(const std::array<Vec3, 4>& corners) {
  Mesh mesh{.positions = {corners.begin(), corners.end()}, .triangles = {{0, 3, 2}, {0, 2, 1}}};
  mesh.uvs[0] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}};
  return mesh;
}

std::vector<Splat> floorOfSplats(float spacing, float reach, const Vec3& color) {
  const auto count = static_cast<int>(std::lround(reach / spacing));
  std::vector<Splat> splats;
  for (int x = -count; x <= count; ++x) {
    for (int z = -count; z <= count; ++z)
      splats.push_back({Vec3(x, 0, z) * spacing, {spacing, 1e-5F, spacing}, color, 0.99F});
  }
  return splats;
}

Mesh standingCube(float side) {
  std::vector<Mesh> faces;
  for (int axis = 0; axis < 3; ++axis) {
    for (const float sign : {-1.0F, 1.0F}) {
      const Mat3 halves(side / 2);
      const Vec3 middle = halves[1] + sign * halves[axis];
      const Vec3 right = sign * halves[(axis + 1) % 3];
      const Vec3 up = halves[(axis + 2) % 3];
      faces.push_back(quad({middle - right + up, middle + right + up, middle + right - up, middle - right - up}));
    }
  }
  return merged(std::move(faces));
}

Mesh rectangle(const Vec2d& topLeft, const Vec2d& bottomRight, double depth) {
  return quad({pointAt(topLeft.x, topLeft.y, depth), pointAt(bottomRight.x, topLeft.y, depth),
               pointAt(bottomRight.x, bottomRight.y, depth), pointAt(topLeft.x, bottomRight.y, depth)});
}

Mesh wall(double depth) { return rectangle({-15.5, -15.5}, {48.5, 48.5}, depth); }

Mesh sphereCap(double degrees, unsigned rings, unsigned segments) {
  Mesh mesh;
  for (unsigned ring = 0; ring <= rings; ++ring) {
    for (unsigned segment = 0; segment <= segments; ++segment) {
      const double polar = glm::radians(degrees) * ring / rings;
      const double around = glm::radians(360.0) * (segment % segments) / segments;
      mesh.positions.emplace_back(std::sin(polar) * std::sin(around), std::cos(polar),
                                  std::sin(polar) * std::cos(around));
      mesh.uvs[0].push_back(Vec2(segment, ring) / Vec2(segments, rings));
      if (ring == rings || segment == segments) continue;
      const unsigned corner = ring * (segments + 1) + segment;
      const unsigned below = corner + segments + 1;
      mesh.triangles.emplace_back(corner, below, below + 1);
      mesh.triangles.emplace_back(corner, below + 1, corner + 1);
    }
  }
  mesh.normals = mesh.positions;
  return mesh;
}

Mesh painted(Mesh mesh, const Vec3& color, float alpha) {
  mesh.colors.assign(mesh.positions.size(), Vec4(color, alpha));
  mesh.material = {
      .shading = Shading::Stored, .alphaMode = alpha < 1 ? AlphaMode::Blend : AlphaMode::Opaque, .twoSided = true};
  return mesh;
}

Texture textureOf(int width, int height, const std::vector<glm::u8vec4>& texels) {
  ByteImage image(width, height, 4);
  for (size_t i = 0; i < image.values.size(); ++i) image.values[i] = texels.at(i / 4)[i % 4];
  return {.image = std::make_shared<const ByteImage>(std::move(image))};
}

}  // namespace terrazzo::test
