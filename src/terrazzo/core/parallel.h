// Parallel loops. oneTBB does the work, and only parallel.cpp includes its headers.
#pragma once

#include <cstddef>
#include <functional>

namespace terrazzo {

// Runs `work` with every parallel loop inside it spread over exactly `threads` threads; 0 means one per core.
void withThreads(int threads, const std::function<void()>& work);

// How many threads a loop started here can use.
int threadCount();

// Calls body(task, worker) once for each task below `count`. Tasks start in rising order. `worker` is below
// threadCount(), and no two calls with the same worker overlap, so it can index scratch memory.
void parallelTasks(size_t count, const std::function<void(size_t task, int worker)>& body);

// A grain size for loops that spend a few nanoseconds on each splat.
constexpr size_t kSplatsPerTask = 8192;

// Calls body(begin, end) on ranges of `grain` items. The ranges do not depend on the number of threads.
void parallelRanges(size_t count, size_t grain, const std::function<void(size_t begin, size_t end)>& body);

}  // namespace terrazzo
