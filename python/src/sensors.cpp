// Rays, lidar, optical flow and shutters, as methods of Camera and Scene.
#include <fmt/format.h>

#include "calls.h"
#include "frames.h"
#include "terrazzo/scene/sensors/camera_rays.h"
#include "terrazzo/scene/sensors/optical_flow.h"
#include "terrazzo/scene/sensors/raycast.h"
#include "terrazzo/scene/sensors/shutter.h"

namespace terrazzo::python {
namespace {

Shape withLastAxis(Shape shape, size_t length) {
  shape.push_back(length);
  return shape;
}

nb::object callNumpy(const char* function, const auto&... arguments) {
  return nb::module_::import_("numpy").attr(function)(arguments...);
}

// An array of any shape whose last axis holds an Item, or that has no such axis if the Item is a number.
template <class Item>
class ItemGrid {
 public:
  ItemGrid(const ArrayLike& value, const char* name) : name_(name) {
    const nb::object given = callNumpy("shape", value.object);
    shape_ = nb::cast<Shape>(given);
    if (kLength > 1) {
      if (shape_.empty() || shape_.back() != kLength) {
        throw nb::value_error(
            fmt::format("{} must have shape (..., {}), not {}", name, kLength, nb::str(given).c_str()).c_str());
      }
      shape_.pop_back();
    }
    array_ = checkedArray<double>(value, name, arrayShape(shape_));
  }

  const Shape& shape() const { return shape_; }
  std::span<const Item> items() const {
    return {reinterpret_cast<const Item*>(array_.data()), array_.size() / kLength};
  }

  // Returns the shape that NumPy's broadcasting gives the two.
  template <class Other>
  Shape shapeWith(const ItemGrid<Other>& other) const {
    try {
      return nb::cast<Shape>(callNumpy("broadcast_shapes", shape_, other.shape()));
    } catch (nb::python_error& error) {
      nb::raise_from(error, PyExc_ValueError, "the shapes of %s and %s do not fit together", name_, other.name());
    }
  }

  ItemGrid broadcastTo(const Shape& shape) const {
    return {{callNumpy("broadcast_to", array_, arrayShape(shape))}, name_};
  }

  const char* name() const { return name_; }

 private:
  static constexpr size_t kNumberBytes = sizeof(double);
  static constexpr size_t kLength = sizeof(Item) / kNumberBytes;
  static Shape arrayShape(const Shape& shape) { return kLength > 1 ? withLastAxis(shape, kLength) : shape; }

  const char* name_;
  Shape shape_;
  Array<const double> array_;
};

Shape pictureShape(const Camera& camera) {
  return {static_cast<size_t>(camera.height), static_cast<size_t>(camera.width)};
}

ItemGrid<Vec2d> pixelsOrAll(const Camera& camera, const std::optional<ArrayLike>& pixels) {
  if (pixels) return {*pixels, "pixels"};
  return {{nb::cast(arrayOf<double>(sensors::pixelCenters(camera), withLastAxis(pictureShape(camera), 2)))},
          "the camera's pixels"};
}

using ArrayPair = std::pair<Array<double>, Array<double>>;

ArrayPair raysOfCamera(const Camera& camera, const std::optional<ArrayLike>& given) {
  const ItemGrid<Vec2d> pixels = pixelsOrAll(camera, given);
  sensors::RayArrays rays = released([&] { return sensors::raysThrough(camera, pixels.items()); });
  const Shape shape = withLastAxis(pixels.shape(), 3);
  return {arrayOf<double>(std::move(rays.origins), shape), arrayOf<double>(std::move(rays.directions), shape)};
}

ArrayPair projectPoints(const Camera& camera, const ArrayLike& given) {
  const ItemGrid<Vec3d> points(given, "points");
  sensors::Projections result = released([&] { return sensors::project(camera, points.items()); });
  return {arrayOf<double>(std::move(result.pixels), withLastAxis(points.shape(), 2)),
          arrayOf<double>(std::move(result.depths), points.shape())};
}

Array<double> unprojectDepths(const Camera& camera, const ArrayLike& depth, const std::optional<ArrayLike>& given) {
  ItemGrid<double> depths(depth, "depth");
  ItemGrid<Vec2d> pixels = pixelsOrAll(camera, given);
  const Shape shape = depths.shapeWith(pixels);
  depths = depths.broadcastTo(shape);
  pixels = pixels.broadcastTo(shape);
  return arrayOf<double>(released([&] { return sensors::unproject(camera, pixels.items(), depths.items()); }),
                         withLastAxis(shape, 3));
}

struct HitArrays {
  HitArrays(sensors::Hits hits, const Shape& shape)
      : distance(arrayOf<float>(std::move(hits.distances), shape)),
        id(arrayOf<uint32_t>(std::move(hits.ids), shape)),
        normal(arrayOf<float>(std::move(hits.normals), withLastAxis(shape, 3))),
        point(arrayOf<double>(std::move(hits.points), withLastAxis(shape, 3))) {}

  Array<float> distance;
  Array<uint32_t> id;
  Array<float> normal;
  Array<double> point;
};

HitArrays castRays(const SceneHandle& handle, const ArrayLike& from, const ArrayLike& along, double minRange,
                   std::optional<double> maxRange, double time) {
  ItemGrid<Vec3d> origins(from, "origins");
  ItemGrid<Vec3d> directions(along, "directions");
  const Shape shape = origins.shapeWith(directions);
  if (origins.items().size() != 1) origins = origins.broadcastTo(shape);
  directions = directions.broadcastTo(shape);
  const ProgressListener listener = signalListener();
  const auto cast = [&, scene = handle.snapshot()] {
    return sensors::raycast(scene->drawList(time).instances, origins.items(), directions.items(),
                            {minRange, maxRange.value_or(kInfinity)}, listener);
  };
  return {released(cast), shape};
}

HitArrays scanScene(const SceneHandle& handle, const ArrayLike& pose, const ArrayLike& given, double minRange,
                    std::optional<double> maxRange, double time) {
  const Mat4d worldFromSensor = checkedMatrix(pose, "pose");
  const ItemGrid<Vec3d> pattern(given, "pattern");
  const ProgressListener listener = signalListener();
  const auto scan = [&, scene = handle.snapshot()] {
    return sensors::scanWithLidar(*scene, time, worldFromSensor, pattern.items(),
                                  {minRange, maxRange.value_or(kInfinity)}, listener);
  };
  return {released(scan), pattern.shape()};
}

Array<double> patternOfSpinner(const ArrayLike& given, int columns) {
  const ItemGrid<double> elevations(given, "elevations");
  std::vector<Vec3d> directions = sensors::spinningPattern(elevations.items(), columns);
  return arrayOf<double>(std::move(directions), withLastAxis(withLastAxis(elevations.shape(), columns), 3));
}

// Keeps both scenes as they are now. Whatever is not given for the end is as at the start.
struct HeldMotion {
  HeldMotion(const SceneHandle& scene, const Camera& camera, double time, const SceneHandle* endScene,
             const std::optional<Camera>& endCamera, std::optional<double> endTime)
      : first(scene.snapshot()),
        last(endScene != nullptr ? endScene->snapshot() : first),
        motion{{*first, time, camera}, {*last, endTime.value_or(time), endCamera.value_or(camera)}} {}

  std::shared_ptr<const Scene> first;
  std::shared_ptr<const Scene> last;
  sensors::Motion motion;
};

struct FlowArrays {
  Array<float> flow;
  Array<bool> valid;
  Array<bool> visible;
};

FlowArrays flowOfScene(const SceneHandle& scene, const Camera& camera, double time,
                       const std::optional<Camera>& endCamera, std::optional<double> endTime,
                       const SceneHandle* endScene) {
  const HeldMotion held(scene, camera, time, endScene, endCamera, endTime);
  const ProgressListener listener = signalListener();
  sensors::Flow flow = released([&] { return sensors::opticalFlow(held.motion, listener); });
  const Shape shape = pictureShape(camera);
  return {arrayOf<float>(std::move(flow.flow.values), withLastAxis(shape, 2)),
          arrayOf<bool>(std::move(flow.valid.values), shape), arrayOf<bool>(std::move(flow.visible.values), shape)};
}

FrameArrays exposeScene(SceneHandle& scene, const Camera& camera, const LayerNames& layers, double time,
                        const std::optional<Camera>& endCamera, std::optional<double> endTime,
                        const SceneHandle* endScene, double exposure, double readout, int samples) {
  const HeldMotion held(scene, camera, time, endScene, endCamera, endTime);
  const ProgressListener listener = signalListener();
  return drawFrame(scene, camera, layers, [&](BatchRenderer& renderer, const Layers& asked, Frame& frame) {
    sensors::renderExposure(renderer, held.motion, {exposure, readout, samples}, asked, frame, listener);
  });
}

}  // namespace

void bindSensors(nb::module_& module) {
  constexpr auto kShared = nb::rv_policy::reference;
  nb::class_<HitArrays>(module, "Hits", "The hits of rays, in arrays with the same shape as the rays.")
      .def_ro("distance", &HitArrays::distance, kShared,
              "The distance along the ray in scene units, or infinity for a miss.")
      .def_ro("id", &HitArrays::id, kShared, "The object's value in the id layer, or 0 for a miss.")
      .def_ro("normal", &HitArrays::normal, kShared, "(..., 3): the unit normal, or 0.")
      .def_ro("point", &HitArrays::point, kShared, "(..., 3): the hit point, or NaN for a miss.");
  nb::class_<FlowArrays>(module, "Flow", "Optical flow: the motion in the image of the point that each pixel shows.")
      .def_ro("flow", &FlowArrays::flow, kShared, "(H, W, 2): the motion in pixels, right and down, or 0.")
      .def_ro("valid", &FlowArrays::valid, kShared, "(H, W): whether the pixel shows a point that could be tracked.")
      .def_ro("visible", &FlowArrays::visible, kShared,
              "(H, W): whether the point is also visible in the second picture.");

  boundClass<Camera>()
      .def("rays", raysOfCamera, "pixels"_a = nb::none(),
           "Returns the origins and unit directions, in world coordinates, of the rays through `pixels`, which\n"
           "is (..., 2) as x and y. By default there is a ray through the centre of every pixel.")
      .def("project", projectPoints, "points"_a,
           "Returns the pixels (..., 2) and depths of world points. A point behind the camera has NaN for its\n"
           "pixel.")
      .def("unproject", unprojectDepths, "depth"_a, "pixels"_a = nb::none(),
           "Returns the world points at `depth`, such as a depth layer, for `pixels` or for all pixels. A depth of 0 "
           "gives NaN.");

  boundClass<SceneHandle>()
      .def("raycast", castRays, "origins"_a, "directions"_a, nb::kw_only(), "min_range"_a = 0.0,
           "max_range"_a = nb::none(), "time"_a = 0.0,
           "Finds where each ray's transmittance falls to a half. The two arrays are (..., 3), and are\n"
           "broadcast.")
      .def("lidar", scanScene, "pose"_a, "pattern"_a, nb::kw_only(), "min_range"_a = 0.0, "max_range"_a = nb::none(),
           "time"_a = 0.0,
           "Casts the directions (..., 3) of `pattern` from a sensor, whose `pose` is 4x4, from sensor to world. The "
           "pattern, the points and the normals are in the sensor's frame.")
      .def("optical_flow", flowOfScene, "camera"_a, nb::kw_only(), "time"_a = 0.0, "end_camera"_a = nb::none(),
           "end_time"_a = nb::none(), "end_scene"_a = nb::none(),
           "Computes the optical flow to another camera, time or state of the scene. Objects are matched by\n"
           "their ids.")
      .def("render_exposure", exposeScene, "camera"_a, "layers"_a = nb::make_tuple("color"), nb::kw_only(),
           "time"_a = 0.0, "end_camera"_a = nb::none(), "end_time"_a = nb::none(), "end_scene"_a = nb::none(),
           "exposure"_a = sensors::Shutter().exposure, "readout"_a = sensors::Shutter().readout,
           "samples"_a = sensors::Shutter().samples,
           "Draws motion blur and a rolling shutter from `samples` frames. `exposure` is the fraction of the\n"
           "motion for which each row is exposed, and `readout` is the fraction by which the bottom row starts\n"
           "after the top.");
  module.def("spinning_pattern", patternOfSpinner, "elevations"_a, "columns"_a = 1024,
             "Returns the directions (rows, columns, 3) of a lidar that spins about +Z, from +X towards +Y.\n"
             "`elevations` gives each row's angle above the XY plane, in degrees.");
}

}  // namespace terrazzo::python
