#include <fmt/format.h>

#include <array>
#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo::cli {
namespace {

struct InfoOptions {
  std::filesystem::path input;
  LoadOptions load;
};

void addOptions(CLI::App& app, InfoOptions& options) {
  app.description("Describe the contents of a model file or a scene file");
  addValue(app, "INPUT", "", options.input, parsePath, "A model file or a scene file")->required();
  app.footer(R"(Examples:
  terrazzo info scan.ply
  terrazzo info scene.json --json)");
}

struct Description {
  std::string kind;
  std::string format;
  Vec3d up;
  SceneSummary summary;
  std::vector<Asset::Clip> clips;
};

std::string modelKind(const Asset& asset) {
  constexpr std::array kKinds{"gaussians", "mesh", "points", "triangle-splats", "anchors"};
  static_assert(kKinds.size() == std::variant_size_v<Model>);
  if (asset.parts.empty()) return "mesh";
  const size_t first = asset.parts.front().model->index();
  const auto isAlike = [&](const Asset::Part& part) { return part.model->index() == first; };
  return std::ranges::all_of(asset.parts, isAlike) ? kKinds[first] : "hybrid";
}

Description describe(const std::filesystem::path& input, const Scene& scene) {
  if (isSceneFile(input)) return {"scene", "scene", scene.upDirection(), summarize(scene)};
  const Asset& asset = *scene.objects.front().asset;
  return {modelKind(asset), asset.format, scene.upDirection(), summarize(scene), asset.clips};
}

Report asArray(const Vec3d& vector) { return {vector.x, vector.y, vector.z}; }

std::string asTuple(const Vec3d& vector) {
  return fmt::format("({:.7g}, {:.7g}, {:.7g})", vector.x, vector.y, vector.z);
}

Report asReport(const Description& description) {
  const SceneSummary& summary = description.summary;
  const Box& box = summary.bounds;
  Report clips = Report::array();
  for (const auto& [name, duration] : description.clips) clips.push_back({{"name", name}, {"duration", duration}});
  return {{"kind", description.kind},
          {"format", description.format},
          {"count", summary.splats + summary.triangleSplats + summary.anchors + summary.triangles + summary.points},
          {"splats", summary.splats},
          {"triangle_splats", summary.triangleSplats},
          {"anchors", summary.anchors},
          {"triangles", summary.triangles},
          {"points", summary.points},
          {"texels", summary.texels},
          {"objects", summary.objects},
          {"bounds", box.empty() ? Report() : Report{{"min", asArray(box.min)}, {"max", asArray(box.max)}}},
          {"up", asArray(description.up)},
          {"sh_degree", summary.shDegree},
          {"antialiased", summary.antialiased},
          {"clips", clips},
          {"dropped", summary.dropped},
          {"unread", summary.unread}};
}

std::string contents(const SceneSummary& summary) {
  std::string text;
  const auto add = [&](size_t count, const char* noun) {
    if (count > 0) text += (text.empty() ? "" : ", ") + counted(count, noun);
  };
  add(summary.splats, "splat");
  add(summary.triangleSplats, "triangle splat");
  add(summary.anchors, "anchor");
  add(summary.triangles, "triangle");
  add(summary.points, "point");
  return text.empty() ? "0" : text;
}

std::vector<std::string> asLines(const Description& description) {
  const SceneSummary& summary = description.summary;
  std::vector<std::string> lines;
  const auto add = [&](std::string_view label, const auto& value) {
    lines.push_back(fmt::format("{:<14}{}", label, value));
  };
  add("kind", description.kind);
  add("format", description.format);
  add("count", contents(summary));
  if (summary.objects != 1) add("objects", summary.objects);
  if (!summary.bounds.empty()) add("bounds", asTuple(summary.bounds.min) + " to " + asTuple(summary.bounds.max));
  add("up", asTuple(description.up));
  if (summary.texels > 0) add("texels", summary.texels);
  if (summary.splats + summary.triangleSplats + summary.texels > 0) add("SH degree", summary.shDegree);
  if (summary.splats + summary.anchors > 0) add("anti-aliased", summary.antialiased ? "yes" : "no");
  for (size_t index = 0; const auto& [name, duration] : description.clips) {
    add("clip", fmt::format("{}: {}, {:.4g} s", index++, name.empty() ? "no name" : excerpt(name), duration));
  }
  for (const auto& [reason, count] : summary.dropped) add("dropped", fmt::format("{}: {}", count, reason));
  for (const std::string& what : summary.unread) add("not read", what);
  return lines;
}

void runInfo(const InfoOptions& options, Console& console) {
  const Description description = describe(options.input, loadInputs({&options.input, 1}, options.load, console));
  console.answer(asReport(description), asLines(description));
}

}  // namespace

Job declareInfo(CLI::App& app) { return declare(app, addOptions, runInfo); }

}  // namespace terrazzo::cli
