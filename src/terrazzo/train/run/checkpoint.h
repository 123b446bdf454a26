// A run's whole state in a safetensors file. Whatever has state lists it once, for writing and for reading alike.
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

// Each function writes what it is given, or else overwrites it with what was written. Values are not copied, so
// they must last until the file is written.
class Archive {
 public:
  virtual ~Archive() = default;

  virtual void floats(const std::string& name, std::span<float> values) = 0;
  virtual void doubles(const std::string& name, std::span<double> values) = 0;
  virtual void halves(const std::string& name, std::span<uint16_t> values) = 0;
  virtual void bytes(const std::string& name, std::span<uint8_t> values) = 0;
  virtual void count(const std::string& name, size_t& value) = 0;

  // The length of something that takes `bytesEach` in the file for each item.
  virtual void length(const std::string& name, size_t& value, size_t bytesEach) = 0;

  void number(const std::string& name, double& value) { doubles(name, {&value, 1}); }
  void table(const std::string& name, LaneTable& table);

  // For a struct of nothing but doubles.
  template <class Record>
  void records(const std::string& name, std::span<Record> records) {
    doubles(name, {reinterpret_cast<double*>(records.data()), records.size_bytes() / sizeof(double)});
  }
};

// `inputs` stands for what the state depends on, and must be the same to read it. Both throw FileError.
void saveCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const Pager& pager);
void readCheckpoint(const std::filesystem::path& path, const std::string& inputs,
                    const std::function<void(Archive&)>& list, const LoadContext& context);

}  // namespace terrazzo::train
