#include "cuda/runtime.h"

INLINE u64 lane_bits(bool mask) { return mask; }

#include "ifs.h"

MAPPED(draw, Ifs)
