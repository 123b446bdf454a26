#include "terrazzo/train/gpu/splats/device_table.h"

#include <fmt/format.h>

#include <cstring>
#include <numeric>

#include "terrazzo/core/parallel.h"
#include "terrazzo/render/gpu/recorder.h"
#include "terrazzo/train/methods/splats/columns.h"

namespace terrazzo::train {
namespace {

std::vector<size_t> firstColumns(size_t count) {
  std::vector<size_t> columns(count);
  std::iota(columns.begin(), columns.end(), 0);
  return columns;
}

// The first column of SH carries each row's index.
std::vector<size_t> excerptColumns(size_t firstSh) {
  std::vector<size_t> columns = firstColumns(firstSh + 1);
  columns.erase(columns.begin() + splat::kMeans, columns.begin() + splat::kMeanWeight);
  return columns;
}

// Calls visit(group, column, bytes) for the lanes of each column in a piece of whole groups.
template <class Visit>
gpu::Gpu::PieceVisitor forEachColumn(std::span<const size_t> columns, Visit visit) {
  constexpr size_t kColumnsPerTask = 4096;
  return [columns, visit](size_t offset, std::span<std::byte> piece) {
    const size_t groupBytes = columns.size() * sizeof(FloatLanes);
    parallelRanges(piece.size() / groupBytes, kColumnsPerTask / columns.size(), [&](size_t begin, size_t end) {
      for (size_t group = begin; group < end; ++group) {
        for (size_t nth = 0; nth < columns.size(); ++nth)
          visit(offset / groupBytes + group, columns[nth], &piece[group * groupBytes + nth * sizeof(FloatLanes)]);
      }
    });
  };
}

void moveExcerpt(const gpu::ExcerptCall& call, gpu::Gpu& gpu) {
  const std::unique_ptr<gpu::Commands> commands = gpu.createCommands();
  commands->begin();
  commands->dispatch({"move_excerpt"}, 0, std::as_bytes(std::span(&call, 1)),
                     gpu::workgroupsFor(groupsFor(call.excerpt.rows) * kLanes, gpu.pipelines().usualThreads()));
  commands->submit();
  commands->wait();
}

}  // namespace

DeviceTable::DeviceTable(size_t rows, size_t columns, gpu::Gpu& gpu)
    : memory_(gpu.memory().onDevice(groupsFor(rows) * columns * sizeof(FloatLanes),
                                    fmt::format("training {} splats", rows))),
      rows_(static_cast<uint32_t>(rows)),
      columns_(static_cast<uint32_t>(columns)) {}

DeviceTable::DeviceTable(const LaneTable& table, gpu::Gpu& gpu) : DeviceTable(table.rows(), table.columns(), gpu) {
  write(table, firstColumns(columns_), gpu);
}

void DeviceTable::write(const LaneTable& table, std::span<const size_t> columns, gpu::Gpu& gpu) const {
  const auto copy = [&](size_t group, size_t column, std::byte* to) {
    std::memcpy(to, &table.group(group)[column], sizeof(FloatLanes));
  };
  gpu.write(memory_, forEachColumn(columns, copy), columns_ * sizeof(FloatLanes));
}

void DeviceTable::read(LaneTable& table, std::span<const size_t> columns, gpu::Gpu& gpu) const {
  table.resize(rows_);
  const auto copy = [&](size_t group, size_t column, const std::byte* from) {
    std::memcpy(&table.group(group)[column], from, sizeof(FloatLanes));
  };
  gpu.read(memory_, forEachColumn(columns, copy), columns_ * sizeof(FloatLanes));
}

void DeviceTable::download(LaneTable& table, gpu::Gpu& gpu) const {
  table.moveAllColumns();
  read(table, firstColumns(columns_), gpu);
}

void DeviceTable::editShapes(const std::function<void(LaneTable&)>& change, size_t firstSh, LaneTable& scratch,
                             gpu::Gpu& gpu) {
  const std::vector<size_t> columns = excerptColumns(firstSh);
  {
    const DeviceTable before(rows_, columns.size(), gpu);
    moveExcerpt({.table = data(), .excerpt = before.data()}, gpu);
    before.read(scratch, columns, gpu);
  }
  scratch.moveOnly(columns);
  change(scratch);
  const DeviceTable after(scratch.rows(), columns.size(), gpu);
  after.write(scratch, columns, gpu);
  DeviceTable rebuilt(scratch.rows(), columns_, gpu);
  moveExcerpt({data(), after.data(), rebuilt.data()}, gpu);
  *this = std::move(rebuilt);
}

}  // namespace terrazzo::train
