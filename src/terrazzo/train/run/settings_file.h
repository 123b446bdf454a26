// Reads and writes a run's settings.json.
#pragma once

#include "terrazzo/io/file.h"
#include "terrazzo/train/settings.h"

namespace terrazzo::train {

inline constexpr int kSettingsFileVersion = 1;

// These throw FileError.
void saveSettings(const std::filesystem::path& path, const TrainSettings& settings);
TrainSettings readSettings(const std::filesystem::path& path, const LoadContext& context = {});

// Returns the file's settings. Each of `given` must equal the file's, or be left at its default.
TrainSettings settingsToResume(const std::filesystem::path& path, const TrainSettings& given,
                               const LoadContext& context);

}  // namespace terrazzo::train
