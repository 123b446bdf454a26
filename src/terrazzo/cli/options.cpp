#include "terrazzo/cli/options.h"

#include <cstdlib>

#include "terrazzo/io/support/read_log.h"

#include <tuple>

namespace terrazzo::cli {

void addInputs(CLI::App& app, Inputs& inputs) {
  const auto assign = [&inputs](const std::vector<std::string>& names) { inputs.assign(names.begin(), names.end()); };
  app.add_option_function<std::vector<std::string>>(
         "INPUT", assign, "Model files, scene files and runs, which are combined into one scene")
      ->type_name("")
      ->required();
}

void addLoadOptions(CLI::App& app, LoadOptions& load) {
  constexpr int kMaxLod = 1000;
  const std::string group = "Options for reading";
  addValue(app, "--lod", "N", load.lod, countBetween(0, kMaxLod),
           "The level of detail to load from a streamed SOG. Default: 0, the finest")
      ->group(group);
  addValue(app, "--spz-frame", "AXES", load.spzFrame, parseAxes,
           "The coordinate frame of SPZ inputs that declare none, such as RUB. Default: RDF")
      ->group(group);
  app.add_flag("--no-backdrop", load.withoutBackdrop,
               "Leave out the backdrop, which is a run's sky or plain background")
      ->group(group);
}

CLI::Option* addUprightOptions(CLI::App& app, bool& upright, std::optional<double>& metersPerUnit) {
  CLI::Option* flag = app.add_flag("--upright", upright, "Bake in the scene's up, floor, north and scale in metres");
  addValue(app, "--distance", "X,Y,Z,X,Y,Z,M", metersPerUnit, parseDistance,
           "Set the scale so that these two points are M metres apart")
      ->needs(flag);
  return flag;
}

LoadContext loadContextFromEnvironment() {
  const char* log = std::getenv("TERRAZZO_READ_LOG");
  return {.readLog = log != nullptr ? std::make_shared<ReadLog>(log) : nullptr};
}

void addStreamingOptions(CLI::App& app, std::optional<Streaming>& streaming) {
  const auto add = [&](const char* name, const char* form, auto Streaming::*member, auto parse,
                       const std::string& help) {
    const auto keep = [&streaming, member, parse](const std::string& text) {
      return turnedOn(streaming).*member = parse(text);
    };
    addValue(app, name, form, std::ignore, keep, help)->group(kStreamingGroup);
  };
  app.add_flag_callback(
         "--stream", [&] { turnedOn(streaming); }, "Choose levels of detail for each camera, and load them on demand")
      ->group(kStreamingGroup);
  add("--budget", "N", &Streaming::budget, countBetween(1, Streaming::kLargest),
      fmt::format("The maximum number of splats in view. Default: {}", Streaming::kDefaultBudget));
  add("--spacing", "PIXELS", &Streaming::spacing, parsePositive,
      fmt::format("The target distance between splats on the screen. Default: {}", Streaming::kDefaultSpacing));
  add("--cache-mb", "N", &Streaming::cacheMb, countBetween(1, Streaming::kLargest),
      fmt::format("Memory for loaded levels, in MB. Default: {}", Streaming::kDefaultCacheMb));
}

}  // namespace terrazzo::cli
