// The commands. To add one, write its file, declare it here and list it in main.cpp.
#pragma once

#include <functional>
#include <span>

#include "terrazzo/cli/console.h"

namespace CLI {
class App;
}

namespace terrazzo::cli {

// Runs a command with the options that have been parsed by then.
using Job = std::function<void(Console&)>;

// Each gives `app` the command's description, options and examples.
Job declareRender(CLI::App& app);
Job declareView(CLI::App& app);
Job declareBench(CLI::App& app);
Job declareDevices(CLI::App& app);
Job declareInfo(CLI::App& app);
Job declareConvert(CLI::App& app);
Job declareMesh(CLI::App& app);
Job declareDeform(CLI::App& app);
Job declarePose(CLI::App& app);
Job declareTrain(CLI::App& app);
Job declareEval(CLI::App& app);
Job declareShrink(CLI::App& app);
Job declareSplit(CLI::App& app);
Job declareMerge(CLI::App& app);

// Replaces this process with Python, which parses the words that follow "cluster". `invokedAs` is argv[0].
[[noreturn]] void runCluster(const char* invokedAs, std::span<char*> words);

}  // namespace terrazzo::cli
