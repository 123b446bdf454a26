// Parses the command line, runs the command, and turns its outcome into an exit status.
#include <fmt/format.h>

#include <new>

#include "terrazzo/cli/commands.h"
#include "terrazzo/cli/interruption.h"
#include "terrazzo/cli/options.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/simd.h"
#include "terrazzo/core/thread_limit.h"
#include "terrazzo/core/version.h"

namespace terrazzo::cli {
namespace {

enum ExitStatus { kDone = 0, kFailure = 1, kBadUsage = 2 };

// What the command line asks for.
struct Invocation {
  Console::Options console;
  int threads = 0;
  Job command;
};

void addCommonOptions(CLI::App& app, Invocation& invocation) {
  const std::string group = "Options of every command";
  addValue(app, "--threads", "N", invocation.threads, countBetween(0, kMaxThreads),
           "The number of threads. Default, or 0: one per core")
      ->group(group);
  app.add_flag("-q,--quiet", invocation.console.quiet, "Print no progress, warnings or confirmation")->group(group);
  app.add_flag("--json", invocation.console.json, "Print the result as one JSON object")->group(group);
}

void addCommands(CLI::App& program, Invocation& invocation) {
  const auto add = [&](const char* name, Job (*declareCommand)(CLI::App&)) {
    CLI::App& app = *program.add_subcommand(name)->group("Commands");
    app.callback([&invocation, job = declareCommand(app)] { invocation.command = job; });
    addCommonOptions(app, invocation);
  };
  add("render", declareRender);
  add("view", declareView);
  add("bench", declareBench);
  add("devices", declareDevices);
  add("info", declareInfo);
  add("convert", declareConvert);
  add("mesh", declareMesh);
  add("deform", declareDeform);
  add("pose", declarePose);
  add("train", declareTrain);
  add("eval", declareEval);
  add("shrink", declareShrink);
  add("split", declareSplit);
  add("merge", declareMerge);
  program.add_subcommand("cluster", "Spread blocks or frames over the workers of a Dask cluster")
      ->group("Commands")
      ->allow_extras()
      ->callback([] { throw UsageError("cluster must be the first word, with its options after it"); });
}

// The result has no command if help or the version was asked for, and has been printed.
Invocation parseCommandLine(int count, char** words) {
  Invocation invocation;
  CLI::App program("Terrazzo draws Gaussian splats and meshes in one pass, on a CPU or a GPU, and trains splats.",
                   "terrazzo");
  program.set_version_flag("--version", fmt::format("terrazzo {}", version()), "Print the version and exit");
  program.get_formatter()->label("SUBCOMMAND", "COMMAND");
#if CLI11_VERSION_MAJOR * 100 + CLI11_VERSION_MINOR >= 206
  // Wrapping would break an example in the middle of its command.
  program.get_formatter()->enable_footer_formatting(false);
#endif
  program.require_subcommand(0, 1);
  addCommands(program, invocation);
  addCommonOptions(program, invocation);
  program.footer(R"(Examples:
  terrazzo render scan.ply -o scan.png
  terrazzo render --help)");
  try {
    program.parse(count, words);
    if (!invocation.command) throw CLI::RequiredError("A command");
  } catch (const CLI::Success& request) {
    program.exit(request);
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = program.get_subcommands();
    throw UsageError(fmt::format("{}; see 'terrazzo {}--help'", error.what(),
                                 chosen.empty() ? "" : chosen.front()->get_name() + " "));
  }
  return invocation;
}

ExitStatus runProgram(int count, char** words) {
  Console console({});
  try {
    if (count > 1 && std::string_view(words[1]) == "cluster") runCluster(words[0], std::span(words, count).subspan(2));
    requireSimdTarget();
    const Invocation invocation = parseCommandLine(count, words);
    console = Console(invocation.console);
    if (invocation.command) withThreads(invocation.threads, [&] { invocation.command(console); });
    return kDone;
  } catch (const UsageError& error) {
    console.fail(error.what());
    return kBadUsage;
  } catch (const std::bad_alloc&) {
    console.fail("out of memory");
  } catch (const std::exception& error) {
    console.fail(error.what());
  }
  return kFailure;
}

}  // namespace
}  // namespace terrazzo::cli

int main(int count, char** words) {
  terrazzo::cli::handleSignals();
  return terrazzo::cli::runProgram(count, words);
}
