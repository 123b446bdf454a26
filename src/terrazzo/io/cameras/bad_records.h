// Leaves out a few bad records among many, such as a camera whose solution diverged, and names them.
#pragma once

#include <set>
#include <span>
#include <string>
#include <vector>

#include "terrazzo/core/error.h"

namespace terrazzo {

// Returns "2 WHAT: 'a', 'b'". A long list is cut short.
std::string listOfNames(std::string_view what, std::span<const std::string> names);

class BadRecords {
 public:
  // Returns what `readAll` does, which must pass each record to attempt(). If half of the records are bad, the fault is
  // the file's, so it is read again and the first Error is thrown from its place there.
  template <class ReadAll>
  auto readLeniently(std::string_view what, std::set<std::string>& warnings, const ReadAll& readAll) {
    auto records = readAll();
    if (names_.empty()) return records;
    isStrict_ = names_.size() >= goodCount_;
    if (isStrict_) return readAll();
    warnings.insert(listOfNames(std::string(what) + " are unusable, and are skipped", names_) + "; " + firstCause_);
    return records;
  }

  // Calls `read`. If that throws an Error, the record is noted under `name`.
  template <class Read>
  void attempt(const std::string& name, const Read& read) {
    try {
      read();
      ++goodCount_;
    } catch (const Error& error) {
      if (isStrict_) throw;
      if (names_.empty()) firstCause_ = error.what();
      names_.push_back(name);
    }
  }

  bool isStrict() const { return isStrict_; }
  const std::vector<std::string>& names() const { return names_; }

 private:
  bool isStrict_ = false;
  size_t goodCount_ = 0;
  std::vector<std::string> names_;
  std::string firstCause_;
};

}  // namespace terrazzo
