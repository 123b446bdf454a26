#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/dataset/listing.h"

namespace terrazzo {
namespace {

const Vec3 kGrey = DatasetPoint{}.color;

Vec3 colorOf(const PointCloud& cloud, size_t index) { return cloud.colors.empty() ? kGrey : Vec3(cloud.colors[index]); }
Vec3 colorOf(const auto& /*other*/, size_t /*index*/) { return kGrey; }

}  // namespace

std::vector<DatasetPoint> readDatasetPoints(const std::filesystem::path& file, const LoadContext& context) {
  std::vector<DatasetPoint> points;
  for (const Asset::Part& part : loadAsset(file, {.context = context}).parts) {
    const auto add = [&](const auto& model) {
      for (size_t i = 0; i < model.positions.size(); ++i) {
        points.push_back({part.assetFromModel * Vec4d(model.positions[i], 1), colorOf(model, i)});
      }
    };
    std::visit(add, *part.model);
  }
  return points;
}

}  // namespace terrazzo
