// The film: a frame in linear light, with white at 1. It is exposed, by `paint`, `resample` or
// `ifs`; then composited, in composite.h; and last given the output transform, in develop.h.
//
// With KEEPS_HIGHLIGHTS, only that last step limits the light. Without, each sample's is clipped
// or rolled off to white.
#pragma once
#include "math/elementary.h"

// Linear light, unless it is named a root: the light's square root, which is about as the eye sees
// it.
struct Rgb {
  Single r, g, b;

  INLINE static Rgb of(const float* color) { return {color[0], color[1], color[2]}; }
  INLINE friend Rgb operator+(Rgb a, Rgb b) { return {a.r + b.r, a.g + b.g, a.b + b.b}; }
  INLINE friend Rgb operator*(Rgb a, Rgb b) { return {a.r * b.r, a.g * b.g, a.b * b.b}; }
  INLINE friend Rgb operator*(Rgb a, Single k) { return {a.r * k, a.g * k, a.b * k}; }
  INLINE static Rgb grey(Single value) { return {value, value, value}; }
  INLINE friend Rgb fma(Rgb a, Single k, Rgb b) {
    return {fma(a.r, k, b.r), fma(a.g, k, b.g), fma(a.b, k, b.b)};
  }
  INLINE friend Rgb min(Rgb a, Rgb b) { return {min(a.r, b.r), min(a.g, b.g), min(a.b, b.b)}; }
  INLINE friend Rgb max(Rgb a, Rgb b) { return {max(a.r, b.r), max(a.g, b.g), max(a.b, b.b)}; }
  INLINE friend Rgb sqrt(Rgb a) { return {sqrt(a.r), sqrt(a.g), sqrt(a.b)}; }
  INLINE friend Rgb mix(Rgb from, Rgb to, Single part) {
    return {mix(from.r, to.r, part), mix(from.g, to.g, part), mix(from.b, to.b, part)};
  }
};

template <class M>
INLINE Rgb select(M mask, Rgb yes, Rgb no) {
  return {select(mask, yes.r, no.r), select(mask, yes.g, no.g), select(mask, yes.b, no.b)};
}

constexpr float KNEE = 0.7f;  // Light below this is left as it is.

// Reinhard's curve above the knee. With a bend of 1 / (1 - KNEE) - 1 / (W - KNEE), light W comes to
// white. Each channel bends by itself, so a highlight pales as it does on film.
INLINE Rgb rolled_off(Rgb light, float bend) {
  const Rgb below = min(light, Rgb::grey(KNEE)), excess = fma(below, Single(-1), light);
  const Rgb by = fma(excess, Single(bend), Rgb::grey(1));
  const Rgb others{by.g * by.b, by.r * by.b, by.r * by.g};  // So one division serves all three.
  return fma(excess * others, 1.0f / (by.r * others.r), below);
}

// The colour is multiplied by alpha. Without ALPHA nothing reads that, so it costs nothing.
struct Rgba {
  Rgb color;
  Single alpha;

  INLINE static Rgba of(const float* color) { return {Rgb::of(color), color[3]}; }
  INLINE friend Rgba operator+(Rgba a, Rgba b) { return {a.color + b.color, a.alpha + b.alpha}; }
  INLINE friend Rgba operator*(Rgba a, Single k) { return {a.color * k, a.alpha * k}; }
};

constexpr int PLANES = ALPHA ? 4 : 3;

// Each row holds `stride` reds, then as many greens, then blues, then any alphas.
struct Film {
  float* light;
  i32 stride;

  INLINE float* at(int x, int y, int plane) const {
    return light + (i64(y) * PLANES + plane) * stride + x;
  }

  INLINE Rgba read(int x, int y) const {
    return {{load(at(x, y, 0)), load(at(x, y, 1)), load(at(x, y, 2))},
            ALPHA ? load(at(x, y, 3)) : Single(1)};
  }

  INLINE void write(int x, int y, Rgba light) const {
    store(at(x, y, 0), light.color.r);
    store(at(x, y, 1), light.color.g);
    store(at(x, y, 2), light.color.b);
    if (ALPHA) store(at(x, y, 3), light.alpha);
  }

  INLINE void expose(int x, int y, Rgba light, bool adds) const {
    if (adds) light = light + read(x, y);
    write(x, y, light);
  }
};
