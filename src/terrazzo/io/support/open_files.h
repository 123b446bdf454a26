// The files that the process has mapped or is writing, for a signal handler that is about to end it.
#pragma once

#include <filesystem>

#include "terrazzo/io/file.h"

namespace terrazzo::open_files {

void addMapped(ByteView mapping, const std::filesystem::path& path);
void addUnfinished(const OutputFile* file, const std::filesystem::path& temporary);

// `key` is the start of a mapping, or an OutputFile.
void forget(const void* key);

// The functions below are safe in a signal handler. They freeze the list, so the process must then end.

// Returns the path of the file that is mapped at `address`, or null.
const char* mappedAt(const void* address);

void removeUnfinished();

}  // namespace terrazzo::open_files
