#include "terrazzo/io/file.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cassert>
#include <cctype>
#include <cerrno>
#include <system_error>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/core/platform/platform.h"
#include "terrazzo/io/support/open_files.h"
#include "terrazzo/io/support/read_log.h"

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#define ASAN_UNPOISON_MEMORY_REGION(start, size) ((void)(start), (void)(size))
#endif

namespace terrazzo {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void failWithErrno(const fs::path& path, const char* action) {
  throw FileError(path, fmt::format("cannot {}: {}", action, std::generic_category().message(errno)));
}

// The rest of a mapping's last page reads as zeros, which would hide a read past the end from AddressSanitizer.
size_t slackAfter(ByteView mapping) { return -mapping.size() % static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

ByteView mapWhole(const fs::path& path, int descriptor, ReadLog* log) {
  struct stat status {};
  if (fstat(descriptor, &status) != 0) failWithErrno(path, "read");
  if (S_ISDIR(status.st_mode)) throw FileError(path, "is a folder, not a file");
  if (!S_ISREG(status.st_mode)) throw FileError(path, "is not a regular file");
  const auto size = static_cast<size_t>(status.st_size);
  if (log != nullptr) log->add(path, size, platform::modificationTime(status));
  if (size == 0) return {};
  const void* data = mmap(nullptr, size, PROT_READ, MAP_PRIVATE, descriptor, 0);
  if (data == MAP_FAILED) failWithErrno(path, "read");
  return {static_cast<const uint8_t*>(data), size};
}

fs::path temporaryBeside(const fs::path& path) {
  static std::atomic<unsigned> serial = 0;
  return path.parent_path() / fmt::format(".terrazzo-{}-{}.part", getpid(), serial++);
}

}  // namespace

InputFile::InputFile(const fs::path& path) : InputFile(path, {}) {}

InputFile::InputFile(const fs::path& path, LoadContext context) : path_(path), context_(std::move(context)) {
  // Non-blocking, or opening a named pipe would wait for a writer.
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (descriptor < 0) failWithErrno(path, "open");
  try {
    bytes_ = mapWhole(path, descriptor, context_.readLog.get());
  } catch (...) {
    close(descriptor);
    throw;
  }
  close(descriptor);
  open_files::addMapped(bytes_, path);
  ASAN_POISON_MEMORY_REGION(bytes_.data() + bytes_.size(), slackAfter(bytes_));
}

InputFile::~InputFile() {
  open_files::forget(bytes_.data());
  ASAN_UNPOISON_MEMORY_REGION(bytes_.data() + bytes_.size(), slackAfter(bytes_));
  if (!bytes_.empty()) munmap(const_cast<uint8_t*>(bytes_.data()), bytes_.size());
}

void InputFile::release(ByteView part) const {
  if (part.empty() || part.data() < bytes_.data() || part.data() + part.size() > bytes_.data() + bytes_.size()) return;
  const auto page = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  const auto offset = static_cast<size_t>(part.data() - bytes_.data());
  const size_t first = offset / page * page;
  platform::evictMappedPages(const_cast<uint8_t*>(bytes_.data()) + first, offset + part.size() - first);
}

OutputFile::OutputFile(const fs::path& path) : path_(path) {
  std::error_code error;
  const fs::file_status older = fs::status(path, error);
  if (fs::is_directory(older)) throw FileError(path, "cannot write: it is a folder");
  if (fs::exists(older) && !fs::is_regular_file(older)) throw FileError(path, "cannot write: not a regular file");
  if (path.has_parent_path()) {
    fs::create_directories(path.parent_path(), error);
    if (error) throw FileError(path, "cannot make its folder: " + error.message());
  }
  temporary_ = temporaryBeside(path);
  descriptor_ = open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor_ < 0) failWithErrno(path, "write");
  open_files::addUnfinished(this, temporary_);
  if (fs::exists(older)) fs::permissions(temporary_, older.permissions(), error);
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (!temporary_.empty()) unlink(temporary_.c_str());
  open_files::forget(this);
}

void OutputFile::write(ByteView bytes) {
  assert(descriptor_ >= 0 && "write() after commit()");
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) failWithErrno(path_, "write");
    bytes = bytes.subspan(written);
  }
}

void OutputFile::writeBeside(const fs::path& name, ByteView bytes) {
  OutputFile& companion = companions_.emplace_back(path_.parent_path() / name);
  companion.write(bytes);
  companion.finishWriting();
}

void OutputFile::finishWriting() {
  // A power cut could otherwise keep the rename and lose the content. Some file systems cannot sync.
  if (fsync(descriptor_) != 0 && errno != EINVAL && errno != ENOTSUP) failWithErrno(path_, "write");
  if (close(std::exchange(descriptor_, -1)) != 0) failWithErrno(path_, "write");
}

void OutputFile::replaceKeepingOlder() {
  const fs::path aside = temporaryBeside(path_);
  if (rename(path_.c_str(), aside.c_str()) == 0) {
    older_ = aside;
  } else if (errno != ENOENT) {
    failWithErrno(path_, "write");
  }
  if (rename(temporary_.c_str(), path_.c_str()) != 0) failWithErrno(path_, "write");
  temporary_.clear();
}

void OutputFile::restoreOlder() {
  if (!older_.empty()) {
    rename(older_.c_str(), path_.c_str());
  } else if (temporary_.empty()) {
    unlink(path_.c_str());
  }
}

std::vector<fs::path> OutputFile::commit() {
  assert(descriptor_ >= 0 && "commit() was already called");
  finishWriting();
  try {
    for (OutputFile& companion : companions_) companion.replaceKeepingOlder();
    if (rename(temporary_.c_str(), path_.c_str()) != 0) failWithErrno(path_, "write");
  } catch (...) {
    for (OutputFile& companion : companions_) companion.restoreOlder();
    throw;
  }
  temporary_.clear();
  std::vector<fs::path> paths{path_};
  for (const OutputFile& companion : companions_) {
    if (!companion.older_.empty()) unlink(companion.older_.c_str());
    paths.push_back(companion.path_);
  }
  return paths;
}

void writeFile(const fs::path& path, ByteView bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

void removeUnfinishedFiles(const fs::path& folder) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string name = entry.path().filename().string();
    if (name.starts_with(".terrazzo-") && name.ends_with(".part")) fs::remove(entry.path(), ignored);
  }
}

std::string lowerCaseExtension(const fs::path& path) {
  std::string extension = path.extension().string();
  for (char& letter : extension) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

}  // namespace terrazzo
