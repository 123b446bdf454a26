#include "terrazzo/core/platform/cgroup.h"

#include "support/files.h"
#include "terrazzo/io/file.h"

namespace terrazzo::test {
namespace {

class Cgroup : public testing::Test {
 protected:
  void join(std::string_view lines) const { writeFile(root_ / "proc/self/cgroup", asBytes(lines)); }
  void set(const std::string& file, std::string_view text) const {
    writeFile(root_.path() / "sys/fs/cgroup" / file, asBytes(text));
  }
  std::optional<uint64_t> limit() const { return platform::cgroupMemoryLimit(root_.path()); }

  TemporaryFolder root_;
};

TEST_F(Cgroup, NoFilesOrDamagedOnesGiveNoLimit) {
  EXPECT_EQ(limit(), std::nullopt);
  join("nonsense\n\n0::/job\n");
  EXPECT_EQ(limit(), std::nullopt);
  set("job/memory.max", "");
  EXPECT_EQ(limit(), std::nullopt);
}

TEST_F(Cgroup, Version2TakesTheLowestOfTheGroupAndItsAncestors) {
  join("0::/jobs/a:b/step\n");
  set("jobs/a:b/step/memory.max", "max\n");
  set("jobs/other/memory.max", "1000\n");
  EXPECT_EQ(limit(), std::nullopt);
  set("jobs/a:b/memory.max", "8000000000\n");
  EXPECT_EQ(limit(), 8'000'000'000U);
  set("jobs/memory.max", "6000000000\n");
  EXPECT_EQ(limit(), 6'000'000'000U);
  set("jobs/a:b/step/memory.max", "5000\n");
  EXPECT_EQ(limit(), 5000U);
}

TEST_F(Cgroup, AContainerSeesItsOwnGroupAtTheTop) {
  set("memory.max", "7000\n");
  join("0::/\n");
  EXPECT_EQ(limit(), 7000U);
  join("0::/../elsewhere\n");
  EXPECT_EQ(limit(), std::nullopt);
  set("memory/memory.limit_in_bytes", "3000\n");
  join("4:memory:/docker/0123\n");
  EXPECT_EQ(limit(), 3000U);
}

TEST_F(Cgroup, Version1FollowsOnlyTheMemoryController) {
  join("5:cpu,cpuacct:/other\n4:hugetlb,memory:/job\n0::/\n");
  set("memory/memory.limit_in_bytes", "9223372036854771712\n");
  set("memory/other/memory.limit_in_bytes", "1000\n");
  set("memory/job/memory.limit_in_bytes", "4000\n");
  EXPECT_EQ(limit(), 4000U);
}

}  // namespace
}  // namespace terrazzo::test
