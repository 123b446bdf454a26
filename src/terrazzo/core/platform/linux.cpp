#include "terrazzo/core/platform/platform.h"

#ifdef TERRAZZO_LINUX

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <memory>

#include "terrazzo/core/platform/cgroup.h"

namespace terrazzo::platform {

std::optional<uint64_t> memoryLimitBytes() { return cgroupMemoryLimit("/"); }

ResidentBytes residentBytes() {
  size_t virtualPages = 0;
  size_t residentPages = 0;
  size_t filePages = 0;
  std::ifstream("/proc/self/statm") >> virtualPages >> residentPages >> filePages;
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  return {residentPages * page, filePages * page};
}

// getrusage() would include the peak of the program that started this one.
size_t peakResidentBytes() {
  std::ifstream status("/proc/self/status");
  size_t kilobytes = 0;
  for (std::string word; kilobytes == 0 && status >> word;) {
    if (word == "VmHWM:") status >> kilobytes;
  }
  return kilobytes * 1024;
}

void adviseHugePages(void* memory, size_t bytes) {
  constexpr size_t kHugePage = size_t{2} << 20;
  if (std::align(kHugePage, kHugePage, memory, bytes)) madvise(memory, bytes - bytes % kHugePage, MADV_HUGEPAGE);
}

void evictMappedPages(void* first, size_t bytes) { madvise(first, bytes, MADV_DONTNEED); }

void trimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

int64_t modificationTime(const struct stat& status) {
  return int64_t{status.st_mtim.tv_sec} * 1'000'000'000 + status.st_mtim.tv_nsec;
}

int createTemporaryFile(std::string& pattern) { return mkostemp(pattern.data(), O_CLOEXEC); }

int reserveFileSpace(int descriptor, size_t bytes) { return posix_fallocate(descriptor, 0, static_cast<off_t>(bytes)); }

std::filesystem::path executablePath(const char* /*invokedAs*/) {
  return std::filesystem::read_symlink("/proc/self/exe");
}

std::filesystem::path modulePath() {
  static const char kMarker = 0;
  Dl_info info{};
  link_map* module = nullptr;
  dladdr1(&kMarker, &info, reinterpret_cast<void**>(&module), RTLD_DL_LINKMAP);
  const bool isProgram = module == nullptr || *module->l_name == '\0';
  return isProgram ? executablePath(nullptr) : std::filesystem::weakly_canonical(module->l_name);
}

char** environment() { return environ; }

bool createSocketPair(std::array<int, 2>& ends) {
  return socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) == 0;
}

ssize_t sendWithoutSignal(int socket, const void* data, size_t bytes) {
  return send(socket, data, bytes, MSG_NOSIGNAL);
}

}  // namespace terrazzo::platform

#endif
