// Flushes denormal floats to zero while a kernel runs.
#pragma once

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

namespace terrazzo::cpu {

// While it lives, this thread treats denormal floats as zero. On x86 they cost a hundred cycles each, and a
// transmittance that keeps falling becomes denormal.
class NoDenormals {
 public:
  NoDenormals(const NoDenormals&) = delete;
  NoDenormals& operator=(const NoDenormals&) = delete;

#if defined(__SSE2__)
  NoDenormals() : saved_(_mm_getcsr()) { _mm_setcsr(saved_ | kFlushInputsAndResults); }
  ~NoDenormals() { _mm_setcsr(saved_); }

 private:
  static constexpr unsigned kFlushInputsAndResults = 0x8040;
  unsigned saved_;
#else
  NoDenormals() {}
#endif
};

}  // namespace terrazzo::cpu
