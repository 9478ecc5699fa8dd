// How a thread's sample has ended.
#pragma once
#include "cuda/runtime.h"
#include "interior.h"

constexpr i64 UNDER_WAY = -3;

struct Outcome {
  i64 n;  // The iteration number of `last_inside`, or UNDER_WAY, RAN_OUT or PROVED_INTERIOR.
  Point<Real> last_inside;
};
