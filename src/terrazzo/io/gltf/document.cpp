#include "terrazzo/io/gltf/document.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/json.h"
#include "terrazzo/io/text.h"

namespace terrazzo::gltf {
namespace {

constexpr auto kSupportedExtensions = std::to_array<std::string_view>({
    "EXT_texture_webp",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
});

struct Chunks {
  ByteView json;
  ByteView binary;
};

ByteView takeBytes(ByteView& rest, size_t count) {
  if (count > rest.size()) throw Error("the GLB is cut short");
  return std::exchange(rest, rest.subspan(count)).first(count);
}

uint32_t takeUint32(ByteView& rest) {
  uint32_t value = 0;
  std::memcpy(&value, takeBytes(rest, sizeof value).data(), sizeof value);
  return value;
}

Chunks splitGlb(ByteView rest) {
  constexpr uint32_t kHeaderSize = 12;
  takeUint32(rest);  // the magic number
  if (const uint32_t version = takeUint32(rest); version != 2) {
    throw Error(fmt::format("GLB version {} is not supported, only 2", version));
  }
  const uint32_t length = std::max(takeUint32(rest), kHeaderSize);
  rest = takeBytes(rest, length - kHeaderSize);
  Chunks chunks;
  while (!rest.empty() && chunks.binary.empty()) {
    const uint32_t size = takeUint32(rest);
    const std::string_view type = asText(takeBytes(rest, 4));
    const ByteView content = takeBytes(rest, size);
    if (type == "JSON") chunks.json = content;
    if (type.starts_with("BIN")) chunks.binary = content;
  }
  if (chunks.json.empty()) throw Error("the GLB has no JSON chunk");
  return chunks;
}

std::vector<JsonField> itemsOf(const JsonField& object, std::string_view key) {
  const auto array = object.find(key);
  return array ? array->items() : std::vector<JsonField>{};
}

std::string uriOf(const JsonField& object) {
  const auto uri = object.find("uri");
  return uri ? uri->string() : "";
}

void checkSupport(const JsonField& root) {
  const std::string& version = root["asset"]["version"].string();
  if (version != "2" && !version.starts_with("2.")) {
    throw Error(fmt::format("glTF version {} is not supported, only 2", excerpt(version)));
  }
  for (const JsonField& extension : itemsOf(root, "extensionsRequired")) {
    if (std::ranges::count(kSupportedExtensions, extension.string()) == 0) {
      throw Error(fmt::format("needs the glTF extension {}, which is not supported", excerpt(extension.string())));
    }
  }
}

tinygltf::Model parseModel(const Json& json) {
  const std::string text = json.dump();
  if (text.size() > UINT_MAX) throw Error("the glTF has more than 4 GB of JSON");
  tinygltf::Model model;
  std::string problems;
  std::string warnings;
  if (tinygltf::TinyGLTF().LoadASCIIFromString(&model, &problems, &warnings, text.data(), text.size(), "")) {
    return model;
  }
  const std::string_view lines = trim(problems);  // the last is the one that stopped it
  throw Error(fmt::format("bad glTF: {}", lines.empty() ? "a value is missing" : lines.substr(lines.rfind('\n') + 1)));
}

}  // namespace

Document::Document(const InputFile& file) : folder_(file.path().parent_path()) {
  const Chunks chunks = isGlb(file.bytes()) ? splitGlb(file.bytes()) : Chunks{.json = file.bytes()};
  binaryChunk_ = chunks.binary;
  Json json = parseJson(chunks.json);
  const JsonField root(json);
  checkSupport(root);
  for (const JsonField& buffer : itemsOf(root, "buffers")) {
    buffers_.push_back({uriOf(buffer), static_cast<size_t>(buffer["byteLength"].integer(0, int64_t{1} << 52))});
  }
  for (const JsonField& image : itemsOf(root, "images")) {
    std::string uri = uriOf(image);
    const int view = uri.empty() ? static_cast<int>(image["bufferView"].integer(0, INT_MAX)) : -1;
    images_.push_back({std::move(uri), view});
  }
  json.erase("buffers");
  json.erase("images");
  model_ = parseModel(json);
}

ByteView Document::buffer(int index) const {
  const auto& [uri, length] = item(buffers_, index, "buffer");
  const std::string name = "buffer " + (uri.empty() || isDataUri(uri) ? std::to_string(index) : excerpt(uri));
  ByteView bytes = index == 0 ? binaryChunk_ : ByteView();
  try {
    if (!uri.empty()) bytes = openBuffers_.try_emplace(index, folder_, uri).first->second.bytes();
  } catch (const Error& error) {
    throw Error(fmt::format("cannot read {}: {}", name, error.what()));
  }
  if (bytes.size() < length) throw Error(fmt::format("{} is cut short: {} bytes of {}", name, bytes.size(), length));
  return bytes.first(length);
}

ByteView Document::bufferView(int index) const {
  const tinygltf::BufferView& view = item(model_.bufferViews, index, "buffer view");
  return slice(buffer(view.buffer), view.byteOffset, view.byteLength, fmt::format("buffer view {}", index));
}

bool isGlb(ByteView bytes) { return asText(bytes).starts_with("glTF"); }

void checkIndex(int64_t index, size_t count, std::string_view kind) {
  if (static_cast<size_t>(index) >= count) {
    throw Error(fmt::format("{} {} is used, but there are only {}", kind, index, count));
  }
}

ByteView slice(ByteView bytes, size_t offset, size_t length, std::string_view what) {
  if (offset > bytes.size() || length > bytes.size() - offset) {
    throw Error(fmt::format("{} runs past the end of its data", what));
  }
  return bytes.subspan(offset, length);
}

}  // namespace terrazzo::gltf
