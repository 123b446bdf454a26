#pragma once

#include "terrazzo/core/error.h"

namespace terrazzo::cli {

// A mistake in the command line, not in a file: exit status 2.
class UsageError : public Error {
 public:
  using Error::Error;
};

// Runs `work`, and rethrows any Error from it as a UsageError.
template <class Work>
decltype(auto) blamingUsage(Work&& work) {
  try {
    return work();
  } catch (const Error& error) {
    throw UsageError(error.what());
  }
}

}  // namespace terrazzo::cli
