// Vectors whose lanes run across a filter's taps, for resample.h. A row of taps is then one load,
// where a gather across the pixels would take several instructions for each.
#pragma once

using Weight = i16;
#include "mosaic/texel.h"

static_assert(INTERLEAVE == 1 && (WIDTH == 4 || WIDTH == 8));

template <class T, int length>
using Vector = T __attribute__((ext_vector_type(length)));

template <class V, class T>
INLINE V load_vector(const T* from) {
  V vector;
  __builtin_memcpy(&vector, from, sizeof vector);
  return vector;
}

#if KEEPS_HIGHLIGHTS
// The channels of a pixel, as two partial sums of short floats.
struct TexelSum {
  using Total = float;
  using Row = Vector<u16, 16>;
  using Ints = Vector<i32, 8>;
  using Floats = Vector<float, 8>;
  Floats halves = 0;

  template <int columns>
  INLINE void add(const i64* upper, const i64* lower, const i16* weights) {
    const Row above = load_vector<Row>(upper), below = load_vector<Row>(lower);
    const auto fours = __builtin_convertvector(widened<0>(load_vector<Row>(weights)), Floats);
    halves += light_of<0>(above) * spread<0>(fours) + light_of<0>(below) * spread<1>(fours) +
              light_of<4>(above) * spread<2>(fours) + light_of<4>(below) * spread<3>(fours);
  }

  // In each half: the four elements from i on.
  template <int i>
  INLINE static Ints widened(Row row) {
    return Ints(__builtin_shufflevector(row, Row(0), i, 16, i + 1, 16, i + 2, 16, i + 3, 16, i + 8,
                                        16, i + 9, 16, i + 10, 16, i + 11, 16));
  }

  template <int i>
  INLINE static Floats light_of(Row row) {
    return Floats(widened<i>(row) << SHORT_FLOAT_SHIFT);
  }

  template <int i>
  INLINE static Floats spread(Floats fours) {
    return __builtin_shufflevector(fours, fours, i, i, i, i, i + 4, i + 4, i + 4, i + 4);
  }
};
#else
// The channels of a pixel, as two partial sums. Each pair of products is one instruction on x86.
struct TexelSum {
  using Total = i32;
  Vector<i32, 8> halves = 0;

  template <int columns>
  INLINE void add(const i64* upper, const i64* lower, const i16* weights) {
    using Row = Vector<i16, 16>;
    const Row above = load_vector<Row>(upper), below = load_vector<Row>(lower);
    const auto pairs = load_vector<decltype(halves)>(weights);
    add_products(__builtin_shufflevector(above, below, 0, 16, 1, 17, 2, 18, 3, 19, 8, 24, 9, 25, 10,
                                         26, 11, 27),
                 Row(__builtin_shufflevector(pairs, pairs, 0, 0, 0, 0, 4, 4, 4, 4)));
    add_products(__builtin_shufflevector(above, below, 4, 20, 5, 21, 6, 22, 7, 23, 12, 28, 13, 29,
                                         14, 30, 15, 31),
                 Row(__builtin_shufflevector(pairs, pairs, 1, 1, 1, 1, 5, 5, 5, 5)));
  }

  INLINE void add_products(Vector<i16, 16> a, Vector<i16, 16> b) {
#ifdef __AVX2__
    using Words = short __attribute__((vector_size(32)));
    halves += Vector<i32, 8>(__builtin_ia32_pmaddwd256(Words(a), Words(b)));
#else
    using Wide = Vector<i32, 16>;
    const Wide products = __builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide);
    halves += products.even + products.odd;
#endif
  }
};
#endif

// Lane i of each channel is that of sum_of(i).
template <class SumOf>
INLINE Rgba collect_texel_sums(SumOf sum_of) {
  using Sums = Part<TexelSum::Total>;
  Sums rows[4];  // Each holds the channels of pixel i, and of pixel i + 4 if there is one.
  UNROLL for (int i = 0; i < 4; ++i) {
    const auto first = sum_of(i).halves, second = WIDTH > 4 ? sum_of(i + 4).halves : first;
    const auto both = __builtin_shufflevector(first, second, 0, 1, 2, 3, 12, 13, 14, 15) +
                      __builtin_shufflevector(first, second, 4, 5, 6, 7, 8, 9, 10, 11);
    __builtin_memcpy(rows + i, &both, sizeof rows[i]);
  }
  transpose(rows);
  const auto light = [](Sums sums) {
    EACH_PART(Single, __builtin_convertvector(sums + BIAS_TOTAL, Part<float>));
  };
  return {{light(rows[0]), light(rows[1]), light(rows[2])}, light(rows[3])};
}
