#pragma once

namespace terrazzo {

// The most that the command, C and Python let a user ask for.
inline constexpr int kMaxThreads = 1024;

// How many cores this process may run on, whatever withThreads() has set.
int coreCount();

}  // namespace terrazzo
