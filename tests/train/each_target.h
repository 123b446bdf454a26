// Runs a test once with each instruction set that this processor has.
#pragma once

#include <gtest/gtest.h>

#include "support/processors.h"
#include "terrazzo/core/simd.h"

namespace terrazzo::test {

template <class Check>
void onEachSimdTarget(Check check) {
  for (const std::string& target : simdTargets()) {
    SCOPED_TRACE(target);
    useSimdTarget(target);
    check();
  }
  useSimdTarget(simdTargets().front());
}

template <class Check>
void onEachTargetOf(Processor processor, Check check) {
  if (processor == Processor::Gpu) return check();
  onEachSimdTarget(check);
}

}  // namespace terrazzo::test
