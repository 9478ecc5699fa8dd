// What resample.h needs of a lane that takes a filter's taps one by one.
#pragma once

using Weight = float;
#include "mosaic/texel.h"

// Loaded as one, so that each part is converted to a float where it lies.
struct alignas(8) Halves {
  i16 parts[4];
};

// The channels of a pixel.
struct TexelSum {
  Rgba sum{{BIAS_TOTAL, BIAS_TOTAL, BIAS_TOTAL}, BIAS_TOTAL};

  template <int columns>
  INLINE void add(const i64* upper, const i64* lower, const Weight* weights) {
    const Quad<Weight>* const fours = reinterpret_cast<const Quad<Weight>*>(weights);
    const Quad<Weight> left = fours[0], right = fours[weight_slot(4) / 4];
    UNROLL for (int tap = 0; tap < 2 * columns; ++tap) {
      const Halves texel = reinterpret_cast<const Halves*>(tap % 2 ? lower : upper)[tap / 2];
      const float weight = (tap < 4 ? left : right).of[tap % 4];
      const auto plus = [&](int i, float total) {
        const i16 part = texel.parts[i];
        const float value = KEEPS_HIGHLIGHTS ? from_bits(u16(part) << SHORT_FLOAT_SHIFT) : part;
        return fma(value, weight, total);
      };
      sum = {{plus(0, sum.color.r), plus(1, sum.color.g), plus(2, sum.color.b)},
             plus(3, sum.alpha)};
    }
  }
};

template <class SumOf>
INLINE Rgba collect_texel_sums(SumOf sum_of) {
  return sum_of(0).sum;
}

struct Spilled {
  i32 value;

  INLINE u32 operator[](int) const { return value; }
};
