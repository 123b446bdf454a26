#include "camera.h"

#include <fmt/format.h>

#include <algorithm>

#include "arrays.h"
#include "calls.h"
#include "terrazzo/io/camera_file.h"

namespace terrazzo::python {
namespace {

const std::initializer_list<std::string_view> kProjections = {"pinhole", "orthographic", "fisheye", "equirectangular"};

Camera validated(const Camera& camera) {
  camera.validate();
  return camera;
}

Camera movedCamera(const Camera& camera, const ArrayLike& pose) {
  return posedCamera(camera, checkedMatrix(pose, "pose"));
}

void makeCamera(Camera* self, int width, int height, const ArrayLike& intrinsics, const std::optional<ArrayLike>& pose,
                const std::string& projection, const std::optional<ArrayLike>& distortion, std::optional<double> near) {
  const std::vector<double> k = checkedItems<double, double>(intrinsics, "intrinsics", {3, 3});
  if (k[1] != 0 || k[3] != 0 || k[6] != 0 || k[7] != 0 || k[8] != 1)
    throw nb::value_error("intrinsics must be [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]");
  Camera camera{.width = width, .height = height, .focal = {k[0], k[4]}, .principal = {k[2], k[5]}, .nearPlane = near};
  Lens& lens = camera.lens;
  lens.projection = projectionNamed(projection);
  if (distortion && lens.projection == Projection::Fisheye) {
    std::ranges::copy(checkedItems<double, double>(*distortion, "distortion", {4}), lens.radial.begin());
  } else if (distortion) {
    std::vector<double> d = checkedItems<double, double>(*distortion, "distortion", {kAnyLength});
    if (d.size() != 4 && d.size() != 5 && d.size() != 8 && d.size() != 12)
      throw nb::value_error(fmt::format("distortion must have 4, 5, 8 or 12 values, not {}", d.size()).c_str());
    d.resize(12);
    lens.radial = {d[0], d[1], d[4]};
    lens.tangential = {d[2], d[3]};
    lens.divisor = {d[5], d[6], d[7]};
    lens.prism = {d[8], d[9], d[10], d[11]};
  }
  new (self) Camera(pose ? movedCamera(camera, *pose) : validated(camera));
}

Camera cameraLookingAt(const ArrayLike& eye, const ArrayLike& target, const ArrayLike& up, double fov, int width,
                       int height, std::optional<double> near) {
  const Vec3d from = checkedVec3(eye, "eye");
  const Vec3d to = checkedVec3(target, "target");
  const Vec3d upward = checkedVec3(up, "up");
  if (from == to) throw nb::value_error("eye and target must differ");
  if (upward == Vec3d(0)) throw nb::value_error("up must not be zero");
  if (!(fov > 0 && fov < 180)) throw nb::value_error("fov must be between 0 and 180 degrees");
  Camera camera = Camera::lookAt(from, to, upward, glm::radians(fov), width, height);
  camera.nearPlane = near;
  return validated(camera);
}

std::vector<Camera> camerasOfFile(const std::filesystem::path& path) {
  std::vector<std::string> warnings;
  std::vector<Camera> cameras = released([&] { return loadCameras(path, &warnings); });
  warn(warnings, path);
  return cameras;
}

Array<const double> intrinsicsOf(const Camera& camera) {
  return arrayOf<const double>(
      std::vector<double>{camera.focal.x, 0, camera.principal.x, 0, camera.focal.y, camera.principal.y, 0, 0, 1},
      {3, 3});
}

std::string projectionOf(const Camera& camera) {
  return std::string(kProjections.begin()[static_cast<int>(camera.lens.projection)]);
}

}  // namespace

Camera posedCamera(Camera camera, const Mat4d& matrix) {
  camera.position = matrix[3];
  camera.worldFromCamera = matrix;
  const Mat3d gram = glm::transpose(camera.worldFromCamera) * camera.worldFromCamera - Mat3d(1);
  if (glm::length(gram[0]) + glm::length(gram[1]) + glm::length(gram[2]) > 1e-2)
    throw nb::value_error("pose must be a rotation and a translation, with no scale or shear");
  return validated(camera);
}

Projection projectionNamed(const std::string& name) {
  return static_cast<Projection>(choiceOf(name, "projection", kProjections));
}

void bindCamera(nb::module_& module) {
  nb::class_<Camera>(module, "Camera",
                     "An immutable camera. In its frame +X is right, +Y down and +Z forward, as in OpenCV.")
      .def("__init__", makeCamera, "width"_a, "height"_a, "intrinsics"_a, "pose"_a = nb::none(), nb::kw_only(),
           "projection"_a = "pinhole", "distortion"_a = nb::none(), "near"_a = nb::none(),
           "`intrinsics` is 3x3, with the first pixel's centre at (0.5, 0.5). `pose` is 4x4, from camera to world.\n"
           "`distortion` is in OpenCV's order.")
      .def_static("look_at", cameraLookingAt, "eye"_a, "target"_a, nb::kw_only(), "up"_a = nb::make_tuple(0, 1, 0),
                  "fov"_a = 40.0, "width"_a = 1280, "height"_a = 720, "near"_a = nb::none(),
                  "A pinhole camera. `fov` is in degrees, over the height.")
      .def_prop_ro("width", [](const Camera& camera) { return camera.width; })
      .def_prop_ro("height", [](const Camera& camera) { return camera.height; })
      .def_prop_ro("intrinsics", intrinsicsOf, nb::rv_policy::reference)
      .def_prop_ro(
          "pose", [](const Camera& camera) { return arrayOf(camera.pose()); }, nb::rv_policy::reference)
      .def_prop_ro("projection", projectionOf)
      .def("moved", movedCamera, "pose"_a, "The same camera with another pose.")
      .def(
          "resized",
          [](const Camera& camera, int width, int height) { return validated(camera.resized(width, height)); },
          "width"_a, "height"_a, "The same view at another size. The vertical field of view is kept.")
      .def("__repr__", [](const Camera& camera) {
        return fmt::format("<Camera {}x{}, {}, at ({:.4g}, {:.4g}, {:.4g})>", camera.width, camera.height,
                           projectionOf(camera), camera.position.x, camera.position.y, camera.position.z);
      });
  module.def("load_cameras", camerasOfFile, "path"_a,
             "Loads the cameras of a transforms.json, an INRIA cameras.json or a COLMAP model, or of a folder that\n"
             "holds one.");
}

}  // namespace terrazzo::python
