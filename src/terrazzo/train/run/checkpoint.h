// Saves and restores a run's whole state in a safetensors file. Each class with state has one serialize(), which serves
// for both writing and reading.
#pragma once

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/core/pager.h"
#include "terrazzo/io/file.h"
#include "terrazzo/train/methods/lane_table.h"

namespace terrazzo::train {

inline constexpr int kCheckpointVersion = 1;

// When saving, each function writes its argument. When reading, it overwrites the argument with the stored value.
// Values are not copied, so they must last until the file is written.
class Archive {
 public:
  virtual ~Archive() = default;

  virtual void floats(const std::string& name, std::span<float> values) = 0;
  virtual void doubles(const std::string& name, std::span<double> values) = 0;
  virtual void halves(const std::string& name, std::span<uint16_t> values) = 0;
  virtual void bytes(const std::string& name, std::span<uint8_t> values) = 0;
  virtual void count(const std::string& name, size_t& value) = 0;

  // Serializes the length of an array whose items take `bytesEach` in the file. Reading rejects a length that the file
  // cannot hold.
  virtual void length(const std::string& name, size_t& value, size_t bytesEach) = 0;

  void number(const std::string& name, double& value) { doubles(name, {&value, 1}); }
  void table(const std::string& name, LaneTable& table);

  // `Record` must consist only of doubles.
  template <class Record>
  void records(const std::string& name, std::span<Record> records) {
    doubles(name, {reinterpret_cast<double*>(records.data()), records.size_bytes() / sizeof(double)});
  }
};

// `inputs` is a fingerprint of what the state depends on, and reading requires the same one. Both throw FileError.
void saveCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const Pager& pager);
void readCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const LoadContext& context);

}  // namespace terrazzo::train
