// Everything that Terrazzo needs from the operating system beyond portable POSIX. linux.cpp implements it for Linux,
// and posix.cpp for other systems. Define TERRAZZO_PORTABLE to build posix.cpp on Linux too.
#pragma once

#include <sys/stat.h>
#include <sys/types.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>

#if defined(__linux__) && !defined(TERRAZZO_PORTABLE)
#define TERRAZZO_LINUX
#endif

namespace terrazzo::platform {

// Memory.

// The memory limit of the process's container, if it has one.
std::optional<uint64_t> memoryLimitBytes();

// The process's resident set. Both sizes are 0 if the system does not report them.
struct ResidentBytes {
  size_t total = 0;
  size_t fileBacked = 0;
};
ResidentBytes residentBytes();

// The largest resident set so far, or 0 if the system does not report it.
size_t peakResidentBytes();

// Asks for huge pages under a block that is not yet written. The system may ignore this.
void adviseHugePages(void* memory, size_t bytes);

// Takes pages of a mapped file out of the resident set. Their content stays in the file. `first` must start a page.
void evictMappedPages(void* first, size_t bytes);

// Returns the allocator's free pages to the system, if the allocator can.
void trimHeap();

// Files.

// The time of the file's last change, in nanoseconds since 1970.
int64_t modificationTime(const struct stat& status);

// Creates a file as mkstemp() does, and keeps child processes from inheriting it.
int createTemporaryFile(std::string& pattern);

// Grows an empty file to `bytes` zeros, and claims their room on the disk. Returns 0 or an errno value.
int reserveFileSpace(int descriptor, size_t bytes);

// Processes.

// The running program's file. `invokedAs` is argv[0]. Throws std::filesystem::filesystem_error.
std::filesystem::path executablePath(const char* invokedAs);

// The file that holds Terrazzo's code: a shared library, or else the running program. Throws
// std::filesystem::filesystem_error.
std::filesystem::path modulePath();

// The environment, as posix_spawn() takes it.
char** environment();

// Connects two stream sockets that child processes do not inherit. On failure, returns false and sets errno.
bool createSocketPair(std::array<int, 2>& ends);

// Works as send() on the first socket of such a pair, but never raises SIGPIPE.
ssize_t sendWithoutSignal(int socket, const void* data, size_t bytes);

}  // namespace terrazzo::platform
