#include "terrazzo/train/checkpoint.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "terrazzo/core/error.h"
#include "terrazzo/io/safetensors.h"
#include "terrazzo/io/text.h"

namespace terrazzo::train {
namespace {

constexpr const char* kFormat = "terrazzo checkpoint";

class CheckpointWriter final : public Archive {
 public:
  std::vector<TensorView> tensors;
  std::map<std::string, std::string> metadata{{"format", kFormat}, {"version", std::to_string(kCheckpointVersion)}};

  void floats(const std::string& name, std::span<float> values) override { add(name, "F32", values); }
  void doubles(const std::string& name, std::span<double> values) override { add(name, "F64", values); }
  void count(const std::string& name, size_t& value) override { metadata[name] = std::to_string(value); }
  void length(const std::string& name, size_t& value, size_t /*bytesEach*/) override { count(name, value); }

 private:
  template <class T>
  void add(const std::string& name, const char* type, std::span<T> values) {
    const ByteView bytes(reinterpret_cast<const uint8_t*>(values.data()), values.size_bytes());
    tensors.push_back({name, type, {values.size()}, bytes});
  }
};

class CheckpointReader final : public Archive {
 public:
  explicit CheckpointReader(const std::filesystem::path& path) : file_(path), bytes_(file_size(path)) {}

  std::string text(const std::string& name) const {
    const auto found = file_.metadata().find(name);
    return found == file_.metadata().end() ? "" : found->second;
  }

  void floats(const std::string& name, std::span<float> values) override { take(name, "F32", values); }
  void doubles(const std::string& name, std::span<double> values) override { take(name, "F64", values); }

  void count(const std::string& name, size_t& value) override {
    const std::optional<int64_t> stored = parseInteger(text(name));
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
    if (!values.empty()) std::memcpy(values.data(), tensor.bytes.data(), values.size_bytes());
    if (!std::ranges::all_of(values, [](T value) { return std::isfinite(value); })) failAt(name);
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
                    const std::function<void(Archive&)>& list) {
  CheckpointWriter writer;
  writer.metadata["inputs"] = inputs;
  list(writer);
  saveTensors(path, writer.tensors, writer.metadata);
}

void readCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list) {
  CheckpointReader reader(path);
  namingFile(path, [&] {
    if (reader.text("format") != kFormat) throw Error("is not a checkpoint of Terrazzo's");
    if (reader.text("version") != std::to_string(kCheckpointVersion)) {
      throw Error(fmt::format("has version {}; this Terrazzo reads version {}", excerpt(reader.text("version")),
                              kCheckpointVersion));
    }
    if (reader.text("inputs") != inputs) throw Error("was trained on other photographs, or on other sizes of them");
    list(reader);
  });
}

}  // namespace terrazzo::train
