// Where tests find and put files.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <string_view>

namespace terrazzo::test {

// A path under the checkout.
std::filesystem::path sourcePath(const std::filesystem::path& relative);

// A fresh folder that is removed with the object.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

  // Returns the new file's path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view content) const;

 private:
  std::filesystem::path path_;
};

// The base of tests on real data, which are skipped unless TERRAZZO_DATA names a folder.
// Name their suites "RealData...": the quick run under sanitizers leaves those out.
class RealDataTest : public testing::Test {
 protected:
  void SetUp() override;
  static std::filesystem::path data(const std::filesystem::path& relative);
};

}  // namespace terrazzo::test
