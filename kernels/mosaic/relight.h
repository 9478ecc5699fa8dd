// Deferred lighting. The mosaic holds unlit surfaces, and each frame lights those that it sees.
// With DEFERRED_PALETTE they hold a Pigment in place of a root, so the palette may turn as well.
#pragma once
#include "color/lighting.h"
#include "color/pigment.h"
#include "mosaic/texel.h"

// A Surface in 12 bytes. The root and the distance have 16 bits a number, the direction 12, and the
// wavelength 8.
struct PackedSurface {
  Index red_green, blue_distance, bearings;

  // A distance keeps 5 bits of its exponent and 11 of its mantissa, from this float's bits on.
  static constexpr int NEAREST = (127 - 16) << 23, INSIDE = 0xffff;
  static constexpr float DIRECTION_UNIT = 2047, DIRECTION_ZERO = 2048;
  // Wavelengths count from the finest pixel of a level. The fade ends within so many doublings.
  static constexpr float WAVELENGTH_UNIT = 255 / 4.0f;

  INLINE static PackedSurface of(const Surface& surface, float log2_finest) {
    const Index distance = (as_bits(clamp(surface.distance, 0x1p-16f, 0x1.fep15f)) - NEAREST) >> 12;
    const Single wavelength = clamp((surface.wavelength - log2_finest) * WAVELENGTH_UNIT, 0, 255);
    const Complex<Single> direction = surface.direction * Single(DIRECTION_UNIT) +
                                      Complex<Single>{DIRECTION_ZERO, DIRECTION_ZERO};
    const Rgb root = surface.root;
    return {pair_of(level_of(root.r), level_of(root.g)),
            pair_of(level_of(root.b), select(surface.distance < 0.0f, Index(INSIDE), distance)),
            low_bits_of(direction.x) << 20 | (low_bits_of(direction.y) & 0xfff) << 8 |
                (low_bits_of(wavelength) & 0xff)};
  }

  INLINE Surface unpacked(float log2_finest) const {
    const auto low = [](Index pair) { return convert<float>(pair & 0xffff); };
    const auto high = [](Index pair) { return convert<i32>(convert<u32>(pair) >> 16); };
    const Index code = high(blue_distance);
    const Single distance = from_bits((code << 12) + (NEAREST + (1 << 11)));
    const auto part = [](Index bits) {
      return fma(convert<float>(bits & 0xfff), Single(1 / DIRECTION_UNIT),
                 Single(-DIRECTION_ZERO / DIRECTION_UNIT));
    };
    return {Rgb{low(red_green), convert<float>(high(red_green)), low(blue_distance)} *
                (1 / TEXEL_WHITE),
            {part(bearings >> 20), part(bearings >> 8)},
            select(code < INSIDE, distance, Single(-1)),
            fma(convert<float>(bearings & 0xff), Single(1 / WAVELENGTH_UNIT), Single(log2_finest))};
  }
};

// Some neighbours in a row of the ring, counted in texels.
struct Span {
  i32 first;  // Below twice the ring's size.
  i32 end;
};

struct Relight {
  Lighting lighting;
  Colors colors;
  const i64* surfaces;
  const i32* bearings;
  const i32* edits;
  const Span* spans;
  const Span* lit_spans;  // Those that are in this light already, but for later edits.
  i64* texels;            // They do not wrap, and begin at `first`.
  i32 first;
  i32 size;
  i32 rows;  // Of `spans`.
  i32 lit_rows;
  i32 lit_top;  // The row of `spans` at which they begin.
  i32 last_edit;
  i32 run;        // The texels of a lane. Where few need light, a thread looks at many at once.
  i32 first_row;  // Of the pass, which may begin at -1. It has one row in every `passes`,
  i32 passes;
  i32 is_quincunx;    // or then two in twice as many.
  float offset;       // By which the palette has turned since the pigments were made, from 0 to 1.
  float log2_finest;  // Of the pixels of the level's frames.
};

// Whether these texels are as this launch would leave them.
INLINE bool are_lit(const Relight& job, int row, int first, int last) {
  if (u32(row - job.lit_top) >= u32(job.lit_rows)) return false;
  const auto is_edited = [&](int texel) INLINED {
    return job.edits[(texel < job.size ? texel : texel - job.size) >> EDIT_BITS] > job.last_edit;
  };
  const Span lit = job.lit_spans[row - job.lit_top];
  return first >= lit.first && last < lit.end && !is_edited(first) && !is_edited(last);
}

INLINE void light_texels(const Relight& job, int to, int lanes) {
  const int from = to < job.size ? to : to - job.size;
  const Lanes<i64> words = load(job.surfaces + from);
  const PackedSurface packed{convert<i32>(words), convert<i32>(words >> 32),
                             load(job.bearings + from)};
  Surface surface = packed.unpacked(job.log2_finest);
  if (DEFERRED_PALETTE) {
    const Single along = surface.root.r + job.offset;
    const Pigment pigment{select(along < 1.0f, along, along - 1.0f), surface.root.g,
                          surface.root.b};
    surface.root = color_of<true>(job.colors, pigment, surface.distance < 0.0f);
  }
  scatter(job.texels + (to - job.first), 1, texel_of(lit(job.lighting, surface)), lanes);
}

// Runs over the texels of each span of a pass.
INLINE void relight(const Relight& job, int column, int in_pass) {
  const int odd = in_pass & job.is_quincunx;
  const int row = job.first_row + (in_pass - odd) * job.passes + odd;
  if (u32(row) >= u32(job.rows)) return;
  const Span span = job.spans[row];
  const int first = span.first + column * job.run, end = min(span.end, first + WIDTH * job.run);
  if (first >= end || are_lit(job, row, first, end - 1)) return;
  NO_UNROLL for (int to = first; to < end; to += WIDTH) light_texels(job, to, end - to);
}
