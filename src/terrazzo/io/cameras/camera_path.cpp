#include "terrazzo/core/image.h"
#include "terrazzo/io/cameras/json_cameras.h"

namespace terrazzo {

Json transformsOfCameraPath(const JsonField& root) {
  const std::optional<JsonField> type = root.find("camera_type");
  const std::string lens = type ? type->string() : "perspective";
  Json transforms{{"w", root["render_width"].integer(1, kMaxImageSide)},
                  {"h", root["render_height"].integer(1, kMaxImageSide)},
                  {"camera_model", lens == "omnidirectional" ? "omnidirectionalstereo" : lens}};
  for (const JsonField& entry : root["camera_path"].items()) {
    const std::vector<double> matrix = entry["camera_to_world"].numbers(16);
    Json rows;
    for (auto row = matrix.begin(); row != matrix.end(); row += 4) rows.push_back(std::vector(row, row + 4));
    transforms["frames"].push_back({{"transform_matrix", rows}, {"y_fov", entry["fov"].number()}});
  }
  if (!transforms.contains("frames")) root["camera_path"].fail("holds no camera");
  return transforms;
}

}  // namespace terrazzo
