#include "terrazzo/core/pager.h"

#include <unistd.h>

#include <fstream>
#include <thread>

#include "support/files.h"

namespace terrazzo::test {
namespace {

// Linux's pagemap has a word for each page, whose top bit says whether the page is resident.
bool isInMemory(const void* address) {
  uint64_t word = 0;
  std::ifstream pages;
  pages.rdbuf()->pubsetbuf(nullptr, 0);  // it gives only whole words
  pages.open("/proc/self/pagemap", std::ios::binary);
  pages.seekg(static_cast<std::streamoff>(reinterpret_cast<uintptr_t>(address) / sysconf(_SC_PAGESIZE) * sizeof word));
  pages.read(reinterpret_cast<char*>(&word), sizeof word);
  return word >> 63 != 0;
}

TEST(Pager, TwoPagersEachKeepToTheirCap) {
  const TemporaryFolder folder;
  if (!isInMemory(&folder)) GTEST_SKIP() << "this system does not say which pages are in memory";
  const SharedArray<int> first = Pager(folder.path(), 0).allocate<int>(1);
  const SharedArray<int> second = Pager(folder.path(), 0).allocate<int>(1);
  for (int round = 1; round <= 20; ++round) {
    std::this_thread::sleep_for(std::chrono::microseconds(100));  // a call right after another is skipped
    EXPECT_EQ(++first[0], round);
    EXPECT_EQ(++second[0], round);
    first.pager.keepToCap();
    second.pager.keepToCap();  // not skipped, since it is another pager
    EXPECT_FALSE(isInMemory(first.data()));
    EXPECT_FALSE(isInMemory(second.data()));
  }
}

}  // namespace
}  // namespace terrazzo::test
