// From a sample's counts to its colour. docs/color.md describes each mode.
#pragma once
#include "canvas.h"
#include "samples.h"

#define CYCLIC 0     // round the palette, along a curve of the smooth count
#define STEPPED 1    // round the palette, by the count
#define BANDED 2     // one palette entry for each range of counts
#define RAMP 3       // once along the palette, up to maxiter
#define EQUALISED 4  // round the palette, by the share of samples with a lower smooth count

#define LINEAR 0
#define SQRT 1
#define LOG 2

struct Shading {
  const float* palette;  // `entries` reds, then greens, then blues.
  const double* knots;   // Rising counts that bound bands or quantiles: a power of two of them.
  i64 maxiter;
  double frequency;  // Turns of the palette for each unit of the mode's measure.
  double offset;     // In turns.
  i32 entries;
  i32 knot_count;
  float interior[3];
  float ripple;
  float relief;
  float light_x;  // Towards the light, in the plane.
  float light_y;
  float outline;  // The width of distance shading, in the samples' unit of length.
};

// cos(2 pi turns), within 2e-4.
INLINE Single cosine(Single turns) {
  const Single t = abs(turns - nearest(turns)) - 0.25f;
  return t * fma(fma(t * t, Single(-74.16469f), Single(41.13303f)), t * t, Single(-6.281745f));
}

INLINE Single fraction(Double x) { return convert<float>(x - floor(x)); }

INLINE Double transferred(Double smooth) {
  if (TRANSFER == LINEAR) return smooth;
  // Counts in the outskirts are near 0 or below, where these curves would be steep or undefined.
  const Double lifted = max(smooth + 4.0, Double(0.5));
  return TRANSFER == SQRT ? sqrt(lifted) - 2.0 : log2(lifted) - 2.0;
}

// How many knots lie below x, leaving out the last.
INLINE Index knots_below(const Shading& shading, Double x) {
  Index below = 0;
  for (int half = shading.knot_count / 2; half; half /= 2) {
    below = select(gather(shading.knots, below + (half - 1)) < x, below + half, below);
  }
  return below;
}

INLINE Double quantile(const Shading& shading, Double smooth) {
  const Index upper = max(knots_below(shading, smooth), Index(1));
  const Double low = gather(shading.knots, upper - 1), high = gather(shading.knots, upper);
  return convert<double>(upper - 1) + clamp((smooth - low) / (high - low), 0, 1);
}

INLINE Index palette_index(const Shading& shading, Double count, Double smooth, Single shift) {
  if (MODE == BANDED) return knots_below(shading, count);
  const Double measure = MODE == CYCLIC    ? transferred(smooth)
                         : MODE == STEPPED ? count
                         : MODE == RAMP    ? (smooth - 1.0) / double(shading.maxiter)
                                           : quantile(shading, smooth);
  const Double turns =
      fma(measure, Double(shading.frequency), convert<double>(shift) + shading.offset);
  const Single along = MODE == RAMP ? clamp(convert<float>(turns), 0, 1) : fraction(turns);
  return min(convert<i32>(along * float(shading.entries)), Index(shading.entries - 1));
}

// Deep views often span a sliver of the palette. Rocking to and fro along it, by waves in the count
// itself, gives them form. In turns; it fades in, since low counts need none.
INLINE Single ripple_of(const Shading& shading, Double smooth) {
  const Single turns = fraction(smooth * (1.0 / 2040));
  const Single waves = fma(cosine(turns * 97.0f), Single(0.9f), cosine(turns * 16.0f));
  const Single age = clamp(convert<float>(smooth) * (1.0f / 400), 0, 1);
  return waves * age * (0.1f * shading.ripple);
}

#if DISTANCE
// A surface that falls away from the set. Its sheen is a paler shade of its own colour.
INLINE Rgb lit(const Shading& shading, Rgb color, Single downhill_x, Single downhill_y) {
  const Single facing = fma(downhill_x, Single(shading.light_x), downhill_y * shading.light_y);
  const Single diffuse =
      fma(fma(facing, Single(0.36f), Single(-0.28f)), Single(shading.relief), Single(1));
  Single sheen = max(facing, Single(0));
  UNROLL for (int i = 0; i < 3; ++i) sheen = sheen * sheen;
  sheen = sheen * (0.3f * shading.relief);
  const Rgb pale{sqrt(color.r), sqrt(color.g), sqrt(color.b)};
  const Rgb sum = color * (diffuse * diffuse * (1.0f - sheen)) + pale * sheen;
  return {min(sum.r, Single(1)), min(sum.g, Single(1)), min(sum.b, Single(1))};
}

INLINE Rgb with_distance(const Shading& shading, Rgb color, Single x, Single y) {
  const Single distance = sqrt(fma(x, x, y * y));
  const Single inverse = 1.0f / max(distance, Single(1e-18f));
  if (shading.relief > 0) color = lit(shading, color, x * inverse, y * inverse);
  if (shading.outline <= 0) return color;
  const Single open = min(distance * (1 / shading.outline), Single(1));
  return color * open + Rgb::of(shading.interior) * (1.0f - open);
}
#endif

INLINE Rgb shade(const Shading& shading, SampleBlock samples, int index) {
  const Double count = count_to_double(load(samples.count() + index));
  const Double smooth = count - convert<double>(load(samples.excess() + index));
  Single shift = STRIPES ? load(samples.stripe() + index) * 0.6f : Single(0);
  if (shading.ripple > 0) shift = shift + ripple_of(shading, smooth);
  const Index entry = palette_index(shading, count, smooth, shift);
  const float* reds = shading.palette;
  Rgb color{gather(reds, entry), gather(reds + shading.entries, entry),
            gather(reds + 2 * shading.entries, entry)};
#if DISTANCE
  color = with_distance(shading, color, load(samples.offset_x() + index),
                        load(samples.offset_y() + index));
#endif
  return select(count > 0.0 && count <= double(shading.maxiter), color, Rgb::of(shading.interior));
}
