// PTX's float64 instructions in integers, for a device that has none. They round to nearest, as
// IEEE 754 does, and flush subnormal numbers to zero, on which no kernel depends.

// Called, not inlined, or a kernel would take minutes to compile.
#define CALLED static __attribute__((noinline))

#define SIGN 0x8000000000000000ul
#define INFINITE 0x7ff0000000000000ul
#define NOT_A_NUMBER 0x7ff8000000000000ul
#define SMALLEST 0x0010000000000000ul
#define ONE 0x3ff0000000000000ul

static bool is_nan(ulong a) { return (a & ~SIGN) > INFINITE; }
static bool is_infinite(ulong a) { return (a & ~SIGN) == INFINITE; }
static bool is_zero(ulong a) { return !(a & INFINITE); }

// A finite number other than 0 is significand * 2^exponent, with a significand of 53 bits.
static ulong significand(ulong a) { return (a & (SMALLEST - 1)) | SMALLEST; }
static int exponent(ulong a) { return (int)(a >> 52 & 0x7ff) - 1075; }

// The lowest bit is sticky: it is set if any bit was lost, which is all that rounding needs.
static ulong shifted_down(ulong a, int count) {
  return count > 63 ? a != 0 : a >> count | ((a & ((1ul << count) - 1)) != 0);
}

// The same for 128 bits, of which x holds the lower half.
static ulong2 wide_shifted_down(ulong2 a, int count) {
  if (count > 63) return (ulong2)(shifted_down(a.y, count - 64) | (a.x != 0), 0);
  return (ulong2)(shifted_down(a.x, count) | a.y << 1 << (63 - count), a.y >> count);
}

static ulong2 wide_sum(ulong2 a, ulong2 b) {
  const ulong low = a.x + b.x;
  return (ulong2)(low, a.y + b.y + (low < a.x));
}

static ulong2 wide_negated(ulong2 a) { return (ulong2)(-a.x, ~a.y + !a.x); }

// The bits of whole * 2^scale, in a format with so many digits after the point.
static ulong rounded_to(int digits, int bias, ulong whole, int scale) {
  const int zeros = clz(whole), field = scale + 63 - zeros + bias;
  const ulong top = whole << zeros, kept = top >> (63 - digits), rest = top << (digits + 1);
  // The leading 1 adds itself to the exponent's field, as does a carry.
  const long bits = (long)((ulong)(clamp(field, -1, 2 * bias + 1) - 1) << digits) +
                    (long)(kept + ((rest | (kept & 1)) > SIGN));
  if (!whole || field < 0) return 0;
  if (field > 2 * bias) return (ulong)(2 * bias + 1) << digits;
  return bits >> digits ? bits : 0;
}

static ulong rounded(ulong whole, int scale) { return rounded_to(52, 1023, whole, scale); }

CALLED ulong add_f64(ulong a, ulong b) {
  const bool is_larger = (a & ~SIGN) >= (b & ~SIGN), cancels = (a ^ b) & SIGN;
  const ulong large = is_larger ? a : b, small = is_larger ? b : a;
  if (is_nan(large) || (is_infinite(small) && cancels)) return NOT_A_NUMBER;
  if (is_zero(large)) return a & b & SIGN;
  if (is_infinite(large) || is_zero(small)) return large;
  const ulong x = significand(large) << 10;
  const ulong y = shifted_down(significand(small) << 10, exponent(large) - exponent(small));
  const ulong sum = cancels ? x - y : x + y;
  return sum ? (large & SIGN) | rounded(sum, exponent(large) - 10) : 0;
}

CALLED ulong mul_f64(ulong a, ulong b) {
  const ulong sign = (a ^ b) & SIGN;
  const bool has_zero = is_zero(a) || is_zero(b), overflows = is_infinite(a) || is_infinite(b);
  if (is_nan(a) || is_nan(b) || (has_zero && overflows)) return NOT_A_NUMBER;
  if (has_zero || overflows) return sign | (overflows ? INFINITE : 0);
  const ulong x = significand(a) << 11, y = significand(b) << 11;
  return sign | rounded(mul_hi(x, y) | (x * y != 0), exponent(a) + exponent(b) + 42);
}

CALLED ulong fma_f64(ulong a, ulong b, ulong c) {
  const bool is_special = (a & INFINITE) == INFINITE || (b & INFINITE) == INFINITE;
  if (is_special || is_zero(a) || is_zero(b)) return add_f64(mul_f64(a, b), c);
  if (is_zero(c)) return mul_f64(a, b);
  if ((c & INFINITE) == INFINITE) return c;

  // Both terms are below 2^126, and have zeros to spare at the bottom.
  const ulong x = significand(a) << 10, y = significand(b) << 10;
  const int product_scale = exponent(a) + exponent(b) - 20, addend_scale = exponent(c) - 73;
  const int scale = max(product_scale, addend_scale);
  const ulong2 product = wide_shifted_down((ulong2)(x * y, mul_hi(x, y)), scale - product_scale);
  const ulong2 addend = wide_shifted_down((ulong2)(0, significand(c) << 9), scale - addend_scale);
  const ulong2 sum = wide_sum(product, (a ^ b ^ c) & SIGN ? wide_negated(addend) : addend);
  if (!(sum.x | sum.y)) return 0;
  const ulong2 size = sum.y & SIGN ? wide_negated(sum) : sum;
  const int excess = 64 - clz(size.y);
  return ((a ^ b ^ sum.y) & SIGN) | rounded(wide_shifted_down(size, excess).x, scale + excess);
}

// Long division, a bit at a time.
CALLED ulong div_f64(ulong a, ulong b) {
  const ulong sign = (a ^ b) & SIGN;
  const bool overflows = is_infinite(a) || is_zero(b), vanishes = is_zero(a) || is_infinite(b);
  if (is_nan(a) || is_nan(b) || (overflows && vanishes)) return NOT_A_NUMBER;
  if (overflows || vanishes) return sign | (overflows ? INFINITE : 0);
  const ulong divisor = significand(b);
  ulong rest = significand(a), quotient = 0;
  _Pragma("unroll 1") for (int bit = 0; bit < 56; ++bit) {
    const bool fits = rest >= divisor;
    quotient = quotient << 1 | fits;
    rest = (fits ? rest - divisor : rest) << 1;
  }
  return sign | rounded(quotient | (rest != 0), exponent(a) - exponent(b) - 55);
}

// Each bit of the root takes two more of the number's.
CALLED ulong sqrt_f64(ulong a) {
  if (is_zero(a)) return a & SIGN;
  if (a >= INFINITE) return a == INFINITE ? a : NOT_A_NUMBER;
  const int odd = exponent(a) & 1;
  ulong digits = significand(a) << (10 + odd), rest = 0, root = 0;
  _Pragma("unroll 1") for (int bit = 0; bit < 56; ++bit, digits <<= 2) {
    rest = rest << 2 | digits >> 62;
    const ulong trial = root << 2 | 1;
    root = root << 1 | (rest >= trial);
    rest -= rest >= trial ? trial : 0;
  }
  return rounded(root | (rest != 0), (exponent(a) - odd) / 2 - 29);
}

// An integer that sorts as the number does.
static long rank(ulong a) { return is_zero(a) ? 0 : a & SIGN ? -(long)(a & ~SIGN) : (long)a; }
static bool are_numbers(ulong a, ulong b) { return max(a & ~SIGN, b & ~SIGN) <= INFINITE; }

CALLED bool equal_f64(ulong a, ulong b) { return are_numbers(a, b) & (rank(a) == rank(b)); }
CALLED bool less_f64(ulong a, ulong b) { return are_numbers(a, b) & (rank(a) < rank(b)); }
CALLED bool at_most_f64(ulong a, ulong b) { return are_numbers(a, b) & (rank(a) <= rank(b)); }
CALLED ulong min_f64(ulong a, ulong b) { return is_nan(b) || less_f64(a, b) ? a : b; }
CALLED ulong max_f64(ulong a, ulong b) { return is_nan(b) || less_f64(b, a) ? a : b; }
#define sub_f64(a, b) add_f64(a, (b) ^ SIGN)

CALLED ulong f64_from_u64(ulong a) { return rounded(a, 0); }
CALLED ulong f64_from_s64(long a) { return (a & SIGN) | rounded(abs(a), 0); }

CALLED ulong f64_from_f32(uint a) {
  const ulong sign = (ulong)(a >> 31) << 63, size = (ulong)(a & 0x7fffffff) << 29;
  const uint field = a >> 23 & 0xff;
  return sign | (field == 0 ? 0 : field == 0xff ? size | INFINITE : size + ((1023ul - 127) << 52));
}

CALLED uint f32_from_f64(ulong a) {
  if (is_nan(a)) return 0x7fc00000;
  return (uint)(a >> 63 << 31 | rounded_to(23, 127, significand(a), exponent(a)));
}

// Toward zero, and no further than a long goes.
CALLED long s64_from_f64(ulong a) {
  if (is_nan(a) || (a & ~SIGN) < ONE) return 0;
  if (exponent(a) > 10) return a & SIGN ? LONG_MIN : LONG_MAX;
  const long size = significand(a) << 10 >> (10 - exponent(a));
  return a & SIGN ? -size : size;
}
