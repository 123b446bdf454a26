// A LaneTable in the GPU's memory.
#pragma once

#include "terrazzo/render/gpu/gpu.h"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/lane_table.h"

namespace terrazzo::train {

// Each function throws DeviceError.
class DeviceTable {
 public:
  DeviceTable() = default;
  DeviceTable(const LaneTable& table, gpu::Gpu& gpu);

  void download(LaneTable& table, gpu::Gpu& gpu) const;

  // Runs a change that Learner::editShapes() allows. Only the columns that it may read go to the host and back, which
  // is a fifth of them. `scratch` has the table's columns, and ends with its new number of rows.
  void editShapes(const std::function<void(LaneTable&)>& change, size_t firstSh, LaneTable& scratch, gpu::Gpu& gpu);

  gpu::TableData data() const { return {memory_.address, rows_, columns_}; }
  const gpu::Memory& memory() const { return memory_; }

 private:
  DeviceTable(size_t rows, size_t columns, gpu::Gpu& gpu);

  // `columns` gives the column of `table` for each of its own.
  void write(const LaneTable& table, std::span<const size_t> columns, gpu::Gpu& gpu) const;
  void read(LaneTable& table, std::span<const size_t> columns, gpu::Gpu& gpu) const;

  gpu::Memory memory_;
  uint32_t rows_ = 0;
  uint32_t columns_ = 0;
};

}  // namespace terrazzo::train
