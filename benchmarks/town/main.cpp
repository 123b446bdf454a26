// Writes a generated town into a folder. Each kind comes with proxy.ply, the shape of its houses and streets.
//   splats   town.ply, street.json (views from the street) and flight.json
//   streamed the same, with town/lod-meta.json in place of town.ply; it may be larger than the memory
//   dataset  transforms.json, with pictures of textured meshes, depth maps and points.ply
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <map>

#include "terrazzo/core/parallel.h"
#include "terrazzo/io/asset_file.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/io/image_file.h"
#include "terrazzo/model/edit/merge.h"
#include "terrazzo/model/edit/transform.h"
#include "terrazzo/render/renderer.h"
#include "town.h"

namespace town {
namespace {

namespace fs = std::filesystem;

constexpr const char* kUsage =
    "usage: benchmark_town splats|streamed|dataset DATA FOLDER [blocks=N] [seed=N] [sh=DEGREE] [views=N] "
    "[width=PIXELS] [compact=0|1]";

using Settings = std::map<std::string, int>;

void saveModel(const fs::path& path, Model model) { saveModels(path, std::array{Instance{share(std::move(model))}}); }

void saveTransforms(const fs::path& path, const std::vector<Camera>& cameras, bool isDataset = false) {
  std::vector<std::string> frames;
  for (const Camera& camera : cameras) {
    const Mat4d rows = glm::transpose(camera.pose() * composeTransform(Vec3d(0), Quatd(0, 1, 0, 0), Vec3d(1)));
    const auto row = [&](int y) { return fmt::format("[{}, {}, {}, {}]", rows[y].x, rows[y].y, rows[y].z, rows[y].w); };
    const std::string depth = isDataset ? fmt::format(R"( "depth_file_path": "depth/{:04}.exr",)", frames.size()) : "";
    frames.push_back(fmt::format(R"({{"file_path": "images/{:04}.png",{} "transform_matrix": [{}, {}, {}, {}]}})",
                                 frames.size(), depth, row(0), row(1), row(2), row(3)));
  }
  const Camera& lens = cameras.front();
  writeFile(path,
            asBytes(fmt::format(R"({{"w": {}, "h": {}, "fl_x": {}, "fl_y": {}, "cx": {}, "cy": {},{} "frames": [{}]}})",
                                lens.width, lens.height, lens.focal.x, lens.focal.y, lens.principal.x, lens.principal.y,
                                isDataset ? R"( "ply_file_path": "points.ply",)" : "", fmt::join(frames, ",\n"))));
}

Gaussians splatsOfBlocks(std::span<const Block> blocks, const Exhibits& exhibits, int shDegree) {
  std::vector<Gaussians> whole(blocks.size());
  parallelTasks(blocks.size(), [&](size_t index, int) {
    Dice dice(blocks[index].seed + 2);
    std::vector<Gaussians> parts;
    for (const Face& face : facesOf(blocks[index])) parts.push_back(splatsOf(face, shDegree, dice));
    for (const Instance& exhibit : exhibits.in(blocks[index]))
      parts.push_back(transformed(std::get<Gaussians>(*exhibit.model), exhibit.worldFromModel));
    whole[index] = merged(std::move(parts));
  });
  return merged(std::move(whole));
}

// In square districts, as a survey would deliver it.
void writeStreamed(const fs::path& path, const std::vector<Block>& blocks, const Exhibits& exhibits, int shDegree) {
  constexpr int kDistrictSide = 5;
  std::map<std::pair<int, int>, std::vector<Block>> districts;
  for (const Block& block : blocks) {
    const Block& first = blocks.front();
    districts[{(block.row - first.row) / kDistrictSide, (block.column - first.column) / kDistrictSide}].push_back(
        block);
  }
  OutputFile file(path);
  StreamedSogWriter writer(file, {});
  for (const auto& [place, district] : districts)
    writer.add(std::array{Instance{share(splatsOfBlocks(district, exhibits, shDegree))}});
  for (const std::string& warning : commitModelFile(file, writer.finish()).warnings)
    fmt::print(stderr, "{}\n", warning);
}

// One pixel in some hundreds becomes a point, as structure from motion would give.
void addPoints(const Camera& camera, const Frame& frame, Dice& dice, PointCloud& points) {
  constexpr int kPointsInView = 400;
  for (int point = 0; point < kPointsInView; ++point) {
    const int x = static_cast<int>(dice.bits() % camera.width);
    const int y = static_cast<int>(dice.bits() % camera.height);
    const uint8_t* color = frame.color.pixel(x, y);
    if (color[3] < 255) continue;
    const Vec3d ray((Vec2d(x, y) + 0.5 - camera.principal) / camera.focal, 1);
    points.positions.emplace_back(transformPoint(camera.pose(), ray * double{*frame.medianDepth.pixel(x, y)}));
    points.colors.emplace_back(Vec4(color[0], color[1], color[2], 255) / 255.0F);
  }
}

// The sky is clear. Drawn over black, the pixels beside it come out darkened by their alpha.
void straightenAlpha(ByteImage& image) {
  for (size_t i = 0; i < image.values.size(); ++i) {
    const int alpha = image.values[i | 3];
    if (i % 4 != 3 && alpha > 0) image.values[i] = std::min(255, (255 * image.values[i] + alpha / 2) / alpha);
  }
}

void writeDataset(const fs::path& folder, const std::vector<Block>& blocks, const Exhibits& exhibits,
                  const std::vector<Camera>& cameras) {
  DrawList list;
  for (const Block& block : blocks) {
    for (const Face& face : facesOf(block)) list.instances.push_back({share(texturedMeshOf(face))});
    std::ranges::move(exhibits.in(block), std::back_inserter(list.instances));
  }
  const auto renderer = Renderer::create();
  Dice dice(1);
  PointCloud points;
  for (size_t view = 0; view < cameras.size(); ++view) {
    Frame frame = renderer->render(list, cameras[view], {.medianDepth = true});
    addPoints(cameras[view], frame, dice, points);
    straightenAlpha(frame.color);
    writeImage(folder / fmt::format("images/{:04}.png", view), frame.color);
    writeImage(folder / fmt::format("depth/{:04}.exr", view), frame.medianDepth);
  }
  saveModel(folder / "points.ply", std::move(points));
  saveTransforms(folder / "transforms.json", cameras, true);
}

void generate(const std::vector<std::string>& words) {
  if (words.size() < 3 || (words[0] != "splats" && words[0] != "streamed" && words[0] != "dataset"))
    throw std::runtime_error(kUsage);
  const bool isDataset = words[0] == "dataset";
  Settings settings{{"blocks", 5}, {"seed", 1}, {"sh", 0}, {"views", 12}, {"width", 1280}};
  if (isDataset) settings = {{"blocks", 5}, {"seed", 1}, {"sh", 0}, {"views", 1008}, {"width", 320}};
  settings["compact"] = 0;
  for (const std::string& word : std::span(words).subspan(3)) {
    const auto setting = settings.find(word.substr(0, word.find('=')));
    if (setting == settings.end() || setting->first == word) throw std::runtime_error(kUsage);
    setting->second = std::stoi(word.substr(setting->first.size() + 1));
  }
  if (settings["blocks"] < 2 || settings["views"] < 1 || settings["sh"] < 0 || settings["sh"] > kMaxShDegree)
    throw std::runtime_error("blocks must be at least 2, views at least 1, and sh from 0 to 3");

  const fs::path folder = words[2];
  const std::vector<Block> blocks = blocksOf(settings["blocks"], settings["seed"]);
  const Exhibits exhibits(words[1], settings["sh"], settings["compact"] != 0);
  const int width = settings["width"];
  const auto views = streetViews(blocks, settings["views"], width, isDataset ? width * 3 / 4 : width * 9 / 16);
  saveModel(folder / "proxy.ply", proxyOf(blocks));
  if (isDataset) return writeDataset(folder, blocks, exhibits, views);
  saveTransforms(folder / "street.json", views);
  saveTransforms(folder / "flight.json", flight(settings["blocks"]));
  if (words[0] == "streamed") return writeStreamed(folder / "town/lod-meta.json", blocks, exhibits, settings["sh"]);
  saveModel(folder / "town.ply", splatsOfBlocks(blocks, exhibits, settings["sh"]));
}

}  // namespace
}  // namespace town

int main(int count, char** words) try {
  town::generate({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
