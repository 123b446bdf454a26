#include "terrazzo/io/support/safetensors.h"

#include <fmt/format.h>

#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/json.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo {
namespace {

constexpr const char* kMetadataKey = "__metadata__";

TensorView tensorAt(const std::string& name, const JsonField& entry, ByteView data) {
  TensorView tensor{name, entry["dtype"].string()};
  for (const JsonField& side : entry["shape"].items()) tensor.shape.push_back(side.integer(0, INT64_C(1) << 48));
  const std::vector<JsonField> offsets = entry["data_offsets"].items(2);
  const int64_t begin = offsets[0].integer(0, INT64_C(1) << 48);
  const int64_t end = offsets[1].integer(begin, INT64_C(1) << 48);
  tensor.bytes = takeBytes(data, end).subspan(begin);
  return tensor;
}

}  // namespace

void writeTensors(OutputFile& file, std::span<const TensorView> tensors, const TensorMetadata& metadata,
                  const Pager& pager) {
  Json header = {{kMetadataKey, metadata}};
  size_t offset = 0;
  for (const TensorView& tensor : tensors) {
    const size_t begin = std::exchange(offset, offset + tensor.bytes.size());
    header[tensor.name] = {{"dtype", tensor.dtype}, {"shape", tensor.shape}, {"data_offsets", {begin, offset}}};
  }
  std::string text = header.dump();
  text.resize((text.size() + 7) / 8 * 8, ' ');
  Bytes length;
  appendValue<uint64_t>(length, text.size());
  file.write(length);
  file.write(asBytes(text));
  constexpr size_t kPartBytes = size_t{4} << 20;  // a tensor may be paged
  for (const TensorView& tensor : tensors) {
    for (ByteView rest = tensor.bytes; !rest.empty(); pager.keepToCap())
      file.write(takeBytes(rest, std::min(kPartBytes, rest.size())));
  }
}

void saveTensors(const std::filesystem::path& path, std::span<const TensorView> tensors, const TensorMetadata& metadata,
                 const Pager& pager) {
  OutputFile file(path);
  writeTensors(file, tensors, metadata, pager);
  file.commit();
}

bool looksLikeTensors(const InputFile& file) {
  const ByteView bytes = file.bytes();
  return bytes.size() > 10 && storedAt<uint64_t>(bytes.data()) < bytes.size() && bytes[8] == '{' && bytes[9] == '"';
}

TensorFile::TensorFile(const std::filesystem::path& path, const LoadContext& context) : file_(path, context) {
  namingFile(path, [&] {
    ByteView data = file_.bytes();
    const auto length = takeValue<uint64_t>(data);
    const Json json = parseJson(takeBytes(data, length));
    const JsonField header(json);
    for (const std::string& name : header.keys()) {
      const JsonField entry = header[name];
      if (name != kMetadataKey) {
        tensors_[name] = tensorAt(name, entry, data);
        continue;
      }
      for (const std::string& key : entry.keys()) metadata_[key] = entry[key].string();
    }
  });
}

const TensorView& TensorFile::tensor(const std::string& name) const {
  const auto found = tensors_.find(name);
  if (found == tensors_.end()) throw FileError(file_.path(), "has no tensor " + excerpt(name));
  return found->second;
}

std::string TensorFile::text(const std::string& key) const {
  const auto found = metadata_.find(key);
  return found == metadata_.end() ? "" : found->second;
}

void TensorFile::requireFormat(std::string_view format, int version) const {
  if (text("format") != format) {
    throw FileError(file_.path(), fmt::format("is not a {} of Terrazzo's", format.substr(format.find(' ') + 1)));
  }
  if (text("version") != std::to_string(version)) {
    throw FileError(file_.path(),
                    fmt::format("has version {}; this Terrazzo reads version {}", excerpt(text("version")), version));
  }
}

ByteView TensorFile::bytesOf(const std::string& name, std::string_view dtype, size_t itemBytes) const {
  const TensorView& found = tensor(name);
  if (found.dtype != dtype || found.bytes.size() % itemBytes != 0) {
    throw FileError(file_.path(), "is damaged at " + excerpt(name));
  }
  return found.bytes;
}

}  // namespace terrazzo
