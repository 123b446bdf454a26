#include "terrazzo/core/parallel.h"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/info.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>

#include <algorithm>
#include <atomic>

#include "terrazzo/core/thread_limit.h"

namespace terrazzo {

int coreCount() { return tbb::info::default_concurrency(); }

void withThreads(int threads, const std::function<void()>& work) {
  if (threads <= 0) return work();
  // oneTBB starts no more threads than there are cores unless it is told to.
  const tbb::global_control allowance(tbb::global_control::max_allowed_parallelism, std::max(threads, coreCount()));
  tbb::task_arena(threads).execute(work);
}

int threadCount() { return tbb::this_task_arena::max_concurrency(); }

void parallelTasks(size_t count, const std::function<void(size_t, int)>& body) {
  const int workers = static_cast<int>(std::min<size_t>(count, threadCount()));
  std::atomic<size_t> next = 0;
  const auto work = [&](int worker) {
    for (size_t task = next++; task < count; task = next++) body(task, worker);
  };
  if (workers <= 1) return work(0);
  // Without a context of its own, an exception in an outer loop would end this one early, and it would seem to be done.
  tbb::task_group_context context(tbb::task_group_context::isolated);
  // Isolated, so that a caller that holds a lock never picks up other work that wants the same lock.
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(0, workers, work, tbb::simple_partitioner(), context); });
}

void parallelRanges(size_t count, size_t grain, const std::function<void(size_t, size_t)>& body) {
  parallelTasks((count + grain - 1) / grain,
                [&](size_t task, int) { body(task * grain, std::min(count, (task + 1) * grain)); });
}

}  // namespace terrazzo
