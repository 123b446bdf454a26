// The command cluster, which is the Python package terrazzo.cluster.
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>

#include "terrazzo/cli/commands.h"
#include "terrazzo/core/error.h"
#include "terrazzo/core/platform/platform.h"

namespace terrazzo::cli {
namespace {

// Its arguments are a folder that may hold the package, this program, and the user's words.
constexpr const char* kStartCluster = R"(
import importlib.util, os, sys
sys.path = [folder for folder in sys.path if folder]
if os.path.isdir(sys.argv[1] + "/terrazzo/cluster"):
    sys.path.insert(0, sys.argv[1])
if not importlib.util.find_spec("terrazzo"):
    sys.exit(f"terrazzo: cluster needs the Python package, which {sys.executable} lacks; in the checkout, run: pip install '.[cluster]'")
from terrazzo.cluster.command import main
sys.exit(main(sys.argv[2], sys.argv[3:]))
)";

}  // namespace

void runCluster(const char* invokedAs, std::span<char*> words) {
  const std::filesystem::path program = platform::executablePath(invokedAs);
  const std::filesystem::path folder = program.parent_path();
  // The command that pip installs names its own Python. A build folder may have one too.
  const char* named = std::getenv("TERRAZZO_PYTHON");
  using Paths = std::vector<std::filesystem::path>;
  for (const auto& python : named != nullptr ? Paths{named} : Paths{folder / "venv/bin/python3", "python3"}) {
    std::vector<std::string> first{python, "-c", kStartCluster, folder / "python", program};
    std::vector<char*> arguments(first.size());
    std::ranges::transform(first, arguments.begin(), [](std::string& word) { return word.data(); });
    arguments.insert(arguments.end(), words.begin(), words.end());
    arguments.push_back(nullptr);
    execvp(python.c_str(), arguments.data());
  }
  throw Error(fmt::format("cluster needs {}, which cannot be run: {}", named != nullptr ? named : "python3",
                          std::generic_category().message(errno)));
}

}  // namespace terrazzo::cli
