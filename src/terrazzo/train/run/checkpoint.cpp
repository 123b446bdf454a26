#include "terrazzo/train/run/checkpoint.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/core/half.h"
#include "terrazzo/io/support/safetensors.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::train {
namespace {

constexpr const char* kFormat = "terrazzo checkpoint";

double numberOf(double value) { return value; }
double numberOf(uint16_t half) { return floatOfHalf(half); }
double numberOf(uint8_t byte) { return byte; }

class CheckpointWriter final : public Archive {
 public:
  std::vector<TensorView> tensors;
  std::map<std::string, std::string> metadata{{"format", kFormat}, {"version", std::to_string(kCheckpointVersion)}};

  void floats(const std::string& name, std::span<float> values) override { add(name, "F32", values); }
  void doubles(const std::string& name, std::span<double> values) override { add(name, "F64", values); }
  void halves(const std::string& name, std::span<uint16_t> values) override { add(name, "F16", values); }
  void bytes(const std::string& name, std::span<uint8_t> values) override { add(name, "U8", values); }
  void count(const std::string& name, size_t& value) override { metadata[name] = std::to_string(value); }
  void length(const std::string& name, size_t& value, size_t /*bytesEach*/) override { count(name, value); }

 private:
  template <class T>
  void add(const std::string& name, const char* type, std::span<T> values) {
    tensors.push_back(tensorOf(name, type, {values.size()}, values));
  }
};

class CheckpointReader final : public Archive {
 public:
  CheckpointReader(const std::filesystem::path& path, const LoadContext& context)
      : file_(path, context), bytes_(file_size(path)) {}

  const TensorFile& file() const { return file_; }

  void floats(const std::string& name, std::span<float> values) override { take(name, "F32", values); }
  void doubles(const std::string& name, std::span<double> values) override { take(name, "F64", values); }
  void halves(const std::string& name, std::span<uint16_t> values) override { take(name, "F16", values); }
  void bytes(const std::string& name, std::span<uint8_t> values) override { take(name, "U8", values); }

  void count(const std::string& name, size_t& value) override {
    const std::optional<int64_t> stored = parseInteger(file_.text(name));
    if (!stored || *stored < 0) failAt(name);
    value = *stored;
  }

  void length(const std::string& name, size_t& value, size_t bytesEach) override {
    count(name, value);
    if (value > bytes_ / bytesEach) failAt(name);
  }

 private:
  [[noreturn]] static void failAt(const std::string& name) { throw Error(fmt::format("is damaged at '{}'", name)); }

  template <class T>
  void take(const std::string& name, const char* type, std::span<T> values) {
    const TensorView& tensor = file_.tensor(name);
    if (tensor.dtype != type || tensor.bytes.size() != values.size_bytes()) failAt(name);
    // This copies a part at a time, so that a texture larger than memory can be read.
    constexpr size_t kValuesPerPart = size_t{1} << 20;
    for (size_t first = 0; first < values.size(); first += kValuesPerPart) {
      const std::span<T> part = values.subspan(first, std::min(kValuesPerPart, values.size() - first));
      const ByteView stored = tensor.bytes.subspan(first * sizeof(T), part.size_bytes());
      std::memcpy(part.data(), stored.data(), stored.size());
      file_.file().release(stored);
      if (!std::ranges::all_of(part, [](T value) { return std::isfinite(numberOf(value)); })) failAt(name);
    }
  }

  TensorFile file_;
  size_t bytes_;
};

}  // namespace

void Archive::table(const std::string& name, LaneTable& table) {
  size_t rows = table.rows();
  length(name, rows, table.columns() * sizeof(float));
  table.resize(rows);
  size_t index = 0;
  for (const std::span<float> run : table.runs()) floats(fmt::format("{}.{}", name, index++), run);
}

void saveCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const Pager& pager) {
  CheckpointWriter writer;
  writer.metadata["inputs"] = inputs;
  list(writer);
  saveTensors(path, writer.tensors, writer.metadata, pager);
}

void readCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const LoadContext& context) {
  CheckpointReader reader(path, context);
  reader.file().requireFormat(kFormat, kCheckpointVersion);
  namingFile(path, [&] {
    if (reader.file().text("inputs") != inputs)
      throw Error("was trained on other photographs, or on other sizes of them");
    list(reader);
  });
}

}  // namespace terrazzo::train
