// Reading and writing files. Every failure is a FileError.
#pragma once

#include <cstdint>
#include <filesystem>
#include <list>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

namespace terrazzo {

using Bytes = std::vector<uint8_t>;
using ByteView = std::span<const uint8_t>;

inline std::string_view asText(ByteView bytes) { return {reinterpret_cast<const char*>(bytes.data()), bytes.size()}; }
inline ByteView asBytes(std::string_view text) { return {reinterpret_cast<const uint8_t*>(text.data()), text.size()}; }

class LinkFence;
class ReadLog;

// A load passes its context to every file that it opens, including those that it opens later, such as the frames of a
// flipbook. The viewer and the cluster's tasks fill it in; other programs leave it empty.
struct LoadContext {
  std::shared_ptr<LinkFence> fence;  // if set, models cannot link to files outside the fence's folder
  std::shared_ptr<ReadLog> readLog;  // if set, it lists each file that is opened
};

// A whole regular file, mapped into memory for reading.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);
  InputFile(const std::filesystem::path& path, LoadContext context);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  const std::filesystem::path& path() const { return path_; }
  ByteView bytes() const { return bytes_; }

  // A reader must open the files that this one links to in the same context.
  const LoadContext& context() const { return context_; }

  // Drops the pages of `part` of bytes() from the process's resident memory. They stay readable.
  void release(ByteView part) const;

 private:
  std::filesystem::path path_;
  LoadContext context_;
  ByteView bytes_;
};

// A file that is written beside its target, then synced and renamed by commit(), so that a failure leaves the older
// file whole. Missing folders are made.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  const std::filesystem::path& path() const { return path_; }
  void write(ByteView bytes);

  // The file has this path until commit(). Another program may write or read it there.
  const std::filesystem::path& temporaryPath() const { return temporary_; }

  // Writes a whole companion file, such as a texture, in the same folder. commit() replaces all the files or none.
  void writeBeside(const std::filesystem::path& name, ByteView bytes);

  // Returns the path of each file, this one's first.
  std::vector<std::filesystem::path> commit();

 private:
  void finishWriting();
  void replaceKeepingOlder();
  void restoreOlder();

  std::filesystem::path path_;
  std::filesystem::path temporary_;
  std::filesystem::path older_;  // where the replaced file waits until all are in place
  int descriptor_ = -1;
  std::list<OutputFile> companions_;
};

void writeFile(const std::filesystem::path& path, ByteView bytes);

// Removes what OutputFiles of a killed process left in `folder`. No other process may be writing there.
void removeUnfinishedFiles(const std::filesystem::path& folder);

// Returns ".ply" for "Scan.PLY".
std::string lowerCaseExtension(const std::filesystem::path& path);

}  // namespace terrazzo
