// From a sample's outputs to its colour: the palette, and the layers that are fixed in the plane.
#pragma once
#include "color/lighting.h"
#include "color/palette.h"

// Without layers, a sample's light is just its entry of the palette. With them, that is a root.
#define LAYERED (DISTANCE || STRIPES || TRAP || ALPHA)

// Lengths are in the unit of the lighting's.
struct Shading {
  Palette palette;
  Lighting lighting;
  float stripe_shift;    // In turns.
  float distance_shift;  // In turns for each halving.
  float distance_unit;
  float residual[4];  // The view's stretch beyond that of the samples: the images of 1 and i.
  i32 has_residual;
  float stripe_depth;
  float wavelength_factor;
  float home_wavelength;  // log2 of the least, as a share of the zoom at a knot's home.
  float exponent;         // Of the unit of length.
  float interior_shift;   // In turns.
  float edge_falloff;
  i32 colors_periods;
};

// Closer to the set than this, a sample's direction from it has underflowed.
constexpr float NO_DISTANCE = 1e-18f;

// Within 0.09.
INLINE Single rough_log2(Single x) {
  return fma(convert<float>(as_bits(x)), Single(0x1p-23f), Single(-127));
}

// Near the set the gradient of the counts has no bound, though they hardly differ. So a count's
// colour is left alone until the camera is well above the views that it was fitted to.
INLINE Single wavelength_of(const Shading& shading, PalettePlace place, Single distance,
                            Single home) {
  const Single by_gradient = rough_log2(distance * place.knot_width * shading.wavelength_factor);
  return max(by_gradient, home + shading.home_wavelength);
}

// In turns. Finer distances than those views could show would only add noise.
INLINE Single distance_turns(const Shading& shading, Surface& surface, Single home) {
  constexpr float FINEST = -8;  // In log2 of the zoom.
  const Single least = FADES ? exp2(clamp(home + FINEST, -60, 60)) : Single(NO_DISTANCE);
  const Single distance = surface.distance + least;
  const Single wavelength = rough_log2(distance * distance / (surface.distance + NO_DISTANCE) *
                                       (0.7f / abs(shading.distance_shift)));
  surface.wavelength = min(surface.wavelength, wavelength);
  return log2(distance) * -shading.distance_shift;
}

// An offset lies along a gradient, which goes by the transpose, and is as long as its inverse.
INLINE void restretch(const float* map, Single& x, Single& y) {
  const Single u = fma(x, Single(map[0]), y * map[1]), v = fma(x, Single(map[2]), y * map[3]);
  const Single ratio = fma(x, x, y * y) / fma(u, u, fma(v, v, Single(NO_DISTANCE * NO_DISTANCE)));
  x = u * ratio, y = v * ratio;
}

// Stripes are grooves that run towards the set: they turn the slope aside, and darken it.
INLINE void engrave(Surface& surface, Pigment& pigment, Single stripe, float depth) {
  const Single turn = stripe * (0.3f * depth);
  surface.direction = surface.direction * Complex<Single>{cosine(turn), cosine(turn - 0.25f)};
  pigment.share = min(fma(stripe, Single(0.7f * depth), Single(1 - 0.15f * depth)), Single(1));
}

INLINE Pigment interior_pigment(const Shading& shading, Single period, Single depth) {
  constexpr float GOLDEN = 0.381966f;  // Sets neighbouring periods furthest apart.
  const Single turns =
      (shading.colors_periods ? period * GOLDEN : depth * (-1.0f / 6)) + shading.interior_shift;
  // The edge keeps the flat colour, as do the samples beside it whose cycle was not found.
  const Single share = exp2(max(depth, Single(-60)) * shading.edge_falloff);
  const auto is_found = period > 0.0f;
  return {select(is_found, turns - floor(turns), Single(0)), select(is_found, share, Single(0)), 0};
}

// All but its colour, for which it gives the pigment. `unit` is the samples' unit of length in that
// of the lighting.
INLINE Surface bare_surface(const Shading& shading, SampleBlock samples, int index, float unit,
                            Pigment& pigment) {
  Surface surface{{}, {0, 0}, 1, 0};
  if (DISTANCE) {
    Single x = load(samples.offset_x() + index), y = load(samples.offset_y() + index);
    if (shading.has_residual) restretch(shading.residual, x, y);
    const Single length = sqrt(fma(x, x, y * y));
    surface.distance = length * unit;
    surface.direction =
        Complex<Single>{x, y} * select(surface.distance < NO_DISTANCE, Single(0), 1.0f / length);
  }
  const Single nearness = shading.distance_unit / (surface.distance + NO_DISTANCE);
  const PalettePlace place = place_on(shading.palette, samples, index, nearness);
  const auto inside = place.along < 0.0f;
  const Single home = FADES ? place.home - shading.exponent : 0;
  if (FADES) surface.wavelength = wavelength_of(shading, place, surface.distance, home);

  const Single stripe = STRIPES ? load(samples.stripe() + index) : Single(0);
  Single along = place.along;
  if (STRIPES || (DISTANCE && shading.distance_shift)) {
    along = fma(stripe, Single(shading.stripe_shift), along);
    if (shading.distance_shift) along = along + distance_turns(shading, surface, home);
    along = select(inside, place.along, along_palette(along));
  }
  pigment = {along, 1, 0};
  if (STRIPES && shading.stripe_depth) engrave(surface, pigment, stripe, shading.stripe_depth);
  if (TRAP) {
    const Single hit = load(samples.trap() + index);
    const Single rim = fma(smoothstep(hit * 5.0f), Single(-0.15f), Single(1));
    pigment.trap = hit * hit * hit;
    pigment.share = pigment.share * rim * (1.0f - pigment.trap);
  }

  if (any(inside)) {
    const Pigment interior = INTERIOR ? interior_pigment(shading, load(samples.period() + index),
                                                         load(samples.depth() + index))
                                      : Pigment{0, 0, 0};
    pigment.along = select(inside, interior.along, pigment.along);
    pigment.share = select(inside, interior.share, pigment.share);
    surface.distance = select(inside, Single(-1), surface.distance);
  }
  return surface;
}

INLINE Surface surface_of(const Shading& shading, SampleBlock samples, int index, float unit) {
  Pigment pigment;
  Surface surface = bare_surface(shading, samples, index, unit, pigment);
  surface.root =
      color_of<(STRIPES || TRAP)>(shading.palette.colors, pigment, surface.distance < 0.0f);
  return surface;
}

INLINE Rgba shade(const Shading& shading, SampleBlock samples, int index, float unit) {
  const Surface surface = surface_of(shading, samples, index, unit);
  return LAYERED ? lit(shading.lighting, surface) : Rgba{surface.root, 1};
}

struct Paint {
  Shading shading;
  u8* samples;  // Patches side by side, then row under row.
  float* light;
  i32 block_bytes;
  i32 patches_across;
  i32 stride;
  i32 top;
  float share;  // Of the exposure.
  i32 adds;
};

// Exposes the film straight to patches of samples. It runs over the AREA samples of each.
INLINE void paint(const Paint& job, int index, int patch) {
  const Rgba light = shade(job.shading, {job.samples + i64(patch) * job.block_bytes}, index, 1);
  const int x = patch % job.patches_across * SIDE + index % SIDE;
  const int y = patch / job.patches_across * SIDE + index / SIDE + job.top;
  Film{job.light, job.stride}.expose(x, y, light * job.share, job.adds);
}
