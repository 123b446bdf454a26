// Assertions on errors, vectors and matrices.
#pragma once

#include <gmock/gmock.h>

#include <string>

#include "terrazzo/core/error.h"
#include "terrazzo/core/maths.h"

namespace terrazzo::test {

// What the Error thrown by `work` says; "no error" if there is none.
template <class Work>
std::string errorOf(Work&& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

// The distance between two vectors or matrices, as the root of their summed squared differences.
inline double gap(const Vec3d& a, const Vec3d& b) { return glm::distance(a, b); }
inline double gap(const Mat3d& a, const Mat3d& b) {
  return glm::length(Vec3d(gap(a[0], b[0]), gap(a[1], b[1]), gap(a[2], b[2])));
}

}  // namespace terrazzo::test
