// The output transform, from the film to the bytes of a frame: sRGB, or BT.709 Y'CbCr at limited
// range with the chroma subsampled. The labels are composited in the same pass.
#pragma once
#include "film/composite.h"

// The exposure, and then a fade.
struct Grade {
  float gain;
  float bend;  // For `rolled_off`.
  float brightness;
};

INLINE Rgb graded(const Grade& grade, Rgb light) {
  if (grade.gain == 1 && grade.brightness == 1) return light;
  light = light * grade.gain;
  return (grade.bend ? rolled_off(light, grade.bend) : light) * grade.brightness;
}

INLINE Rgb without_alpha(Rgba light) {
  return ALPHA ? light.color * (1.0f / max(light.alpha, Single(FAINTEST))) : light.color;
}

// One take of a dissolve.
struct Dissolve {
  float* from;
  float* to;
  Grade grade;
  float share;
  i32 stride;
  i32 adds;
};

INLINE void dissolve(const Dissolve& job, int x, int y) {
  const Rgba take = Film{job.from, job.stride}.read(x, y);
  const Rgba light{graded(job.grade, without_alpha(take)) * take.alpha, take.alpha};
  Film{job.to, job.stride}.expose(x, y, light * job.share, job.adds);
}

struct Develop {
  float* light;
  const Label* labels;
  u8* pixels;   // RGB, RGBA, or the plane of luma.
  i32* chroma;  // For Y'CbCr: every pixel's, as `packed_chroma`, in rows of `stride`.
  i32 label_count;
  i32 stride;
  i32 width;
  i32 top;  // The first row's place in the whole picture.
  i32 bit_depth;
  float dither;  // In steps. Below 1, so that a colour that is exactly on a step stays on it.
  Grade grade;
};

// Above the linear toe, a polynomial in the fourth root: within 5e-6, a third of a 16-bit step.
// Or, for 8-bit video, one in the square root: within 1.5e-4, a 30th of a step.
template <bool is_precise>
INLINE Single srgb_encoded(Single x) {
  constexpr float precise[] = {0.0631841118f, -0.298347001f, 0.625002231f,  -0.826545799f,
                               1.35427896f,   0.142206079f,  -0.0597761149f};
  constexpr float quick[] = {-0.947625756f, 3.41853595f, -5.00300503f,  3.89838481f,
                             -1.89948404f,  1.57527757f, -0.0422326401f};
  const Single t = is_precise ? sqrt(sqrt(x)) : sqrt(x);
  Single curve = is_precise ? precise[0] : quick[0];
  UNROLL for (int i = 1; i < 7; ++i) curve =
      fma(curve, t, Single(is_precise ? precise[i] : quick[i]));
  return select(x < 0.0031308f, x * 12.92f, curve);
}

// From light to a signal between 0 and 1. Here highlights end.
template <bool is_precise>
INLINE Rgb output_transform(Rgb light) {
  const auto signal = [](Single x) INLINED { return srgb_encoded<is_precise>(clamp(x, 0, 1)); };
  return {signal(light.r), signal(light.g), signal(light.b)};
}

// The R2 low-discrepancy sequence, in [-0.5, 0.5): fine-grained, and the same in every frame.
INLINE Single dither_pattern(int x, int y) {
  const Index place = (lane_numbers() + x & 4095) * 49471 + (y & 4095) * 37345;
  return convert<float>(place & 0xffff) * 0x1p-16f - 0.5f;
}

INLINE void composite_labels(const Develop& job, int x, int y, Pixel& pixel) {
  NO_UNROLL for (int i = 0; i < job.label_count; ++i) {
    blend(job.labels[i], x - job.labels[i].left, job.top + y - job.labels[i].top, pixel);
  }
}

// Where light ends at white anyway, the labels are blended into the signal.
INLINE Pixel developed(const Develop& job, int x, int y, bool is_precise) {
  const auto signal = [&](Rgb light) INLINED {
    return is_precise ? output_transform<true>(light) : output_transform<false>(light);
  };
  const Rgba exposed = Film{job.light, job.stride}.read(x, y);
  const Rgb light = graded(job.grade, without_alpha(exposed));
  Pixel pixel{KEEPS_HIGHLIGHTS ? light : signal(light), exposed.alpha,
              dither_pattern(x, job.top + y) * job.dither};
  composite_labels(job, x, y, pixel);
  if (KEEPS_HIGHLIGHTS) pixel.color = signal(pixel.color);
  return pixel;
}

// Deeper levels take 16 bits, and stand at the top of them.
INLINE void write_levels(u8* plane, i64 first, int stride, Index level, int bit_depth, int lanes) {
  if (bit_depth == 8) {
    scatter(plane + first, stride, level, lanes);
  } else {
    scatter(reinterpret_cast<u16*>(plane) + first, stride, level << (16 - bit_depth), lanes);
  }
}

INLINE void develop_rgb(const Develop& job, int x, int y) {
  const Pixel pixel = developed(job, x, y, true);
  const Single white = (1 << job.bit_depth) - 1;
  const i64 first = PLANES * (i64(y) * job.width + x);
  const auto write = [&](int channel, Single value) {
    const Index level = convert<i32>(min(fma(value, white, pixel.dither + 0.5f), white));
    write_levels(job.pixels, first + channel, PLANES, level, job.bit_depth, job.width - x);
  };
  write(0, pixel.color.r);
  write(1, pixel.color.g);
  write(2, pixel.color.b);
  if (ALPHA) write(3, pixel.alpha);
}

// Cb and Cr, from -0.5 to 0.5, share a word. Each has 15 bits, with room for a filter's overshoot,
// so that two words can be added.
constexpr float CHROMA_SCALE = 24576, CHROMA_ZERO = 16384;

INLINE Index packed_chroma(Single blue, Single red) {
  return convert<i32>(blue + 0.5f) | convert<i32>(red + 0.5f) << 16;
}

struct ChromaSum {
  Single blue = 0, red = 0;

  INLINE void add(Index packed, float weight) {
    blue = fma(convert<float>(packed & 0xffff), Single(weight), blue);
    red = fma(convert<float>(packed >> 16 & 0xffff), Single(weight), red);
  }
};

// Only luma is dithered: one step of chroma is two of blue, and would mottle a flat colour.
INLINE void develop_luma(const Develop& job, int x, int y) {
  const Pixel pixel = developed(job, x, y, job.bit_depth > 8);
  const Rgb color = pixel.color;
  const Single luma =
      fma(color.r, Single(0.2126f), fma(color.g, Single(0.7152f), color.b * 0.0722f));
  const float step = 1 << (job.bit_depth - 8);
  const Index level =
      convert<i32>(fma(luma, Single(219 * step), pixel.dither + (16 * step + 0.5f)));
  write_levels(job.pixels, i64(y) * job.width + x, 1, level, job.bit_depth, job.width - x);
  store(job.chroma + i64(y) * job.stride + x,
        packed_chroma(fma(color.b - luma, Single(CHROMA_SCALE / 1.8556f), Single(CHROMA_ZERO)),
                      fma(color.r - luma, Single(CHROMA_SCALE / 1.5748f), Single(CHROMA_ZERO))));
}

// Halves the chroma along one axis by Catmull-Rom, mirrored at the edges. A sample lies between two
// rows, and on the left of two columns.
struct Subsample {
  const i32* from;
  u8* to;
  i32 stride;
  i32 length;  // Of `from` along that axis.
  i32 bit_depth;
};

template <class I>
INLINE I mirrored(I index, int length) {
  const I once =
      select(index < 0, -1 - index, select(index < length, index, 2 * length - 1 - index));
  return select(once < 0, I(0), select(once < length, once, I(length - 1)));
}

// To packed chroma in rows of `stride`.
INLINE void subsample_down(const Subsample& job, int x, int y) {
  const auto add_rows = [&](auto row_at) {
    constexpr float weights[] = {111 / 256.0f, 29 / 256.0f, -9 / 256.0f, -3 / 256.0f};
    const auto row = [&](int i) {
      return load(job.from + i64(row_at(2 * y + i)) * job.stride + x);
    };
    ChromaSum sum;
    UNROLL for (int i = 0; i < 4; ++i) sum.add(row(-i) + row(1 + i), weights[i]);
    return sum;
  };
  const ChromaSum sum = y >= 2 && 2 * y + 4 < job.length
                            ? add_rows([](int row) { return row; })
                            : add_rows([&](int row) { return mirrored(row, job.length); });
  store(reinterpret_cast<i32*>(job.to) + i64(y) * job.stride + x, packed_chroma(sum.blue, sum.red));
}

// To the frame's plane of Cb and Cr in turn.
INLINE void subsample_across(const Subsample& job, int x, int y) {
  const i32* row = job.from + i64(y) * job.stride;
  const auto add_taps = [&](auto tap) {
    ChromaSum sum;
    sum.add(tap(0), 16 / 32.0f);
    sum.add(tap(-1) + tap(1), 9 / 32.0f);
    sum.add(tap(-3) + tap(3), -1 / 32.0f);
    return sum;
  };
  const Index columns = (lane_numbers() + x) * 2;
  const ChromaSum sum =
      x >= 2 && 2 * (x + WIDTH) + 2 < job.length
          ? add_taps([&](int i) { return load_alternate(row + 2 * x + i); })
          : add_taps([&](int i) { return gather(row, mirrored(columns + i, job.length)); });
  const float step = 1 << (job.bit_depth - 8), scale = 224 * step / CHROMA_SCALE;
  const auto level = [&](Single value) {
    const Single exact = fma(value - CHROMA_ZERO, Single(scale), Single(128 * step + 0.5f));
    return convert<i32>(clamp(exact, step, 254 * step));
  };
  const i64 first = i64(y) * (job.length / 2) + x;
  if (const int lanes = job.length / 2 - x; job.bit_depth == 8) {
    scatter(reinterpret_cast<u16*>(job.to) + first, 1, level(sum.blue) | level(sum.red) << 8,
            lanes);
  } else {
    const Index pair = (level(sum.blue) | level(sum.red) << 16) << (16 - job.bit_depth);
    scatter(reinterpret_cast<i32*>(job.to) + first, 1, pair, lanes);
  }
}
