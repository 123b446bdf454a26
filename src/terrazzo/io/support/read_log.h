// A record of the files that the process reads, by which a later one can tell whether a result is out of date.
#pragma once

#include <cstdint>
#include <filesystem>

namespace terrazzo {

// From now on, each file that is opened appends "BYTES NANOSECONDS PATH" and a zero byte to `log`, once. The time is
// that of its last change, and the path is absolute. Throws FileError.
void logReadsTo(const std::filesystem::path& log);

// InputFile calls this.
void noteRead(const std::filesystem::path& file, uint64_t bytes, int64_t changedAt);

}  // namespace terrazzo
