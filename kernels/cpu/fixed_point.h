// The formula's step in fixed point, and the rounding of its result.
#pragma once
#include "cpu/limbs.h"
#include "cpu/rounded.h"

template <int bits, class Size>
INLINE void fold_limbs(u64* a, Size n) {
  if (bits) negate_if(a, n, (bits & FOLD_ABS ? sign_mask(a, n) : 0) ^ -u64(bits / FOLD_NEGATE));
}

// z^n, in the arithmetic's temporary.
template <int n, class Arithmetic>
INLINE FixedPoint raise_fixed(Arithmetic& math, FixedPoint z) {
  if constexpr (n == 1) {
    return z;
  } else if constexpr (n % 2 == 0) {
    math.square(math.temporary(), raise_fixed<n / 2>(math, z));
  } else {
    math.multiply(math.temporary(), raise_fixed<n - 1>(math, z), z);
  }
  return math.temporary();
}

template <class Arithmetic>
INLINE void fixed_step(Arithmetic& math, FixedPoint z, FixedPoint c) {
  fold_limbs<FOLD_X>(z.x, math.size);
  fold_limbs<FOLD_Y>(z.y, math.size);
  const FixedPoint raised = raise_fixed<POWER>(math, z);
  math.add(z.x, raised.x, c.x);
  math.add(z.y, raised.y, c.y);
}

// For a number below 2^15. Besides the final rounding, the error is below 2^-111.
INLINE double leading_part(const u64* a, int n) {
  const u64 whole = a[n - 1], high = a[n - 2], low = a[n - 3];
  const i64 first = whole << 48 | high >> 16, second = (high & 0xffff) << 47 | low >> 17;
  return double(first) * 0x1p-48 + double(second) * 0x1p-111;
}

// Any number to 53 bits, as a mantissa in [0.5, 1) or zero.
__attribute__((noinline)) double round_limbs(const u64* a, int n, i32& exponent) {
  const u64 sign = sign_mask(a, n);
  int top = n - 1;
  while (top > 0 && a[top] == sign) --top;
  // A negative number's bits are inverted: its magnitude is one unit of the last of them more.
  const double below = top ? double(a[top - 1] ^ sign) + (sign & 1) : 0;
  const double size = double(a[top] ^ sign) + (top ? below * 0x1p-64 : sign & 1);
  exponent = size ? 64 * (top - n + 1) + int(exponent_of(size)) + 1 : 0;
  return size ? mantissa_of(size) * (sign ? -0.5 : 0.5) : 0;
}
