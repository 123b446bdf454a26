// Without `rebuilt`, copies a table's excerpt out of it. With it, makes the new table of an excerpt that densification
// has changed: each row takes what the excerpt lacks from the row that it came from. A thread takes one row.
#version 460
#include "terrazzo/render/gpu/glsl/kernel.glsl"
#include "terrazzo/train/gpu/layout.h"
#include "terrazzo/train/methods/constants.h"
#include "terrazzo/train/gpu/splats/table.glsl"

TERRAZZO_CALL(ExcerptCall);

const uint kMomentColumns = kMeanWeightColumn - kMeanColumns;

uint columnInTable(uint inExcerpt) { return inExcerpt < kMeanColumns ? inExcerpt : inExcerpt + kMomentColumns; }

void extract(uint row) {
  const uint last = call.excerpt.columns - 1;
  for (uint column = 0; column < last; ++column)
    call.excerpt.values.at[cellOf(call.excerpt, row, column)] = valueAt(call.table, row, columnInTable(column));
  Uints(call.excerpt.values).at[cellOf(call.excerpt, row, last)] = row;
}

// The lanes after the last row become zero, as on the host.
void rebuild(uint row) {
  const uint last = call.excerpt.columns - 1;
  const bool exists = row < call.excerpt.rows;
  const uint source = exists ? Uints(call.excerpt.values).at[cellOf(call.excerpt, row, last)] : 0;
  const bool hasMoments = valueAt(call.excerpt, row, kMeanWeightColumn - kMomentColumns) != 0;
  for (uint column = 0; column < call.table.columns; ++column) {
    float value;
    if (column >= columnInTable(last)) {
      value = valueAt(call.table, source, column);
    } else if (column - kMeanColumns < kMomentColumns) {
      value = hasMoments ? valueAt(call.table, source, column) : 0;
    } else {
      value = valueAt(call.excerpt, row, column < kMeanColumns ? column : column - kMomentColumns);
    }
    call.rebuilt.values.at[cellOf(call.rebuilt, row, column)] = exists ? value : 0;
  }
}

void main() {
  const uint row = blockIndex() * kThreads + threadIndex();
  if (row / kGroupSize >= divideUp(call.excerpt.rows, kGroupSize)) return;
  if (isNull(call.rebuilt.values)) {
    extract(row);
  } else {
    rebuild(row);
  }
}
