#include "terrazzo/io/formats/ply/writer.h"

#include <algorithm>

#include "terrazzo/core/parallel.h"

namespace terrazzo::ply {

void writeRecords(OutputFile& file, size_t count, size_t size, const std::function<void(size_t, Cursor)>& fill) {
  constexpr size_t kRecordsPerWrite = 16384;
  constexpr size_t kRecordsPerTask = 1024;
  Bytes buffer;
  for (size_t first = 0; first < count; first += kRecordsPerWrite) {
    const size_t records = std::min(kRecordsPerWrite, count - first);
    buffer.resize(records * size);
    parallelRanges(records, kRecordsPerTask, [&](size_t begin, size_t end) {
      for (size_t record = begin; record < end; ++record) fill(first + record, Cursor(&buffer[record * size]));
    });
    file.write(buffer);
  }
}

}  // namespace terrazzo::ply
