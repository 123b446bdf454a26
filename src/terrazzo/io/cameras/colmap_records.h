// The records of one file of a COLMAP model. Both encodings hold the same fields in the same order.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "terrazzo/io/cameras/camera_models.h"
#include "terrazzo/io/support/binary.h"
#include "terrazzo/io/support/text.h"

namespace terrazzo::colmap {

class BinaryRecords {
 public:
  explicit BinaryRecords(ByteView bytes) : rest_(bytes) {}

  template <class Read>
  void forEach(Read read) {
    for (auto left = take<uint64_t>(); left > 0; --left) read(*this);
  }

  template <class T>
  T take() {
    return takeValue<T>(rest_);
  }

  const CameraModel& takeModel() { return cameraModelNumbered(take<int32_t>()); }

  std::vector<double> takeParameters(const CameraModel& model) {
    std::vector<double> parameters(model.parameterCount());
    for (double& parameter : parameters) parameter = take<double>();
    return parameters;
  }

  std::string takeName() {
    const size_t length = std::ranges::find(rest_, 0) - rest_.begin();
    return std::string(asText(takeBytes(rest_, length + 1).first(length)));
  }

  void skipKeypoints() { skipList(2 * sizeof(double) + sizeof(uint64_t)); }
  void skipTrack() { skipList(2 * sizeof(uint32_t)); }

 private:
  void skipList(size_t itemBytes) {
    const auto count = take<uint64_t>();
    takeBytes(rest_, std::min<uint64_t>(count, rest_.size() + 1) * itemBytes);
  }

  ByteView rest_;
};

class TextRecords {
 public:
  explicit TextRecords(ByteView bytes) : text_(bytes), rest_(text_.view()) {}

  template <class Read>
  void forEach(Read read) {
    while (!rest_.empty()) {
      advance();
      if (line_.empty() || line_.starts_with('#')) continue;
      try {
        read(*this);
      } catch (const Error& error) {
        throw Error(fmt::format("line {}: {}", lineNumber_, error.what()));
      }
    }
  }

  template <class T>
  T take() {
    const std::string_view word = takeWord(line_);
    if (word.empty()) throw Error("has too few values");
    if constexpr (std::is_floating_point_v<T>) {
      if (const auto number = parseNumber(word)) return *number;
      throw Error(excerpt(word) + " is not a number");
    } else {
      if (const auto number = parseInteger(word); number && std::in_range<T>(*number)) return static_cast<T>(*number);
      throw Error(fmt::format("{} is not a whole number from 0 to {}", excerpt(word), std::numeric_limits<T>::max()));
    }
  }

  const CameraModel& takeModel() { return cameraModelNamed(takeWord(line_)); }

  std::vector<double> takeParameters(const CameraModel& /*model*/) {
    std::vector<double> parameters;
    while (!trim(line_).empty()) parameters.push_back(take<double>());
    return parameters;
  }

  std::string takeName() {
    if (trim(line_).empty()) throw Error("has no image name");
    return std::string(trim(line_));
  }

  // Each image's line is followed by a line of keypoints, but files that are written by hand often lack it when it is
  // empty.
  void skipKeypoints() {
    std::string_view ahead = rest_;
    std::string_view next = takeLine(ahead);
    size_t words = 0;
    std::string_view last;
    for (std::string_view word = takeWord(next); !word.empty(); word = takeWord(next), ++words) last = word;
    if (words % 3 == 0 && parseNumber(last)) advance();
  }

  void skipTrack() {}

 private:
  void advance() {
    line_ = trim(takeLine(rest_));
    ++lineNumber_;
  }

  DecodedText text_;
  std::string_view rest_;
  std::string_view line_;
  size_t lineNumber_ = 0;
};

}  // namespace terrazzo::colmap
