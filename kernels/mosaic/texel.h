// The mosaic: the coloured samples around the frame, as texels. See docs/internals/reuse.md.
#pragma once
#include "film/film.h"

// A texel is light and alpha in 16 bits each. Light that ends at white is a whole number of steps,
// less TEXEL_BIAS, since only signed products can be added in pairs.
constexpr float TEXEL_WHITE = 65535;
constexpr int TEXEL_BIAS = 32768;

// Steps that left room for highlights would show in the dark. So those are short floats, with 5
// bits of exponent and 11 of mantissa. Shifted up, one is a float32 in units of SHORT_FLOAT_UNIT.
constexpr int SHORT_FLOAT_SHIFT = 12;
constexpr float SHORT_FLOAT_UNIT = 0x1p106f, DARKEST_TEXEL = 0x1p-20f, BRIGHTEST_TEXEL = 2047;

constexpr float TEXEL_UNIT = KEEPS_HIGHLIGHTS ? SHORT_FLOAT_UNIT : 1 / TEXEL_WHITE;

// Point (x, y) of the lattice of half spacings has the address y * pitch + x, modulo `size`, so
// that panning moves no texel. The pitch is odd. The points of a quincunx, where x + y is even, are
// therefore the even addresses, and only those have texels.
struct Ring {
  i64* texels;
  i32* bearings;  // If the lighting is deferred. The two then hold a PackedSurface.
  i32* edits;     // Then also: for each 2^EDIT_BITS texels, the last `tint_late` to change one.
  i32 pitch;
  i32 size;
  i32 apron;  // The addresses below this also stand after the end, so that no window wraps.
};

// The ring holds a whole number of such runs, and a vector's texels lie in two at most.
constexpr int EDIT_BITS = 6;

// For an address below twice the ring's size.
template <class I>
INLINE I wrapped(const Ring& ring, I address) {
  return select(address < ring.size, address, address - ring.size);
}

// A word whose low 22 bits are those of the nearest integer.
INLINE Index low_bits_of(Single value) { return as_bits(value + SHIFTER<float> * 1.5f); }

// In the low 16 bits.
INLINE Index level_of(Single value, int bias = 0) {
  return as_bits(fma(clamp(value, 0, 1), Single(TEXEL_WHITE), Single(SHIFTER<float> + bias)));
}

INLINE Index pair_of(Index low, Index high) { return (low & 0xffff) | high << 16; }

// Within 1 part in 4096.
INLINE Index short_float_of(Single value) {
  const Index bits = as_bits(min(value, Single(BRIGHTEST_TEXEL)) * (1 / SHORT_FLOAT_UNIT));
  const Index nearest = (bits + (1 << (SHORT_FLOAT_SHIFT - 1))) >> SHORT_FLOAT_SHIFT;
  return select(value < DARKEST_TEXEL, Index(0), nearest);
}

INLINE Lanes<i64> texel_of(Rgba light) {
  const auto code = [](Single value) INLINED {
    return KEEPS_HIGHLIGHTS ? short_float_of(value) : level_of(value, TEXEL_BIAS);
  };
  return joined(pair_of(code(light.color.r), code(light.color.g)),
                pair_of(code(light.color.b), code(ALPHA ? light.alpha : Single(0))));
}

// A pixel is a weighted sum over a window of texels, whose taps come in blocks, column by column.
constexpr int BLOCK_ROWS = 2, BLOCK_COLUMNS = 4, BLOCK = BLOCK_ROWS * BLOCK_COLUMNS;

// Where a tap's weight stands. The left halves of two blocks come before their right halves, so
// that each half of a vector finds its own weights in its half of one load.
INLINE int weight_slot(int tap) {
  return tap / 16 * 16 + tap / 4 % 2 * 8 + tap / 8 % 2 * 4 + tap % 4;
}

// What a window's weights add up to, exactly: a flat colour stays as it is.
constexpr int TOTAL_WEIGHT = 1 << 14;
constexpr int BIAS_TOTAL = KEEPS_HIGHLIGHTS ? 0 : TEXEL_BIAS * TOTAL_WEIGHT;
