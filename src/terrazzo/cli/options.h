// Helpers for declaring options, and the options that most commands share.
#pragma once

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <memory>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/device_options.h"
#include "terrazzo/cli/inputs.h"
#include "terrazzo/cli/usage_error.h"
#include "terrazzo/cli/values.h"
#include "terrazzo/io/load_options.h"

namespace terrazzo::cli {

// Adds an option whose text goes through `parse` into `target`.
template <class Target, class Parse>
CLI::Option* addValue(CLI::App& app, const std::string& names, const std::string& form, Target& target, Parse parse,
                      const std::string& help) {
  const auto assign = [&target, parse, name = names.substr(names.rfind(',') + 1)](const std::string& text) {
    try {
      target = parse(text);
    } catch (const Error& error) {
      throw UsageError(fmt::format("{} {}", name, error.what()));
    }
  };
  return app.add_option_function<std::string>(names, assign, help)->type_name(form);
}

inline auto countBetween(int lowest, int highest) {
  return [=](std::string_view text) { return parseCount(text, lowest, highest); };
}

void addInputs(CLI::App& app, Inputs& inputs);
void addLoadOptions(CLI::App& app, LoadOptions& load);

// Adds --upright, which it returns, and --distance.
CLI::Option* addUprightOptions(CLI::App& app, bool& upright, std::optional<double>& metersPerUnit);

// The context has a read log if TERRAZZO_READ_LOG names one, as it does in a cluster's tasks. Throws FileError.
LoadContext loadContextFromEnvironment();

inline constexpr const char* kStreamingGroup =
    "Levels of detail of a streamed SOG (any of these options turns streaming on)";
inline Streaming& turnedOn(std::optional<Streaming>& streaming) { return streaming ? *streaming : streaming.emplace(); }
void addStreamingOptions(CLI::App& app, std::optional<Streaming>& streaming);

void addDataset(CLI::App& app, std::filesystem::path& dataset, auto& holdout) {
  addValue(app, "DATASET", "", dataset, parsePath,
           "A COLMAP project, a transforms.json, a video, or a folder of photographs and videos")
      ->required();
  addValue(app, "--holdout", "N", holdout, parseHoldout, "Hold out every Nth view, or none with 0. Default: 8");
}

// Declares a command. If Options has a member `load`, it also gets the options for loading, and if it has `device`,
// those that choose a device.
template <class Options>
Job declare(CLI::App& app, void (*addOptions)(CLI::App&, Options&), void (*run)(const Options&, Console&)) {
  const auto options = std::make_shared<Options>();
  addOptions(app, *options);
  if constexpr (requires { options->device; }) addDeviceOptions(app, options->device);
  if constexpr (requires { options->load; }) addLoadOptions(app, options->load);
  return [run, options](Console& console) {
    if constexpr (requires { options->load; }) options->load.context = loadContextFromEnvironment();
    run(*options, console);
  };
}

}  // namespace terrazzo::cli
