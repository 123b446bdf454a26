#include "terrazzo/core/parallel.h"

#include <atomic>
#include <thread>

#include "support/matchers.h"
#include "terrazzo/core/simd.h"

namespace terrazzo::test {
namespace {

TEST(Parallel, RunsEachTaskOnceAndNoWorkerTwiceAtATime) {
  for (const int threads : {1, 2, 7}) {
    std::vector<std::atomic<int>> runs(1000);
    std::vector<std::atomic<bool>> busy(threads);
    withThreads(threads, [&] {
      EXPECT_EQ(threadCount(), threads);
      parallelTasks(runs.size(), [&](size_t task, int worker) {
        EXPECT_FALSE(busy.at(worker).exchange(true));
        ++runs[task];
        std::this_thread::yield();
        busy[worker] = false;
      });
    });
    EXPECT_EQ(std::count(runs.begin(), runs.end(), 1), 1000);
  }
}

TEST(Parallel, RangesDoNotDependOnTheThreads) {
  for (const int threads : {1, 3}) {
    std::vector<size_t> endOf(10);
    withThreads(threads, [&] { parallelRanges(10, 4, [&](size_t begin, size_t end) { endOf[begin] = end; }); });
    EXPECT_EQ(endOf, (std::vector<size_t>{4, 0, 0, 0, 8, 0, 0, 0, 10, 0}));
  }
  parallelRanges(0, 4, [](size_t, size_t) { ADD_FAILURE() << "there is nothing to do"; });
}

TEST(Parallel, AnErrorReachesTheCallerAndIsNamedOnce) {
  const auto fail = [] {
    parallelTasks(100, [](size_t task, int) {
      if (task == 57) throw Error("broken");
    });
  };
  const auto named = [&] { namingFile("inner.ply", [&] { withThreads(3, fail); }); };
  EXPECT_EQ(errorOf([&] { namingFile("outer.json", named); }), "inner.ply: broken");
}

TEST(Simd, EachTargetCanBeChosen) {
  const std::vector<std::string> targets = simdTargets();
  ASSERT_FALSE(targets.empty());
  for (const std::string& target : targets) {
    useSimdTarget(target);
    EXPECT_EQ(currentSimdTarget(), target);
  }
  useSimdTarget(targets.front());
  EXPECT_THAT(errorOf([] { useSimdTarget("MMX"); }), testing::HasSubstr(targets.front()));
}

}  // namespace
}  // namespace terrazzo::test
