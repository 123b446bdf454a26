#pragma once

#include <optional>
#include <string>

#include "terrazzo/core/error.h"
#include "terrazzo/io/file.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/io/support/zip_archive.h"

namespace terrazzo::sog {

// Finds the linked file `name`, which must not lead out of `folder`. Throws Error, which names no file.
std::filesystem::path findInside(const std::filesystem::path& folder, const std::string& name,
                                 const LoadContext& context);

// The files of a model, from a bundle or from the folder of its meta.json. Throws Error.
class Files {
 public:
  explicit Files(const InputFile& file);

  Json meta() const;

  // `name` must not lead out of the model's folder. Throws Error, which names no file.
  Bytes read(const std::string& name) const;

 private:
  const InputFile* file_;
  std::optional<ZipArchive> bundle_;
  std::string folderInBundle_;
};

// Runs `work`, and puts `name` in front of any Error from it.
template <class Work>
auto namingEntry(const std::string& name, Work&& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw Error(excerpt(name) + ": " + error.what());
  }
}

}  // namespace terrazzo::sog
