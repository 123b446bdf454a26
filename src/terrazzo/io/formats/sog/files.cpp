#include "terrazzo/io/formats/sog/files.h"

#include <algorithm>

#include "terrazzo/io/formats/sog/layout.h"
#include "terrazzo/io/support/linked_file.h"

namespace terrazzo::sog {
namespace {

namespace fs = std::filesystem;

// People who zip a folder get its name in front of every entry.
std::string folderOfMeta(const ZipArchive& bundle) {
  std::vector<std::string> folders;
  for (const std::string& name : bundle.names()) {
    if (name == kMetaName) return "";
    if (fs::path(name).filename() == kMetaName) folders.push_back(name.substr(0, name.size() - kMetaName.size()));
  }
  if (folders.empty()) throw Error("is a ZIP archive without the meta.json of a SOG model");
  if (folders.size() > 1) throw Error("is a ZIP archive of several SOG models; unpack it and name one");
  return folders.front();
}

void requireInside(std::string name) {
  std::ranges::replace(name, '\\', '/');
  const fs::path path(name);
  if (name.find('\0') != std::string::npos || !path.is_relative() || std::ranges::count(path, fs::path("..")) > 0) {
    throw Error("lies outside the model's folder");
  }
}

}  // namespace

fs::path findInside(const fs::path& folder, const std::string& name, const LoadContext& context) {
  requireInside(name);
  return findLinkedFile(folder, name, context);
}

Files::Files(const InputFile& file) : file_(&file) {
  if (looksLikeZip(file.bytes())) {
    folderInBundle_ = folderOfMeta(bundle_.emplace(file.bytes()));
  } else if (lowerCaseExtension(file.path()) == ".sog" && !openingText(file.bytes()).starts_with('{')) {
    throw Error("is not a SOG model: it is no ZIP archive");
  }
}

Json Files::meta() const {
  if (!bundle_) return parseJson(file_->bytes());
  const std::string name(kMetaName);
  return namingEntry(name, [&] { return parseJson(read(name)); });
}

Bytes Files::read(const std::string& name) const {
  requireInside(name);
  if (bundle_) return bundle_->read(folderInBundle_ + fs::path(name).lexically_normal().string());
  const InputFile file(findLinkedFile(file_->path().parent_path(), name, file_->context()), file_->context());
  return {file.bytes().begin(), file.bytes().end()};
}

}  // namespace terrazzo::sog
