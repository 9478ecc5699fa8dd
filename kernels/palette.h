// From a sample's counts to its entry of the palette. docs/color.md describes each mode.
#pragma once
#include "film.h"
#include "samples.h"

#define CYCLIC 0             // round the palette, along a curve of the smooth count
#define STEPPED 1            // round the palette, by the count
#define BANDED 2             // one palette entry for each range of counts
#define RAMP 3               // once along the palette, up to maxiter
#define EQUALISED 4          // round the palette, by equal steps from one knot to the next
#define NEARNESS 5           // round the palette, along a curve of one over the distance
#define NEARNESS_OR_COUNT 6  // the same far from the set, and by the smooth count near it

#define LINEAR 0
#define SQRT 1
#define LOG 2
#define CBRT 3
#define FOURTH_ROOT 4
#define LOG_LOG 5
#define ATAN 6

struct Palette {
  const float* colors;  // `entries` reds and the interior's, then greens, then blues.
  const double* knots;  // Rising counts that bound bands or quantiles: a power of two of them.
  const float* single_knots;  // The same, rounded.
  const float* homes;         // For each knot, log2 of the zoom at which its count fills the view.
  i64 maxiter;
  i64 single_up_to;  // The highest count whose place on the palette float32 resolves.
  double frequency;  // Turns of the palette for each unit of the mode's measure.
  double offset;     // In turns.
  float single_frequency;
  float single_offset;
  i32 entries;
  i32 knot_count;
  float ripple;
  i32 padding;
};

struct PalettePlace {
  Single along;  // From 0 to 1; negative for the interior.
  Index knot;    // The next above the count.
  Single knot_width;
};

INLINE Rgb color_at(const Palette& palette, Index entry) {
  const int length = palette.entries + 1;
  return {gather(palette.colors, entry), gather(palette.colors + length, entry),
          gather(palette.colors + 2 * length, entry)};
}

INLINE Index entry_at(const Palette& palette, Single along) {
  const Index entry = min(convert<i32>(along * float(palette.entries)), Index(palette.entries - 1));
  return select(along < 0.0f, Index(palette.entries), entry);
}

template <class V>
INLINE Single along_palette(V turns) {
  return convert<float>(MODE == RAMP ? clamp(turns, 0, 1) : turns - floor(turns));
}

// The members of a Palette in the precision of V.
template <class V>
struct Scale {
  const Element<V>* knots;
  Element<V> frequency, offset;
};

// For an x that is not negative.
template <class V>
INLINE V curve(V x) {
  constexpr Element<V> LN2 = 0.6931471805599453;
  if (TRANSFER == LINEAR) return x;
  if (TRANSFER == SQRT) return sqrt(x);
  if (TRANSFER == FOURTH_ROOT) return sqrt(sqrt(x));
  if (TRANSFER == CBRT) return exp2(log2(x + V(1e-30f)) * Element<V>(1.0 / 3));
  if (TRANSFER == ATAN)
    return convert<Element<V>>(turns_towards(1, convert<float>(x)) * 6.2831853f);
  const V logarithm = log2(x + V(1)) * LN2;
  return TRANSFER == LOG ? logarithm : log2(logarithm + V(1)) * LN2;
}

template <class V>
INLINE V transferred(V smooth) {
  if (TRANSFER == LINEAR) return smooth;
  // Counts in the outskirts are near 0 or below, where these curves would be steep or undefined.
  const V lifted = max(smooth + V(4), V(0.5f));
  if (TRANSFER > LOG) return curve(lifted);
  return (TRANSFER == SQRT ? sqrt(lifted) : log2(lifted)) - V(2);
}

// Nearness has no bound, and is held to this. Up to a share of a turn, it may stand for the count.
template <class V>
INLINE V nearness_measure(Single nearness, V smooth, Element<V> frequency) {
  constexpr float MOST = 1024;
  const V measure = convert<Element<V>>(min(curve(min(nearness, Single(1e30f))), Single(MOST)));
  return MODE == NEARNESS ? measure : select(measure * frequency > V(1 / MOST), smooth, measure);
}

// How many knots lie below x, leaving out the last.
template <class V>
INLINE Index knots_below(const Element<V>* knots, int knot_count, V x) {
  Index below = 0;
  for (int half = knot_count / 2; half; half /= 2) {
    below = select(gather(knots, below + (half - 1)) < x, below + half, below);
  }
  return below;
}

template <class V>
INLINE V quantile(const Element<V>* knots, int knot_count, V smooth, PalettePlace& place) {
  place.knot = max(knots_below(knots, knot_count, smooth), Index(1));
  const V low = gather(knots, place.knot - 1), width = gather(knots, place.knot) - low;
  place.knot_width = convert<float>(width);
  return convert<Element<V>>(place.knot - 1) + clamp((smooth - low) / width, 0, 1);
}

// Deep views often span a sliver of the palette. Rocking to and fro along it, by waves in the count
// itself, gives them form. In turns; it fades in, since low counts need none.
template <class V>
INLINE Single ripple_of(const Palette& palette, V count, Single excess) {
  constexpr float PERIOD = 2040;  // In iterations. It holds whole numbers of both waves.
  const V remainder = fma(nearest(count * V(1 / PERIOD)), V(-PERIOD), count);  // Exact.
  const Single turns = (convert<float>(remainder) - excess) * (1 / PERIOD);
  const Single waves = fma(cosine(turns * 97.0f), Single(0.9f), cosine(turns * 16.0f));
  const Single age = clamp((convert<float>(count) - excess) * (1.0f / 400), 0, 1);
  return waves * age * (0.1f * palette.ripple);
}

template <class V>
INLINE PalettePlace exterior_place(const Palette& palette, Scale<V> scale, V count, Single excess,
                                   Single nearness) {
  using T = Element<V>;
  if (MODE == BANDED) {
    const Index band = knots_below(scale.knots, palette.knot_count, count);
    const Single along = (convert<float>(band) + 0.5f) / float(palette.entries);
    return {select(band < palette.entries, along, Single(-1))};
  }
  const Single shift = palette.ripple > 0 ? ripple_of(palette, count, excess) : Single(0);
  PalettePlace place{};
  const V smooth = count - convert<T>(excess);
  const V measure = MODE == CYCLIC      ? transferred(smooth)
                    : MODE == STEPPED   ? count
                    : MODE == RAMP      ? (smooth - V(1)) / V(T(palette.maxiter))
                    : MODE == EQUALISED ? quantile(scale.knots, palette.knot_count, smooth, place)
                                        : nearness_measure(nearness, smooth, scale.frequency);
  const V turns = fma(measure, V(scale.frequency), convert<T>(shift) + scale.offset);
  place.along = along_palette(turns);
  return place;
}

// Float64 is 32 to 64 times slower on most GPUs, so it is kept for the counts
// that need it.
INLINE PalettePlace place_on(const Palette& palette, SampleBlock samples, int index,
                             Single nearness) {
  const Lanes<i64> count = load(samples.count() + index);
  const Single excess = load(samples.excess() + index);
  const Scale<Single> narrow{palette.single_knots, palette.single_frequency, palette.single_offset};
  const Single rounded = convert<float>(convert<i32>(count));
  PalettePlace place = exterior_place(palette, narrow, rounded, excess, nearness);
  if (const auto high = count > palette.single_up_to; any(high)) {
    const Scale<Double> wide{palette.knots, palette.frequency, palette.offset};
    const PalettePlace exact =
        exterior_place(palette, wide, count_to_double(count), excess, nearness);
    place = {select(high, exact.along, place.along), select(high, exact.knot, place.knot),
             select(high, exact.knot_width, place.knot_width)};
  }
  place.along = select(count > 0 && count <= palette.maxiter, place.along, Single(-1));
  return place;
}
