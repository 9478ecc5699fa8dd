// From a sample's counts to its entry of the palette. docs/color.md describes each mode.
#pragma once
#include "color/measure.h"
#include "color/pigment.h"
#include "iterate/samples.h"

// The values of MODE.
enum Lookup {
  CYCLIC,            // Round the palette, along a curve of the smooth count.
  STEPPED,           // Round the palette, by the count.
  BANDED,            // One palette entry for each range of counts.
  RAMP,              // Once along the palette, up to maxiter.
  EQUALISED,         // Round the palette, by equal steps from one knot to the next.
  NEARNESS,          // Round the palette, along a curve of one over the distance.
  NEARNESS_OR_COUNT  // The same far from the set, and by the smooth count near it.
};

// The values of TRANSFER.
enum Transfer { LINEAR, SQRT, LOG, CBRT, FOURTH_ROOT, LOG_LOG, ATAN };

// After the point of each root, as a Measure.
constexpr int SQRT_BITS = 6, CBRT_BITS = 8, FOURTH_ROOT_BITS = 7;

struct Palette {
  Colors colors;
  const float* knots;      // Rising counts that bound bands or quantiles.
  const i64* fine_knots;   // The same, in units of 2^-knot_bits.
  const float* intervals;  // For each knot, the Quad of an Interval.
  const i32* knot_ranges;  // For each bucket of counts: see `knots_below`.
  const i64* logarithms;   // For `log2_of`.
  i64 maxiter;
  i64 single_up_to;  // The highest count whose place on the palette float32 resolves.
  i64 rate;          // Turns for each unit of a Measure, modulo 1, in units of 2^-64.
  float rest_rate;   // The same, in turns.
  float frequency;   // Turns of the palette for each unit of the mode's measure.
  float offset;      // In turns.
  float ramp_end;
  i32 knot_count;
  i32 last_bucket;
  i32 knot_bits;
  float ripple;
};

struct PalettePlace {
  Single along;  // From 0 to 1; negative for the interior.
  Single knot_width;
  Single home;
};

// From the knot before to a knot.
struct Interval {
  Single low, width;
  Single home;  // log2 of the zoom at which its counts fill the view.

  INLINE static Interval below(const Palette& palette, Index knot) {
    const Quad<Single> row = gather_quads(palette.intervals, knot);
    return {row.of[0], row.of[1], row.of[2]};
  }
};

INLINE Single along_palette(Single turns) {
  return MODE == RAMP ? clamp(turns, 0, 1) : turns - floor(turns);
}

// For an x that is not negative.
INLINE Single curve(Single x) {
  constexpr float LN2 = 0.6931472f;
  if (TRANSFER == LINEAR) return x;
  if (TRANSFER == SQRT) return sqrt(x);
  if (TRANSFER == FOURTH_ROOT) return sqrt(sqrt(x));
  if (TRANSFER == CBRT) return cube_root(x);
  if (TRANSFER == ATAN) return turns_towards(1, x) * 6.2831853f;
  const Single logarithm = log2(x + 1.0f) * LN2;
  return TRANSFER == LOG ? logarithm : log2(logarithm + 1.0f) * LN2;
}

INLINE Single transferred(Single smooth) {
  if (TRANSFER == LINEAR) return smooth;
  // Counts in the outskirts are near 0 or below, where these curves would be steep or undefined.
  const Single lifted = max(smooth + 4.0f, Single(0.5f));
  if (TRANSFER > LOG) return curve(lifted);
  return (TRANSFER == SQRT ? sqrt(lifted) : log2(lifted)) - 2.0f;
}

// The same, in the units that zoomer/color/tables.py lists.
INLINE Measure transferred(const Palette& palette, Whole count, Single excess) {
  if (TRANSFER == LINEAR) return {count, -excess};
  if (TRANSFER == ATAN) return {0, transferred(rounded(count) - excess)};
  const Measure lifted{count + 4, -min(excess, rounded(count + 4) - 0.5f)};
  if (TRANSFER == CBRT) return root_of<3, CBRT_BITS>(lifted);
  if (TRANSFER == FOURTH_ROOT) return root_of<4, FOURTH_ROOT_BITS>(lifted);
  if (TRANSFER == SQRT) {
    const Measure root = root_of<2, SQRT_BITS>(lifted);
    return {root.whole - (2 << SQRT_BITS), root.rest};
  }
  constexpr i64 ONE = 1ll << LOG_BITS;
  constexpr int UP = TABLE_BITS + 1;  // Takes the least argument to where `log2_of` begins.
  const Measure argument{(lifted.whole + (TRANSFER == LOG_LOG)) << UP, lifted.rest * (1 << UP)};
  const Measure inner = log2_of(argument, palette.logarithms);
  if (TRANSFER == LOG) return {inner.whole - (UP + 2) * ONE, inner.rest};
  // ln(1 + ln x) = ln 2 (log2(log2 x + 1 / ln 2) + log2 ln 2)
  constexpr i64 BEFORE = (1.4426950408889634 - UP) * ONE;
  constexpr i64 AFTERWARDS = (-0.5287663729448977 - LOG_BITS) * ONE;
  const Measure outer = log2_of({inner.whole + BEFORE, inner.rest}, palette.logarithms);
  return {outer.whole + AFTERWARDS, outer.rest};
}

// Nearness has no bound, and is held to this. Up to a share of a turn, it may stand for the count.
INLINE Single nearness_turns(const Palette& palette, Single nearness, Single by_count) {
  constexpr float MOST = 1024;
  const Single turns = min(curve(min(nearness, Single(1e30f))), Single(MOST)) * palette.frequency;
  return MODE == NEARNESS ? turns : select(turns > 1 / MOST, by_count, turns);
}

// Counts from 1 on fall into buckets by the leading bits of their float: so many after the point.
constexpr int BUCKET_BITS = 11;

// How many knots lie below x, leaving out the last. `count` is x as a float. Its bucket gives the
// least and the most that this can be, in 16 bits each, and most buckets hold no knot.
template <class V>
INLINE Index knots_below(const Palette& palette, const Element<V>* knots, V x, Single count) {
  const Index bucket = (as_bits(max(count, Single(1))) - as_bits(1.0f)) >> (23 - BUCKET_BITS);
  const Index range = gather(palette.knot_ranges, min(bucket, Index(palette.last_bucket)));
  Index least = range & 0xffff, most = range >> 16 & 0xffff;
  NO_UNROLL while (any(least < most)) {
    const Index middle = (least + most) >> 1;
    const auto is_below = gather(knots, middle) < x;
    least = select(is_below, min(middle + 1, most), least);
    most = select(is_below, most, middle);
  }
  return least;
}

// Deep views often span a sliver of the palette. Rocking to and fro along it, by waves in the count
// itself, gives them form. This many iterations hold whole numbers of both waves.
constexpr int RIPPLE_PERIOD = 2040;

// In turns. It fades in, since low counts need none.
INLINE Single ripple_of(const Palette& palette, Single phase, Single smooth) {
  const Single waves = fma(cosine(phase * 97.0f), Single(0.9f), cosine(phase * 16.0f));
  return waves * clamp(smooth * (1.0f / 400), 0, 1) * (0.1f * palette.ripple);
}

// A count up to `single_up_to`. It and a HighCount give `exterior_place` the same answers.
struct LowCount {
  Single count, excess;

  INLINE Single smooth() const { return count - excess; }

  INLINE Index band(const Palette& palette) const {
    return knots_below(palette, palette.knots, count, count);
  }

  INLINE Single ripple_phase() const {
    constexpr float PERIOD = RIPPLE_PERIOD;
    const Single remainder = fma(nearest(count * (1 / PERIOD)), Single(-PERIOD), count);  // Exact.
    return (remainder - excess) * (1 / PERIOD);
  }

  INLINE Single quantile(const Palette& palette, PalettePlace& place) const {
    const Index knot = max(knots_below(palette, palette.knots, smooth(), smooth()), Index(1));
    const Interval interval = Interval::below(palette, knot);
    place.knot_width = interval.width, place.home = interval.home;
    return convert<float>(knot - 1) + clamp((smooth() - interval.low) / interval.width, 0, 1);
  }

  INLINE Single turns(const Palette& palette, PalettePlace& place) const {
    const Single measure = MODE == CYCLIC      ? transferred(smooth())
                           : MODE == STEPPED   ? count
                           : MODE == EQUALISED ? quantile(palette, place)
                                               : smooth();
    return measure * palette.frequency;
  }
};

// Any count. Float64 would be 32 to 64 times slower on most GPUs, so this works in integers.
struct HighCount {
  Whole count;
  Single excess;

  INLINE Single smooth() const { return rounded(count) - excess; }

  INLINE Index band(const Palette& palette) const {
    return knots_below(palette, palette.fine_knots, count, rounded(count));
  }

  INLINE Single ripple_phase() const {
    return phase_at(count, ~0ull / RIPPLE_PERIOD) - excess * (1.0f / RIPPLE_PERIOD);
  }

  INLINE Measure quantile(const Palette& palette, PalettePlace& place) const {
    const i64* knots = palette.fine_knots;
    const int bits = palette.knot_bits, last = palette.knot_count - 1;
    const Index fine_excess = convert<i32>(clamp(excess, -127, 127) * float(1 << bits));
    const Whole fine = (count << bits) - convert<i64>(fine_excess);
    const auto overflows = count > 1ll << (62 - bits);  // These lie beyond the last knot.
    const Index below = knots_below(palette, knots, fine, smooth());
    const Index knot = select(overflows, Index(last), max(below, Index(1)));
    const Whole low = gather(knots, knot - 1);
    const Single width = max(rounded(gather(knots, knot) - low), Single(1));
    place.knot_width = width * pow2(float(-bits));
    if (FADES) place.home = Interval::below(palette, knot).home;
    const Single share = clamp(rounded(fine - low) / width, 0, 1);
    return {convert<i64>(knot - 1), select(overflows, Single(1), share)};
  }

  // Less some whole turns.
  INLINE Single turns(const Palette& palette, PalettePlace& place) const {
    const Measure measure = MODE == CYCLIC      ? transferred(palette, count, excess)
                            : MODE == STEPPED   ? Measure{count, 0}
                            : MODE == EQUALISED ? quantile(palette, place)
                                                : Measure{count, -excess};
    return fma(measure.rest, Single(palette.rest_rate), phase_at(measure.whole, palette.rate));
  }
};

template <class Count>
INLINE PalettePlace exterior_place(const Palette& palette, Count count, Single nearness) {
  if (MODE == BANDED) {
    const Index band = count.band(palette);
    const Single along = (convert<float>(band) + 0.5f) / float(palette.colors.entries);
    return {select(band < palette.colors.entries, along, Single(-1))};
  }
  Single shift = palette.offset;
  if (palette.ripple > 0) shift = shift + ripple_of(palette, count.ripple_phase(), count.smooth());
  PalettePlace place{};
  Single turns = MODE == RAMP ? (count.smooth() - 1.0f) / palette.ramp_end * palette.frequency
                              : count.turns(palette, place);
  if (MODE >= NEARNESS) turns = nearness_turns(palette, nearness, turns);
  place.along = along_palette(turns + shift);
  return place;
}

INLINE PalettePlace place_on(const Palette& palette, SampleBlock samples, int index,
                             Single nearness) {
  const Whole count = load(samples.count() + index);
  const Single excess = load(samples.excess() + index);
  const LowCount low{convert<float>(convert<i32>(count)), excess};
  const auto is_high = count > palette.single_up_to;
  const bool has_high = any(is_high);
  PalettePlace place{};
  if (!has_high || any(count > 0 && !is_high)) place = exterior_place(palette, low, nearness);
  if (has_high) {
    const PalettePlace high = exterior_place(palette, HighCount{count, excess}, nearness);
    place = {select(is_high, high.along, place.along),
             select(is_high, high.knot_width, place.knot_width),
             select(is_high, high.home, place.home)};
  }
  place.along = select(count > 0 && count <= palette.maxiter, place.along, Single(-1));
  return place;
}
