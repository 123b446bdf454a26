#include "terrazzo/io/formats/ply/reader.h"

#include <fmt/format.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <exception>
#include <memory>

#include "terrazzo/core/error.h"
#include "terrazzo/core/parallel.h"
#include "terrazzo/io/formats/ply/dialects.h"
#include "terrazzo/model/edit/transform.h"

namespace terrazzo::ply {
namespace {

constexpr size_t kChunkRecords = 16 * kBlockRecords;

bool isForeign(Encoding encoding) {
  return (encoding == Encoding::BigEndian) != (std::endian::native == std::endian::big);
}

// Fills `values` from numbers that lie `stride` bytes apart.
void decode(const char* data, size_t stride, Type type, Encoding encoding, std::span<double> values) {
  const bool foreign = isForeign(encoding);
  withType(type, [&]<class T>(T) {
    for (size_t i = 0; i < values.size(); ++i) {
      T number{};
      if (foreign) {
        std::reverse_copy(data + i * stride, data + i * stride + sizeof(T), reinterpret_cast<char*>(&number));
      } else {
        std::memcpy(&number, data + i * stride, sizeof(T));
      }
      values[i] = static_cast<double>(number);
    }
  });
}

// Absent if lists make it vary.
std::optional<size_t> recordSize(const Element& element) {
  size_t size = 0;
  for (const Property& property : element.properties) {
    if (property.lengthType) return std::nullopt;
    size += sizeOf(property.type);
  }
  return size;
}

// Appends the record to `block` if there is one. False if `bytes` ends inside it.
bool takeBinaryRecord(std::string_view& bytes, const Element& element, Encoding encoding, Block* block) {
  for (size_t index = 0; index < element.properties.size(); ++index) {
    const Property& property = element.properties[index];
    double length = 1;
    if (property.lengthType) {
      if (bytes.size() < sizeOf(*property.lengthType)) return false;
      decode(bytes.data(), 0, *property.lengthType, encoding, {&length, 1});
      bytes.remove_prefix(sizeOf(*property.lengthType));
    }
    const size_t size = sizeOf(property.type);
    if (!(length >= 0 && length * size <= bytes.size())) return false;
    const auto count = static_cast<size_t>(length);
    if (block != nullptr) {
      Column& column = block->columns[index];
      if (property.lengthType) column.lengths.push_back(count);
      column.values.resize(column.values.size() + count);
      decode(bytes.data(), size, property.type, encoding, std::span(column.values).last(count));
    }
    bytes.remove_prefix(count * size);
  }
  return true;
}

// Empty if only blank lines are left.
std::string_view takeFilledLine(std::string_view& text) {
  while (!text.empty()) {
    const std::string_view line = trim(takeLine(text));
    if (!line.empty()) return line;
  }
  return {};
}

}  // namespace

Reader::Reader(const InputFile& file) : file_(&file), text_(file.bytes()) {
  std::string_view body = text_.view();
  header_ = takeHeader(body);
  normalizeDialect(header_);
  for (const Element& element : header_.elements) chunks_.push_back(takeChunks(body, element));
  hasTrailingData_ = std::ranges::any_of(asBytes(body), [](uint8_t byte) { return byte > ' '; });
}

Reader::Chunks Reader::takeChunks(std::string_view& body, const Element& element) const {
  Chunks chunks;
  if (element.properties.empty()) return chunks;
  const bool scanned = header_.encoding == Encoding::Ascii || !recordSize(element);
  for (size_t first = 0; first < element.count; first += kChunkRecords) {
    const char* begin = body.data();
    if (!skipRecords(body, element, std::min(kChunkRecords, element.count - first))) {
      throw Error(fmt::format("is cut short: it holds fewer than the {} {} records that it declares", element.count,
                              excerpt(element.name)));
    }
    chunks.emplace_back(begin, body.data());
    if (scanned) file_->release(asBytes(chunks.back()));
  }
  return chunks;
}

bool Reader::skipRecords(std::string_view& body, const Element& element, size_t count) const {
  if (header_.encoding == Encoding::Ascii) {
    for (size_t record = 0; record < count; ++record) {
      const std::string_view line = takeFilledLine(body);
      if (line.empty()) return false;
      // A value takes a digit and a space, so short lines cannot claim much more memory than the file has bytes.
      if (line.size() + 1 < 2 * element.properties.size()) failAt(line, "too few values");
    }
  } else if (const std::optional<size_t> size = recordSize(element)) {
    if (count * *size > body.size()) return false;
    body.remove_prefix(count * *size);
  } else {
    for (size_t record = 0; record < count; ++record) {
      if (!takeBinaryRecord(body, element, header_.encoding, nullptr)) return false;
    }
  }
  return true;
}

void Reader::read(const Element& element, const std::function<void(const Block&)>& use) const {
  const Chunks& chunks = chunks_[&element - header_.elements.data()];
  std::vector<Block> blocks(threadCount());
  std::vector<std::exception_ptr> failures(chunks.size());
  std::atomic<size_t> failed = chunks.size();
  parallelTasks(chunks.size(), [&](size_t task, int worker) {
    if (task > failed) return;
    try {
      std::string_view rest = chunks[task];
      Block& block = blocks[worker];
      const size_t end = std::min(element.count, (task + 1) * kChunkRecords);
      for (block.first = task * kChunkRecords; block.first < end; block.first += kBlockRecords) {
        block.count = std::min(kBlockRecords, end - block.first);
        takeBlock(rest, element, block);
        use(block);
      }
      file_->release(asBytes(chunks[task]));
    } catch (const Error&) {
      failures[task] = std::current_exception();
      failed = task;
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

bool Reader::holdsOnlyFloats(const Element& element) const {
  const auto isFloat32 = [](const Property& property) {
    return property.type == Type::Float32 && !property.lengthType;
  };
  return header_.encoding != Encoding::Ascii && !isForeign(header_.encoding) &&
         std::ranges::all_of(element.properties, isFloat32);
}

void Reader::readBytes(const Element& element, const std::function<void(size_t, ByteView)>& use) const {
  const Chunks& chunks = chunks_[&element - header_.elements.data()];
  parallelTasks(chunks.size(), [&](size_t task, int) {
    use(task * kChunkRecords, asBytes(chunks[task]));
    file_->release(asBytes(chunks[task]));
  });
}

Vec3d Reader::origin(const Element& vertices) const {
  const std::array columns{vertices.require("x"), vertices.require("y"), vertices.require("z")};
  const auto isFloat32 = [&](size_t column) { return vertices.properties[column].type == Type::Float32; };
  if (vertices.count == 0 || (header_.encoding != Encoding::Ascii && std::ranges::all_of(columns, isFloat32)))
    return Vec3d(0);
  std::string_view chunk = chunks_[&vertices - header_.elements.data()].front();
  Block block{.count = std::min(kBlockRecords, vertices.count)};
  takeBlock(chunk, vertices, block);
  Vec3d median(0);
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double>& values = block.columns[columns[axis]].values;
    std::erase_if(values, [](double value) { return !std::isfinite(static_cast<float>(value)); });
    std::ranges::sort(values);
    if (!values.empty()) median[axis] = values[values.size() / 2];
  }
  return isFarOut(median) ? glm::round(median) : Vec3d(0);
}

void Reader::takeBlock(std::string_view& chunk, const Element& element, Block& block) const {
  block.columns.resize(element.properties.size());
  const bool text = header_.encoding == Encoding::Ascii;
  if (const std::optional<size_t> size = recordSize(element); size && !text) {
    const char* field = chunk.data();
    for (size_t index = 0; index < block.columns.size(); ++index) {
      const Type type = element.properties[index].type;
      block.columns[index].values.resize(block.count);
      decode(field, *size, type, header_.encoding, block.columns[index].values);
      field += sizeOf(type);
    }
    return chunk.remove_prefix(block.count * *size);
  }
  for (Column& column : block.columns) {
    column.values.clear();
    column.lengths.clear();
  }
  for (size_t record = 0; record < block.count; ++record) {
    if (text) {
      takeTextRecord(chunk, element, block);
    } else if (!takeBinaryRecord(chunk, element, header_.encoding, &block)) {
      throw Error("changed while it was read");
    }
  }
}

void Reader::takeTextRecord(std::string_view& chunk, const Element& element, Block& block) const {
  const std::string_view line = takeFilledLine(chunk);
  std::string_view words = line;
  const auto next = [&](auto parse, std::string_view kind) {
    const std::string_view word = takeWord(words);
    if (word.empty()) failAt(line, "too few values");
    const auto number = parse(word);
    if (!number) failAt(line, fmt::format("{} is not {}", excerpt(word), kind));
    return *number;
  };
  for (size_t index = 0; index < block.columns.size(); ++index) {
    Column& column = block.columns[index];
    int64_t length = 1;
    if (element.properties[index].lengthType) {
      length = next(parseInteger, "the length of a list");
      if (length < 0) failAt(line, "a list has a negative length");
      column.lengths.push_back(length);
    }
    for (int64_t item = 0; item < length; ++item) column.values.push_back(next(parseNumber, "a number"));
  }
  if (!words.empty()) failAt(line, fmt::format("more values than the header gives a {}", excerpt(element.name)));
}

void Reader::failAt(std::string_view place, std::string_view cause) const {
  size_t line = 1;
  for (std::string_view rest = text_.view(); std::to_address(takeLine(rest).end()) < place.data();) ++line;
  throw Error(fmt::format("line {}: {}", line, cause));
}

}  // namespace terrazzo::ply
