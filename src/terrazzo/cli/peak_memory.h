#pragma once

#include <sys/resource.h>

#include <cstddef>

namespace terrazzo::cli {

inline size_t peakResidentBytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<size_t>(usage.ru_maxrss) * 1024;
}

}  // namespace terrazzo::cli
