#include "terrazzo/io/formats/gltf/document.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "terrazzo/core/error.h"
#include "terrazzo/io/formats/gltf/meshopt.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::gltf {
namespace {

struct Chunks {
  ByteView json;
  ByteView binary;
};

Chunks splitGlb(ByteView rest) {
  constexpr uint32_t kHeaderSize = 12;
  takeValue<uint32_t>(rest);  // the magic number
  if (const uint32_t version = takeValue<uint32_t>(rest); version != 2) {
    throw Error(fmt::format("GLB version {} is not supported, only 2", version));
  }
  const uint32_t length = std::max(takeValue<uint32_t>(rest), kHeaderSize);
  rest = takeBytes(rest, length - kHeaderSize);
  Chunks chunks;
  while (!rest.empty() && chunks.binary.empty()) {
    const uint32_t size = takeValue<uint32_t>(rest);
    const std::string_view type = asText(takeBytes(rest, 4));
    const ByteView content = takeBytes(rest, size);
    if (type == "JSON") chunks.json = content;
    if (type.starts_with("BIN")) chunks.binary = content;
  }
  if (chunks.json.empty()) throw Error("the GLB has no JSON chunk");
  return chunks;
}

}  // namespace

Document::Document(const InputFile& file) : file_(&file), bytesRead_(file.bytes().size()) {
  const Chunks chunks = isGlb(file.bytes()) ? splitGlb(file.bytes()) : Chunks{.json = file.bytes()};
  binaryChunk_ = chunks.binary;
  json_ = parseJson(chunks.json);
  const std::string version = root()["asset"]["version"].string();
  if (version != "2" && !version.starts_with("2.")) {
    throw Error(fmt::format("glTF version {} is not supported, only 2", excerpt(version)));
  }
}

const std::vector<JsonField>& Document::all(const std::string& kind) const {
  const auto found = arrays_.find(kind);
  return found != arrays_.end() ? found->second : arrays_.emplace(kind, itemsOf(root(), kind)).first->second;
}

size_t Document::index(const std::string& kind, const JsonField& reference) const {
  const size_t value = asSize(reference);
  const size_t count = all(kind).size();
  if (value >= count) reference.fail(fmt::format("is {}, but the number of {} is {}", value, kind, count));
  return value;
}

ByteView Document::buffer(const JsonField& reference) const {
  const size_t number = index("buffers", reference);
  const JsonField& source = all("buffers")[number];
  const std::string_view uri = stringOr(source, "uri", "");
  const std::string name = "buffer " + (uri.empty() || isDataUri(uri) ? std::to_string(number) : excerpt(uri));
  ByteView bytes = number == 0 ? binaryChunk_ : ByteView();
  try {
    if (!uri.empty()) {
      const auto [open, isNew] = openBuffers_.try_emplace(number, *file_, uri);
      bytes = open->second.bytes();
      if (isNew && bufferFiles_.add(open->second.file())) bytesRead_ += bytes.size();
    }
  } catch (const Error& error) {
    throw Error(fmt::format("cannot read {}: {}", name, error.what()));
  }
  const size_t length = asSize(source["byteLength"]);
  if (bytes.size() < length) throw Error(fmt::format("{} is cut short: {} bytes of {}", name, bytes.size(), length));
  return bytes.first(length);
}

ByteView Document::bufferView(const JsonField& reference) const {
  const JsonField& view = item("bufferViews", reference);
  const auto stored = [&](const JsonField& range) {
    return slice(buffer(range["buffer"]), range, asSize(range["byteLength"]));
  };
  const auto compression = meshoptCompression(view);
  if (!compression) return stored(view);
  Bytes& decoded = decodedViews_[asSize(reference)];
  if (decoded.empty()) {
    const ByteView stream = stored(*compression);
    chargeElements(meshoptDecodedSize(*compression) / sizeof(float));
    decoded = decodeMeshopt(*compression, stream);
  }
  return decoded;
}

void Document::chargeElements(size_t elements) const {
  constexpr size_t kAlwaysAllowed = size_t{1} << 24;
  constexpr size_t kAllowedPerByte = 64;
  chargedElements_ += elements;
  if (const size_t allowed = kAlwaysAllowed + kAllowedPerByte * bytesRead_; chargedElements_ > allowed) {
    throw Error(fmt::format("unpacks to more than {} values, the limit for a file of its size", allowed));
  }
}

bool isGlb(ByteView bytes) { return asText(bytes).starts_with("glTF"); }

ByteView slice(ByteView bytes, const JsonField& owner, size_t length) {
  const size_t offset = sizeOr(owner, "byteOffset", 0);
  if (offset > bytes.size() || length > bytes.size() - offset) owner.fail("runs past the end of its data");
  return bytes.subspan(offset, length);
}

}  // namespace terrazzo::gltf
