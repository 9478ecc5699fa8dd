// Fixed-point numbers of n limbs, in two's complement, least significant first. The top limb is
// the integer part. `Size` is an int, or Exactly<n>: then every loop unrolls into registers.
#pragma once
#include "cpu/runtime.h"

using u128 = unsigned __int128;

template <int n>
struct Exactly {
  constexpr operator int() const { return n; }
};

template <class Size>
INLINE u64 sign_mask(const u64* a, Size n) {
  return i64(a[n - 1]) >> 63;
}

template <class Size>
INLINE void copy_limbs(u64* to, const u64* from, Size n) {
  _Pragma("unroll 8") for (int i = 0; i < n; ++i) to[i] = from[i];
}

// Returns the carry.
template <class Size>
INLINE u64 add_limbs(u64* sum, const u64* a, const u64* b, Size n) {
  u64 carry = 0;
  _Pragma("unroll 8") for (int i = 0; i < n; ++i) {
    sum[i] = __builtin_addcll(a[i], b[i], carry, &carry);
  }
  return carry;
}

// a - (b & mask).
template <class Size>
INLINE void subtract_limbs(u64* difference, const u64* a, const u64* b, Size n, u64 mask = ~0ull) {
  u64 borrow = 0;
  _Pragma("unroll 8") for (int i = 0; i < n; ++i) {
    difference[i] = __builtin_subcll(a[i], b[i] & mask, borrow, &borrow);
  }
}

template <class Size>
INLINE void negate_if(u64* a, Size n, u64 mask) {
  u64 carry = mask & 1;
  _Pragma("unroll 8") for (int i = 0; i < n; ++i) {
    a[i] = __builtin_addcll(a[i] ^ mask, 0, carry, &carry);
  }
}

// A column of a long multiplication: the sum of some products of two limbs.
struct Column {
  u128 low = 0;
  u64 high = 0;

  INLINE void add_product(u64 a, u64 b) { high += __builtin_add_overflow(low, u128(a) * b, &low); }

  // Leaves the carry, for the next column.
  INLINE u64 take_limb() {
    const u64 limb = u64(low);
    low = low >> 64 | u128(high) << 64;
    high = 0;
    return limb;
  }
};

// Products of few limbs. Leaving out the low columns costs at most n units of the last limb.
template <int n>
struct ShortArithmetic {
  static constexpr Exactly<n> size{};
  u64 room[6][n];

  INLINE u64* temporary(int index) { return room[index]; }
  INLINE static void add(u64* sum, const u64* a, const u64* b) { add_limbs(sum, a, b, size); }
  INLINE static void subtract(u64* to, const u64* a, const u64* b) {
    subtract_limbs(to, a, b, size);
  }

  INLINE static void multiply(u64* product, const u64* a, const u64* b) {
    Column column;
    UNROLL for (int k = n - 2; k < 2 * n - 1; ++k) {
      UNROLL for (int i = 0; i < n; ++i) {
        if (k - i >= 0 && k - i < n) column.add_product(a[i], b[k - i]);
      }
      const u64 limb = column.take_limb();
      if (k >= n - 1) product[k - n + 1] = limb;
    }
    // So far a negative factor has counted as 2^64 more than it is.
    subtract_limbs(product + 1, product + 1, b, n - 1, sign_mask(a, n));
    subtract_limbs(product + 1, product + 1, a, n - 1, sign_mask(b, n));
  }

  INLINE void multiply_both(u64* p, const u64* a, const u64* b, u64* q, const u64* c,
                            const u64* d) {
    multiply(p, a, b);
    multiply(q, c, d);
  }
};
