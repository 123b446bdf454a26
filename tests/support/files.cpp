#include "support/files.h"

#include <cstdlib>
#include <stdexcept>

#include "terrazzo/io/file.h"

namespace terrazzo::test {

namespace fs = std::filesystem;

fs::path sourcePath(const fs::path& relative) { return fs::path(TERRAZZO_SOURCE_DIR) / relative; }

TemporaryFolder::TemporaryFolder() {
  std::string name = (fs::temp_directory_path() / "terrazzo-test-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path TemporaryFolder::write(const fs::path& name, std::string_view content) const {
  writeFile(path_ / name, asBytes(content));
  return path_ / name;
}

void RealDataTest::SetUp() {
  const char* folder = std::getenv("TERRAZZO_DATA");
  if (folder == nullptr || !fs::is_directory(folder)) GTEST_SKIP() << "TERRAZZO_DATA names no folder";
}

fs::path RealDataTest::data(const fs::path& relative) { return fs::absolute(std::getenv("TERRAZZO_DATA")) / relative; }

}  // namespace terrazzo::test
