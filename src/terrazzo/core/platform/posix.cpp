// The fall-backs for systems other than Linux. They have been run only on Linux, with TERRAZZO_PORTABLE.
#include "terrazzo/core/platform/platform.h"

#ifndef TERRAZZO_LINUX

#include <dlfcn.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <sstream>
#include <vector>

#ifdef __APPLE__
#include <crt_externs.h>
#else
extern "C" char** environ;
#endif

namespace terrazzo::platform {

std::optional<uint64_t> memoryLimitBytes() { return std::nullopt; }

// POSIX reports only the peak. A Pager then leaves eviction to the system.
ResidentBytes residentBytes() { return {}; }

size_t peakResidentBytes() {
#ifdef __APPLE__
  constexpr size_t kBytesPerUnit = 1;
#else
  constexpr size_t kBytesPerUnit = 1024;
#endif
  rusage usage{};
  return getrusage(RUSAGE_SELF, &usage) == 0 ? static_cast<size_t>(usage.ru_maxrss) * kBytesPerUnit : 0;
}

void adviseHugePages(void* /*memory*/, size_t /*bytes*/) {}

void evictMappedPages(void* first, size_t bytes) { posix_madvise(first, bytes, POSIX_MADV_DONTNEED); }

void trimHeap() {}

int64_t modificationTime(const struct stat& status) {
#ifdef __APPLE__
  const timespec& time = status.st_mtimespec;
#else
  const timespec& time = status.st_mtim;
#endif
  return int64_t{time.tv_sec} * 1'000'000'000 + time.tv_nsec;
}

int createTemporaryFile(std::string& pattern) {
  const int descriptor = mkstemp(pattern.data());
  if (descriptor >= 0) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  return descriptor;
}

// ftruncate() would leave a hole, which claims no room.
int reserveFileSpace(int descriptor, size_t bytes) {
  const std::vector<char> zeros(size_t{1} << 20);
  for (size_t done = 0; done < bytes;) {
    const ssize_t written =
        pwrite(descriptor, zeros.data(), std::min(zeros.size(), bytes - done), static_cast<off_t>(done));
    if (written >= 0) {
      done += written;
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

// Searches the PATH as the shell did.
std::filesystem::path executablePath(const char* invokedAs) {
  const std::filesystem::path name = invokedAs;
  const char* searchPath = std::getenv("PATH");
  std::istringstream folders(searchPath != nullptr && !name.has_parent_path() ? searchPath : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    const std::filesystem::path candidate = folder / name;
    if (access(candidate.c_str(), X_OK) == 0 && is_regular_file(candidate)) return canonical(candidate);
  }
  return canonical(name);
}

// For the program itself, dladdr() may give only the name by which it was invoked.
std::filesystem::path modulePath() {
  static const char kMarker = 0;
  Dl_info info{};
  return executablePath(dladdr(&kMarker, &info) != 0 ? info.dli_fname : "");
}

char** environment() {
#ifdef __APPLE__
  return *_NSGetEnviron();
#else
  return environ;
#endif
}

bool createSocketPair(std::array<int, 2>& ends) {
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) return false;
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
#ifdef SO_NOSIGPIPE
  const int yes = 1;
  setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &yes, sizeof(yes));
#endif
  return true;
}

ssize_t sendWithoutSignal(int socket, const void* data, size_t bytes) {
#ifdef SO_NOSIGPIPE
  return send(socket, data, bytes, 0);
#else
  return send(socket, data, bytes, MSG_NOSIGNAL);
#endif
}

}  // namespace terrazzo::platform

#endif
