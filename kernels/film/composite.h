// What is laid over an exposed film: the bloom, and then labels.
#pragma once
#include "film/film.h"

// One pass of the separable filters from which the bloom is made.
struct Bloom {
  float* from;
  float* to;
  float* under;          // For `bloom_over`: a film like `to`, which the result lightens.
  const i32* firsts;     // For each column or row that is made, the first that it reads.
  const float* weights;  // `length` of them for each tap.
  i32 from_stride;
  i32 to_stride;
  i32 length;
  i32 taps;
  i32 top;     // The first row's place in the tables.
  float gain;  // For `bloom_down`.
};

// The tables run on for a vector past the last column.
INLINE void bloom_across(const Bloom& job, int x, int y) {
  const Film from{job.from, job.from_stride}, to{job.to, job.to_stride};
  const Index first = load(job.firsts + x);
  NO_UNROLL for (int plane = 0; plane < PLANES; ++plane) {
    Single sum = 0;
    NO_UNROLL for (int tap = 0; tap < job.taps; ++tap) {
      sum =
          fma(gather(from.at(tap, y, plane), first), load(job.weights + tap * job.length + x), sum);
    }
    store(to.at(x, y, plane), sum);
  }
}

INLINE Rgba filtered_down(const Bloom& job, int x, int y) {
  const Film from{job.from, job.from_stride};
  const int row = job.top + y;
  Rgba sum{{0, 0, 0}, 0};
  NO_UNROLL for (int tap = 0; tap < job.taps; ++tap) {
    sum = sum + from.read(x, job.firsts[row] + tap) * job.weights[tap * job.length + row];
  }
  return sum;
}

INLINE void bloom_down(const Bloom& job, int x, int y) {
  Film{job.to, job.to_stride}.write(x, y, filtered_down(job, x, y) * job.gain);
}

// The screen blend, a + b - ab. Light above white takes no part in the product, or it would darken.
INLINE Rgba screened(Rgba a, Rgba b) {
  const Rgb white = Rgb::grey(1);
  const Rgb both = KEEPS_HIGHLIGHTS ? min(a.color, white) * min(b.color, white) : a.color * b.color;
  return a + Rgba{both, a.alpha * b.alpha} * -1 + b;
}

INLINE void bloom_over(const Bloom& job, int x, int y) {
  const Rgba halo = filtered_down(job, x, y), under = Film{job.under, job.to_stride}.read(x, y);
  Film{job.to, job.to_stride}.write(x, y, screened(halo, under));
}

// A picture on a plate with round corners. Either may be missing: a subtitle has both, and a title
// is a plate with a feathered edge, a shadow and its lettering, each a label. Colours are sRGB.
struct Label {
  // Each row holds `width` alphas, and with 4 planes as many reds, greens and blues, times alpha.
  const u8* texels;
  i32 planes;  // 0, 1 or 4.
  i32 left;
  i32 top;
  i32 width;
  i32 height;
  float above;  // The weights of the neighbouring rows, for a picture that lies between rows.
  float below;
  float red;  // That of a single plane.
  float green;
  float blue;
  float opacity;
  float corner;   // The radius.
  float feather;  // The width over which the plate fades out, inside its edge.
  float plate_grey;
  float plate_opacity;
  float dither;  // The share that is left of it.
};

constexpr float FAINTEST = 1e-6f;  // Of alpha.

// On its way from the film to a frame.
struct Pixel {
  Rgb color;  // Not multiplied by alpha. Light before the output transform, and a signal after it.
  Single alpha;
  Single dither;  // In steps.
};

// How much of the pixel the plate hides.
INLINE Single plate_at(const Label& label, Index column, int y) {
  const auto past_straight_part = [&](Single place, int length) {
    return max(abs(place + 0.5f - length / 2.0f) - (length / 2.0f - label.corner), Single(0));
  };
  const Single across = past_straight_part(convert<float>(column), label.width);
  const Single down = past_straight_part(Single(y), label.height);
  const Single inside = label.corner + 0.5f - sqrt(fma(across, across, down * down));
  if (label.feather == 0) return clamp(inside, 0, 1) * label.plate_opacity;
  const Single t = clamp((inside - 1.0f) * (1.0f / label.feather), 0, 1);
  return t * t * (3.0f - 2.0f * t) * label.plate_opacity;
}

// From 0 to the label's opacity.
INLINE Single texel_at(const Label& label, int plane, Index column, int y) {
  const Index nearest_column = min(max(column, Index(0)), Index(label.width - 1));
  const auto row = [&](int number) INLINED {
    const u8* first = label.texels + (i64(number) * label.planes + plane) * label.width;
    return convert<float>(gather(first, nearest_column));
  };
  Single texel = row(y);
  if (label.above + label.below > 0) {
    texel = texel + (row(y > 0 ? y - 1 : y) - texel) * label.above +
            (row(y + 1 < label.height ? y + 1 : y) - texel) * label.below;
  }
  return select(column == nearest_column, texel * (label.opacity / 255), Single(0));
}

// The square root of the light that an sRGB signal stands for.
INLINE Single root_of_signal(Single signal) {
  const Single base = fma(signal - 1.0f, Single(1 / 1.055f), Single(1));
  const Single curve = select(signal < 1.0f, exp2(log2(base) * 1.2f), Single(1));
  return select(signal < 0.04045f, sqrt(max(signal, Single(0)) * (1 / 12.92f)), curve);
}

// As it is blended, and times its alpha.
INLINE Rgba picture_at(const Label& label, Index column, int y) {
  if (label.planes == 0) return {Rgb::grey(0), 0};
  const Single alpha = texel_at(label, 0, column, y);
  Rgb color{label.red, label.green, label.blue};
  if (label.planes > 1) {
    color = Rgb{texel_at(label, 1, column, y), texel_at(label, 2, column, y),
                texel_at(label, 3, column, y)} *
            (1.0f / max(alpha, Single(FAINTEST)));
  }
  if (KEEPS_HIGHLIGHTS) {
    color = {root_of_signal(color.r), root_of_signal(color.g), root_of_signal(color.b)};
  }
  return {color * alpha, alpha};
}

// Under a feathered plate. A colour that is only dimmed looks drab, so it gains in saturation. And
// light above white would shine through.
INLINE Rgb deepened(Rgb ground, Single plate, float plate_grey) {
  if (KEEPS_HIGHLIGHTS) {
    ground = mix(ground, min(ground, Rgb::grey(1)), min(plate * 3.0f, Single(1)));
  }
  const Single peak = max(max(ground.r, ground.g), max(ground.b, Single(FAINTEST)));
  return mix(ground, ground * ground * (1.0f / peak), plate * (1 - plate_grey));
}

// (x, y) counts from the label's corner. In linear light lettering would look bold, so it is
// blended into the root of the light; or, where that ends at white, into the signal.
INLINE void blend(const Label& label, int x, int y, Pixel& pixel) {
  if (y < 0 || y >= label.height || x + WIDTH <= 0 || x >= label.width) return;
  const Index column = lane_numbers() + x;
  const Single plate = label.plate_opacity > 0 ? plate_at(label, column, y) : Single(0);
  const Rgba picture = picture_at(label, column, y);
  Rgb ground = KEEPS_HIGHLIGHTS ? sqrt(max(pixel.color, Rgb::grey(0))) : pixel.color;
  if (label.feather > 0) ground = deepened(ground, plate, label.plate_grey);
  const Single seen = (1.0f - plate) * (1.0f - picture.alpha), under = pixel.alpha * seen;
  const Single grey = plate * (1.0f - picture.alpha) * label.plate_grey;
  Rgb color = ground * under + (picture.color + Rgb::grey(grey));
  if (ALPHA) {
    pixel.alpha = 1.0f - seen + under;
    color = color * (1.0f / max(pixel.alpha, Single(FAINTEST)));
  }
  pixel.color = KEEPS_HIGHLIGHTS ? color * color : color;
  pixel.dither = select(plate + picture.alpha > 0.0f, pixel.dither * label.dither, pixel.dither);
}
