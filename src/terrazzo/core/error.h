#pragma once

#include <filesystem>
#include <stdexcept>
#include <string>

namespace terrazzo {

// Any failure that a user can cause or fix. what() is one line, and can be shown as it is.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// An Error that names its file: "PATH: CAUSE".
class FileError : public Error {
 public:
  FileError(const std::filesystem::path& path, const std::string& cause) : Error(path.string() + ": " + cause) {}
};

// Runs `work`. If it throws an Error that names no file, rethrows that as a FileError for this file.
template <class Work>
decltype(auto) namingFile(const std::filesystem::path& path, Work&& work) {
  try {
    return work();
  } catch (const FileError&) {
    throw;
  } catch (const Error& error) {
    throw FileError(path, error.what());
  }
}

}  // namespace terrazzo
