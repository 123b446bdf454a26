#pragma once

#include <cstddef>
#include <fstream>
#include <string>

namespace terrazzo::cli {

// 0 if the system does not say. getrusage would count the peak of the program that started this one.
inline size_t peakResidentBytes() {
  std::ifstream status("/proc/self/status");
  size_t kilobytes = 0;
  for (std::string word; kilobytes == 0 && status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes * 1024;
}

}  // namespace terrazzo::cli
