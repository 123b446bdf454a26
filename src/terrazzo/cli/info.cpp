#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/scene/scene_file.h"
#include "terrazzo/scene/summary.h"

namespace terrazzo::cli {
namespace {

struct Description {
  std::string kind;
  std::string format;
  Vec3d up;
  SceneSummary summary;
};

std::string modelKind(const Asset& asset) {
  const auto isMesh = [](const Asset::Part& part) { return std::holds_alternative<Mesh>(*part.model); };
  if (std::ranges::all_of(asset.parts, isMesh)) return "mesh";
  return std::ranges::none_of(asset.parts, isMesh) ? "gaussians" : "hybrid";
}

Description describe(const std::filesystem::path& input, const Scene& scene) {
  if (isSceneFile(input)) return {"scene", "scene", scene.upDirection(), summarize(scene)};
  const Asset& asset = *scene.objects.front().asset;
  return {modelKind(asset), asset.format, scene.upDirection(), summarize(scene)};
}

Report asArray(const Vec3d& vector) { return {vector.x, vector.y, vector.z}; }

std::string asTuple(const Vec3d& vector) {
  return fmt::format("({:.7g}, {:.7g}, {:.7g})", vector.x, vector.y, vector.z);
}

Report asReport(const Description& description) {
  const SceneSummary& summary = description.summary;
  const Box& box = summary.bounds;
  return {{"kind", description.kind},
          {"format", description.format},
          {"count", summary.splats + summary.triangles},
          {"splats", summary.splats},
          {"triangles", summary.triangles},
          {"objects", summary.objects},
          {"bounds", box.empty() ? Report() : Report{{"min", asArray(box.min)}, {"max", asArray(box.max)}}},
          {"up", asArray(description.up)},
          {"sh_degree", summary.shDegree},
          {"antialiased", summary.antialiased},
          {"dropped", summary.dropped}};
}

std::string contents(const SceneSummary& summary) {
  if (summary.splats == 0) return summary.triangles == 0 ? "0" : counted(summary.triangles, "triangle");
  return counted(summary.splats, "splat") +
         (summary.triangles == 0 ? "" : ", " + counted(summary.triangles, "triangle"));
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
  if (summary.splats > 0) {
    add("SH degree", summary.shDegree);
    add("anti-aliased", summary.antialiased ? "yes" : "no");
  }
  for (const auto& [reason, count] : summary.dropped) add("dropped", fmt::format("{}: {}", count, reason));
  return lines;
}

}  // namespace

void runInfo(const InfoOptions& options, Console& console) {
  const Description description = describe(options.input, loadInputs({&options.input, 1}, console));
  console.answer(asReport(description), asLines(description));
}

}  // namespace terrazzo::cli
