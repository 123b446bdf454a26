#include "terrazzo/io/formats/formats.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/anchors.h"
#include "terrazzo/io/formats/gltf/gltf.h"
#include "terrazzo/io/formats/ksplat.h"
#include "terrazzo/io/formats/obj/obj.h"
#include "terrazzo/io/formats/off/off.h"
#include "terrazzo/io/formats/ply/ply.h"
#include "terrazzo/io/formats/sh_mesh/sh_glsl.h"
#include "terrazzo/io/formats/sh_mesh/sh_mesh.h"
#include "terrazzo/io/formats/sog/sog.h"
#include "terrazzo/io/formats/sog/streamed_sog.h"
#include "terrazzo/io/formats/sog/streamed_sog_writer.h"
#include "terrazzo/io/formats/splat.h"
#include "terrazzo/io/formats/spz/spz.h"
#include "terrazzo/io/formats/stl.h"
#include "terrazzo/io/formats/unread.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"
#include "terrazzo/io/support/zip_archive.h"

namespace terrazzo {
namespace {

template <Asset (*Read)(const InputFile&)>
Asset plain(const InputFile& file, const LoadOptions& /*options*/) {
  return Read(file);
}

// Content is tried in this order, so a format with a weak signature comes late.
const std::vector<Format>& formats() {
  static const std::vector<Format> table{
      {"compressed-ply",
       {".compressed.ply"},
       looksLikeCompressedPly,
       plain<readPly>,
       writeCompressedPly,
       Up::MinusYInSplats},
      {"ply", {".ply"}, looksLikePly, plain<readPly>, writePly, Up::MinusYInSplats, false, ShTextures::AsAtlases},
      {"spz", {".spz"}, looksLikeSpz, readSpz, writeSpz, Up::MinusYInSplats},
      {"ksplat", {".ksplat"}, looksLikeKsplat, plain<readKsplat>},
      {"splat", {".splat"}, nullptr, plain<readSplat>, writeSplat, Up::MinusYInSplats},
      {"streamed-sog", {"lod-meta.json"}, looksLikeStreamedSog, readStreamedSog, writeStreamedSog, Up::MinusYInSplats},
      {"sog", {".sog", "meta.json"}, looksLikeSog, plain<readSog>, writeSog, Up::MinusYInSplats},
      {"gltf",
       {".glb", ".gltf"},
       looksLikeGltf,
       plain<readGltf>,
       writeGltf,
       Up::DeclaredY,
       true,
       ShTextures::AsAtlases},
      {"obj", {".obj"}, looksLikeObj, readObj, writeObj, Up::Y, true, ShTextures::AsAtlases},
      {.name = "anchors",
       .extensions = {".anchors.safetensors"},
       .looksLike = looksLikeAnchors,
       .read = plain<readAnchors>,
       .write = writeAnchors,
       .takesAnchors = true},
      {"sh-mesh", {".safetensors"}, looksLikeTensors, plain<readShMesh>, writeShMesh},
      {"sh-glsl", {".glsl.safetensors"}, nullptr, nullptr, writeShGlsl},
      {"off", {".off"}, looksLikeOff, plain<readOff>, writeOff, Up::Y, true, ShTextures::AsFaceColors},
      {"stl", {".stl"}, looksLikeStl, plain<readStl>},
  };
  return table;
}

const Format* formatNamedBy(const std::filesystem::path& path) {
  const std::string name = lowerCase(path.filename().string());
  const Format* best = nullptr;
  size_t longest = 0;
  for (const Format& format : formats()) {
    for (const std::string_view extension : format.extensions) {
      if (extension.size() <= longest || !name.ends_with(extension)) continue;
      best = &format;
      longest = extension.size();
    }
  }
  return best;
}

template <class Function>
std::string extensionsWith(Function Format::*function) {
  std::vector<std::string_view> extensions;
  for (const Format& format : formats()) {
    if (format.*function) extensions.insert(extensions.end(), format.extensions.begin(), format.extensions.end());
  }
  return fmt::to_string(fmt::join(extensions, ", "));
}

// What a download that went wrong leaves under a model's name.
void refuseFailedDownload(ByteView bytes) {
  if (bytes.empty()) throw Error("is empty");
  const std::string text = lowerCase(openingText(bytes));
  if (text.starts_with("version ") && text.find("\noid sha256:") != std::string::npos) {
    throw Error("is a Git LFS pointer, not the model itself; run 'git lfs pull'");
  }
  if (text.starts_with('<') && (text.starts_with("<!doctype html") || text.find("<html") != std::string::npos)) {
    throw Error("is a web page, not a model; download the raw file");
  }
}

}  // namespace

const Format& formatToRead(const InputFile& file) {
  refuseFailedDownload(file.bytes());
  if (looksLikeZip(file.bytes())) refuseUnreadModel(file.path());  // it would pass for a SOG
  for (const Format& format : formats()) {
    if (format.looksLike != nullptr && format.looksLike(file)) return format;
  }
  if (const Format* format = formatNamedBy(file.path()); format != nullptr && format->read != nullptr) return *format;
  refuseUnreadModel(file.path());
  throw Error("is in no known model format; these are read: " + extensionsWith(&Format::read));
}

const Format& formatToWrite(const std::filesystem::path& path) {
  const Format* format = formatNamedBy(path);
  if (format == nullptr || format->write == nullptr) {
    throw Error("cannot write this format; these are written: " + extensionsWith(&Format::write));
  }
  return *format;
}

bool declaresUp(const Asset& asset) {
  const auto format = std::ranges::find(formats(), asset.format, &Format::name);
  return format != formats().end() && format->up == Up::DeclaredY;
}

Mat3d uprightFromWorld(const Vec3d& up) {
  const Vec3d y = glm::normalize(up);
  if (!(y.y > -1 + 1e-12)) return {-1, 0, 0, 0, -1, 0, 0, 0, 1};
  const Mat3d cross(0, y.x, 0, -y.x, 0, -y.z, 0, y.z, 0);  // takes v to cross(cross(y, +Y), v)
  return Mat3d(1) + cross + cross * cross / (1 + y.y);
}

}  // namespace terrazzo
