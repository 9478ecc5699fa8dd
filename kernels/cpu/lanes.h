// The CPU prelude: a value is INTERLEAVE native vectors, so that one's latency hides behind the
// rest.
#pragma once
#include "math/types.h"

// The compiler's options have it inline whatever it may. Left to that, it simplifies each function
// first, which saves the largest program a third of its time to compile, and costs the others some.
#ifdef INLINES_LATE
#define INLINED
#else
#define INLINED __attribute__((always_inline))  // For a lambda.
#endif
#define INLINE inline INLINED
#define OUTLINED __attribute__((noinline))  // Too large to compile more than once.
#define UNROLL _Pragma("unroll")
#define NO_UNROLL _Pragma("nounroll")

// Whether `fma` rounds only once.
#if defined(__FMA__) || defined(__aarch64__)
#define HAS_FMA 1
#else
#define HAS_FMA 0
#endif

#define SCALAR_OPERATIONS(T)                                                  \
  INLINE T fma(T a, T b, T c) { return a * b + c; }                           \
  INLINE T min(T a, T b) { return a < b ? a : b; }                            \
  INLINE T max(T a, T b) { return a > b ? a : b; }                            \
  INLINE T abs(T a) { return __builtin_elementwise_abs(a); }                  \
  INLINE T sqrt(T a) { return __builtin_elementwise_sqrt(a); }                \
  INLINE auto as_bits(T a) { return __builtin_bit_cast(Layout<T>::Bits, a); } \
  INLINE T from_bits(Layout<T>::Bits a) { return __builtin_bit_cast(T, a); }
SCALAR_OPERATIONS(float)
SCALAR_OPERATIONS(double)
INLINE i32 min(i32 a, i32 b) { return a < b ? a : b; }
INLINE i32 max(i32 a, i32 b) { return a > b ? a : b; }
INLINE i64 max(i64 a, i64 b) { return a > b ? a : b; }
INLINE int trailing_zeros(u64 bits) { return __builtin_ctzll(bits); }

#include "math/scalar.h"

#if defined(__AVX512F__) && !defined(AT_MOST_EIGHT_LANES)
constexpr int VECTOR_BYTES = 64;
#elif defined(__AVX__) || defined(__aarch64__)  // NEON has registers enough for pairs of vectors.
constexpr int VECTOR_BYTES = 32;
#else
constexpr int VECTOR_BYTES = 16;
#endif

constexpr int PART = VECTOR_BYTES / sizeof(real);
constexpr int WIDTH = PART * INTERLEAVE;

template <class T>
using Part = T __attribute__((ext_vector_type(PART)));

template <int bytes>
struct Signed {
  using Type = i32;
};
template <>
struct Signed<8> {
  using Type = i64;
};

// A statement for each part i. Written out: loops here would triple the time to compile.
#define IN_PART(index, ...) \
  if constexpr (constexpr int i = index % INTERLEAVE; index < INTERLEAVE) __VA_ARGS__
#define IN_LATER_PARTS(...) \
  IN_PART(1, __VA_ARGS__);  \
  IN_PART(2, __VA_ARGS__);  \
  IN_PART(3, __VA_ARGS__);  \
  IN_PART(4, __VA_ARGS__);  \
  IN_PART(5, __VA_ARGS__)
#define IN_PARTS(...)      \
  IN_PART(0, __VA_ARGS__); \
  IN_LATER_PARTS(__VA_ARGS__)
static_assert(INTERLEAVE <= 6);

#define EACH_PART(Result, ...)            \
  Result result;                          \
  IN_PARTS(result.part[i] = __VA_ARGS__); \
  return result

// Every bit of a lane is set where the mask holds.
template <class Integer>
struct Flags {
  Part<Integer> part[INTERLEAVE];

  Flags() = default;
  INLINE explicit Flags(bool value) { IN_PARTS(part[i] = -Integer(value)); }
  INLINE friend Flags operator&&(Flags a, Flags b) { EACH_PART(Flags, a.part[i] & b.part[i]); }
  INLINE friend Flags operator||(Flags a, Flags b) { EACH_PART(Flags, a.part[i] | b.part[i]); }
  INLINE friend Flags operator!(Flags a) { EACH_PART(Flags, ~a.part[i]); }
};

#define ARITHMETIC(op) \
  INLINE friend Lanes operator op(Lanes a, Lanes b) { EACH_PART(Lanes, a.part[i] op b.part[i]); }
#define COMPARISON(op)                                      \
  INLINE friend Mask operator op(Lanes a, Lanes b) {        \
    EACH_PART(Mask, Part<Integer>(a.part[i] op b.part[i])); \
  }

template <class T>
struct Lanes {
  using Integer = typename Signed<sizeof(T)>::Type;
  using Mask = Flags<Integer>;
  Part<T> part[INTERLEAVE];

  Lanes() = default;
  INLINE Lanes(T value) { IN_PARTS(part[i] = value); }
  INLINE T& operator[](int lane) { return reinterpret_cast<T*>(part)[lane]; }
  INLINE T operator[](int lane) const { return reinterpret_cast<const T*>(part)[lane]; }

  // clang-format off
  ARITHMETIC(+) ARITHMETIC(-) ARITHMETIC(*) ARITHMETIC(/) ARITHMETIC(%)
  ARITHMETIC(&) ARITHMETIC(|) ARITHMETIC(^) ARITHMETIC(<<) ARITHMETIC(>>)
  COMPARISON(<) COMPARISON(<=) COMPARISON(>) COMPARISON(>=) COMPARISON(==)
  INLINE friend Lanes operator-(Lanes a) { EACH_PART(Lanes, -a.part[i]); }
  // clang-format on

  INLINE friend Lanes fma(Lanes a, Lanes b, Lanes c) {
    EACH_PART(Lanes, a.part[i] * b.part[i] + c.part[i]);
  }
  INLINE friend Lanes min(Lanes a, Lanes b) {
    EACH_PART(Lanes, a.part[i] < b.part[i] ? a.part[i] : b.part[i]);
  }
  INLINE friend Lanes max(Lanes a, Lanes b) {
    EACH_PART(Lanes, a.part[i] > b.part[i] ? a.part[i] : b.part[i]);
  }
  INLINE friend Lanes abs(Lanes a) { EACH_PART(Lanes, __builtin_elementwise_abs(a.part[i])); }
  INLINE friend Lanes sqrt(Lanes a) { EACH_PART(Lanes, __builtin_elementwise_sqrt(a.part[i])); }
};

template <class T>
struct ElementOf<Lanes<T>> {
  using Type = T;
};

template <class T>
using MaskOf = typename Lanes<T>::Mask;

// The mask may come from a comparison of lanes of another size.
template <class I, class T>
INLINE Lanes<T> select(Flags<I> mask, Lanes<T> yes, Lanes<T> no) {
  using Fitted = Part<typename Lanes<T>::Integer>;
  EACH_PART(Lanes<T>, __builtin_convertvector(mask.part[i], Fitted) < 0 ? yes.part[i] : no.part[i]);
}

template <class I>
INLINE u64 part_bits(Part<I> part) {
#if defined(__AVX__) && !defined(__AVX512F__)
  // Left to itself, the compiler often takes six instructions for this one.
  if constexpr (sizeof part == 32) {
    using Doubles = double __attribute__((vector_size(32)));
    using Floats = float __attribute__((vector_size(32)));
    return sizeof(I) == 8 ? __builtin_ia32_movmskpd256(Doubles(part))
                          : __builtin_ia32_movmskps256(Floats(part));
  }
#endif
  using Packed = bool __attribute__((ext_vector_type(PART)));
  const Packed packed = __builtin_convertvector(part < 0, Packed);
  u16 bits = 0;
  __builtin_memcpy(&bits, &packed, sizeof packed);
  return bits & ((1u << PART) - 1);
}

// Bit i tells whether the mask holds in lane i.
template <class I>
INLINE u64 lane_bits(Flags<I> mask) {
  u64 bits = 0;
  IN_PARTS(bits |= part_bits<I>(mask.part[i]) << (i * PART));
  return bits;
}

template <class I>
INLINE bool any(Flags<I> mask) {
  IN_LATER_PARTS(mask.part[0] |= mask.part[i]);
  return part_bits<I>(mask.part[0]);
}

// One comparison for all the parts. A NaN may count as below, but never hides a lane that is.
INLINE bool any_below(Lanes<real> a, real bound) {
  Part<real> low = a.part[0];
  IN_LATER_PARTS(low = a.part[i] < low ? a.part[i] : low);
  return part_bits<Layout<real>::Bits>(Part<Layout<real>::Bits>(!(low >= bound)));
}

INLINE bool all_below(Lanes<real> a, real bound) {
  Part<real> high = a.part[0];
  IN_LATER_PARTS(high = a.part[i] > high ? a.part[i] : high);
  return !part_bits<Layout<real>::Bits>(Part<Layout<real>::Bits>(high >= bound));
}

template <class T>
INLINE T largest(Lanes<T> a) {
  Part<T> top = a.part[0];
  IN_LATER_PARTS(top = top > a.part[i] ? top : a.part[i]);
  T result = top[0];
  UNROLL for (int lane = 1; lane < PART; ++lane) result = max(result, T(top[lane]));
  return result;
}

template <class To, class From>
INLINE Lanes<To> convert(Lanes<From> a) {
  EACH_PART(Lanes<To>, __builtin_convertvector(a.part[i], Part<To>));
}

template <class To, class From>
INLINE Lanes<To> reinterpret(Lanes<From> a) {
  EACH_PART(Lanes<To>, Part<To>(a.part[i]));
}

INLINE Lanes<i32> as_bits(Lanes<float> a) { return reinterpret<i32>(a); }
INLINE Lanes<i64> as_bits(Lanes<double> a) { return reinterpret<i64>(a); }
INLINE Lanes<float> from_bits(Lanes<i32> a) { return reinterpret<float>(a); }
INLINE Lanes<double> from_bits(Lanes<i64> a) { return reinterpret<double>(a); }

// All the lanes as floats side by side. Beside float64, a Lanes<float> fills only half of each
// vector.
template <class T>
using Flat = T __attribute__((ext_vector_type(WIDTH)));

template <>
struct ElementOf<Flat<float>> {
  using Type = float;
};

INLINE Flat<float> fma(Flat<float> a, Flat<float> b, Flat<float> c) { return a * b + c; }
INLINE Flat<float> sqrt(Flat<float> a) { return __builtin_elementwise_sqrt(a); }

template <class T>
INLINE Flat<float> narrowed(Lanes<T> a) {
  return __builtin_convertvector(__builtin_bit_cast(Flat<T>, a), Flat<float>);
}

template <class V>
INLINE V widened_to(Flat<float> a) {
  return __builtin_bit_cast(V, __builtin_convertvector(a, Flat<Element<V>>));
}

INLINE Lanes<i32> lane_numbers() {
  Lanes<i32> numbers;
  UNROLL for (int lane = 0; lane < WIDTH; ++lane) numbers.part[lane / PART][lane % PART] = lane;
  return numbers;
}

INLINE real lane_of(const Lanes<real>& a, int lane) { return a[lane]; }
INLINE void set_lane(Lanes<real>& a, int lane, real value) { a[lane] = value; }

template <class T>
INLINE Lanes<T> load(const T* from) {
  Lanes<T> result;
  IN_PARTS(__builtin_memcpy(&result.part[i], from + i * PART, sizeof(Part<T>)));
  return result;
}

INLINE void prefetch(const void* address) { __builtin_prefetch(address); }

// Every other word. It also reads the one after the last.
INLINE Lanes<i32> load_alternate(const i32* from) {
  return convert<i32>(load(reinterpret_cast<const i64*>(from)));
}

template <class T>
INLINE void store(T* to, Lanes<T> value) {
  IN_PARTS(__builtin_memcpy(to + i * PART, &value.part[i], sizeof(Part<T>)));
}

// The lanes as rows of this length, `stride` elements apart.
template <int length, class T>
INLINE Lanes<T> load_rows(const T* from, int stride) {
  Lanes<T> result;
  constexpr int piece = PART < length ? PART : length;
  UNROLL for (int lane = 0; lane < WIDTH; lane += piece) __builtin_memcpy(
      &result[lane], from + lane / length * stride + lane % length, piece * sizeof(T));
  return result;
}

template <int length, class T>
INLINE void store_rows(T* to, int stride, Lanes<T> value) {
  constexpr int piece = PART < length ? PART : length;
  UNROLL for (int lane = 0; lane < WIDTH; lane += piece) __builtin_memcpy(
      to + lane / length * stride + lane % length, &value[lane], piece * sizeof(T));
}

// Lanes that are read one by one. Through memory, that is quicker than taking registers apart.
struct Spilled {
  Lanes<i32> lanes;

  INLINE Spilled(Lanes<i32> value) : lanes(value) { asm("" : "+m"(lanes)); }
  INLINE u32 operator[](int lane) const { return lanes[lane]; }
};

template <class T>
INLINE Lanes<T> gather(const T* table, Spilled index) {
  Lanes<T> result;
  UNROLL for (int lane = 0; lane < WIDTH; ++lane) result.part[lane / PART][lane % PART] =
      table[index[lane]];
  return result;
}

#if SINGLE
template <class T, T... i>
struct Sequence {};

template <int p, int q, class V, int... i>
INLINE V pick(V a, V b, Sequence<int, i...>) {
  return __builtin_shufflevector(a, b, (i / 4 * 4 + (i % 2 ? q : p) + i / 2 % 2 * PART)...);
}

// In each four lanes: elements p and q of a, and then those of b.
template <int p, int q, class V>
INLINE V pick(V a, V b) {
  return pick<p, q>(a, b, __make_integer_seq<Sequence, int, PART>());
}

template <class V, int... i>
INLINE auto interleave(V a, V b, Sequence<int, i...>) {
  return __builtin_shufflevector(a, b, (i / 2 + i % 2 * PART)...);
}

// Words of 64 bits, from their halves.
INLINE Lanes<i64> joined(Lanes<i32> low, Lanes<i32> high) {
  constexpr __make_integer_seq<Sequence, int, 2 * PART> all;
  EACH_PART(Lanes<i64>, Part<i64>(interleave(low.part[i], high.part[i], all)));
}

// Transposes each four lanes of four vectors.
template <class V>
INLINE void transpose(V (&rows)[4]) {
  const V left = pick<0, 1>(rows[0], rows[1]), right = pick<0, 1>(rows[2], rows[3]);
  const V far_left = pick<2, 3>(rows[0], rows[1]), far_right = pick<2, 3>(rows[2], rows[3]);
  rows[0] = pick<0, 2>(left, right), rows[1] = pick<1, 3>(left, right);
  rows[2] = pick<0, 2>(far_left, far_right), rows[3] = pick<1, 3>(far_left, far_right);
}

// Rows of four floats. Each is one load, so all four cost little more than one.
INLINE Quad<Lanes<float>> gather_quads(const float* table, Lanes<i32> row) {
  const Spilled first(row * 4);
  Quad<Lanes<float>> result;
  UNROLL for (int part = 0; part < INTERLEAVE; ++part) {
    Part<float> rows[4];
    UNROLL for (int lane = 0; lane < PART; ++lane) {
      __builtin_memcpy(reinterpret_cast<float*>(rows + lane % 4) + lane / 4 * 4,
                       table + first[part * PART + lane], 4 * sizeof(float));
    }
    transpose(rows);
    UNROLL for (int i = 0; i < 4; ++i) result.of[i].part[part] = rows[i];
  }
  return result;
}
#endif

// Writes the first `lanes` lanes, `stride` elements apart.
template <class T, class From>
INLINE void scatter(T* to, int stride, Lanes<From> value, int lanes = WIDTH) {
  if (stride == 1 && lanes >= WIDTH) return store(to, convert<T>(value));
  for (int lane = 0; lane < lanes && lane < WIDTH; ++lane) to[lane * stride] = T(value[lane]);
}

template <class T>
INLINE void scatter(T* table, Lanes<i32> index, Lanes<T> value) {
  UNROLL for (int lane = 0; lane < WIDTH; ++lane) {
    table[u32(index.part[lane / PART][lane % PART])] = value.part[lane / PART][lane % PART];
  }
}
