#include "terrazzo/io/formats/gltf/output.h"

#include <fmt/format.h>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/core/version.h"
#include "terrazzo/io/formats/common/texture_files.h"
#include "terrazzo/io/formats/gltf/uri.h"
#include "terrazzo/io/support/binary.h"

namespace terrazzo::gltf {
namespace {

size_t padded(size_t size) { return (size + 3) / 4 * 4; }

// A name may come from a file of any encoding.
std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Bytes chunkHeader(size_t size, std::string_view type) {
  Bytes header;
  appendValue(header, static_cast<uint32_t>(size));
  header.insert(header.end(), type.begin(), type.end());
  header.resize(8);
  return header;
}

}  // namespace

size_t Output::add(const char* kind, Json item) {
  json_[kind].push_back(std::move(item));
  return json_[kind].size() - 1;
}

size_t Output::addOnce(const char* kind, const Json& item) {
  const auto [entry, isNew] = indexOfItem_.try_emplace(kind + dumped(item));
  if (isNew) entry->second = add(kind, item);
  return entry->second;
}

size_t Output::addArray(size_t count, size_t elementSize, size_t target, Fill fill) {
  Json view{{"buffer", 0}, {"byteOffset", bufferSize_}, {"byteLength", count * elementSize}};
  if (target != 0) view["target"] = target;
  bufferSize_ += padded(count * elementSize);
  arrays_.push_back({count, elementSize, std::move(fill)});
  return add("bufferViews", std::move(view));
}

size_t Output::addAccessor(size_t count, size_t componentType, size_t components, size_t view) {
  Json accessor{{"bufferView", view},
                {"componentType", componentType},
                {"count", count},
                {"type", components == 1 ? "SCALAR" : fmt::format("VEC{}", components)}};
  if (componentType == kUnsignedByte) accessor["normalized"] = true;
  return add("accessors", std::move(accessor));
}

size_t Output::addImage(Bytes png) {
  const size_t size = png.size();
  const size_t view = addArray(size, 1, 0, [png = std::move(png)](size_t first, size_t end, uint8_t* bytes) {
    std::memcpy(bytes + first, &png[first], end - first);
  });
  return add("images", {{"bufferView", view}, {"mimeType", "image/png"}});
}

size_t Output::addPositions(std::span<const Vec3> positions) {
  Box box;
  for (const Vec3& position : positions) box.add(position);
  if (!std::isfinite(glm::length(box.size()))) throw Error("a position is too large to be written");
  const size_t index = addAttribute(positions.size(), [positions](size_t i) { return positions[i]; });
  json_["accessors"][index].update({{"min", asJson(box.min)}, {"max", asJson(box.max)}});
  return index;
}

size_t Output::addIndices(std::span<const glm::uvec3> triangles) {
  const size_t view =
      addArray(triangles.size(), sizeof(glm::uvec3), kIndexTarget, [=](size_t first, size_t end, uint8_t* bytes) {
        std::memcpy(bytes + first * sizeof(glm::uvec3), &triangles[first], (end - first) * sizeof(glm::uvec3));
      });
  return addAccessor(3 * triangles.size(), kUnsignedInt, 1, view);
}

const char* Output::use(const char* name) {
  extensions_.insert(name);
  return name;
}

void Output::makeArrays(const std::function<void(ByteView)>& take) const {
  constexpr size_t kElementsPerTask = 16384;
  Bytes bytes;
  for (const Array& array : arrays_) {
    bytes.resize(array.count * array.elementSize);
    parallelRanges(array.count, kElementsPerTask,
                   [&](size_t first, size_t end) { array.fill(first, end, bytes.data()); });
    bytes.resize(padded(bytes.size()));
    take(bytes);
  }
}

void Output::write(OutputFile& file) && {
  json_["asset"] = {{"version", "2.0"}, {"generator", fmt::format("Terrazzo {}", version())}};
  Json scene = Json::object();
  for (size_t node = 0; json_.contains("nodes") && node < json_["nodes"].size(); ++node) scene["nodes"].push_back(node);
  json_["scene"] = add("scenes", std::move(scene));
  if (!extensions_.empty()) json_["extensionsUsed"] = extensions_;
  if (bufferSize_ > 0) add("buffers", {{"byteLength", bufferSize_}});

  if (lowerCaseExtension(file.path()) == ".gltf") {
    if (bufferSize_ > 0) {
      Bytes buffer;
      buffer.reserve(bufferSize_);
      makeArrays([&](ByteView bytes) { buffer.insert(buffer.end(), bytes.begin(), bytes.end()); });
      const std::string name = companionName(file, ".bin");
      json_["buffers"][0]["uri"] = encodePercents(name);
      file.writeBeside(name, buffer);
    }
    return file.write(asBytes(dumped(json_)));
  }

  std::string text = dumped(json_);
  text.resize(padded(text.size()), ' ');
  const Bytes binaryHeader = bufferSize_ > 0 ? chunkHeader(bufferSize_, "BIN") : Bytes();
  const size_t size = 20 + text.size() + binaryHeader.size() + bufferSize_;
  if (size > UINT32_MAX) throw Error("a GLB holds at most 4 GiB; write a .gltf");
  Bytes header{'g', 'l', 'T', 'F', 2, 0, 0, 0};
  appendValue(header, static_cast<uint32_t>(size));
  file.write(header);
  file.write(chunkHeader(text.size(), "JSON"));
  file.write(asBytes(text));
  file.write(binaryHeader);
  makeArrays([&](ByteView bytes) { file.write(bytes); });
}

}  // namespace terrazzo::gltf
