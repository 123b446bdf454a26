#pragma once

namespace terrazzo {

// The most threads that a user may ask for, through the command, C or Python.
inline constexpr int kMaxThreads = 1024;

// How many cores this process may run on, whatever withThreads() has set.
int coreCount();

}  // namespace terrazzo
