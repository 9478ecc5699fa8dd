// Colours the tiles of the lattices into the mosaic.
#pragma once
#include "mosaic/relight.h"
#include "color/paint.h"

// SIDE by SIDE spacings of a level: a quarter of each of the four tiles of the next coarser level,
// and one tile of each shifted copy. A quincunx has only the first copy.
struct Cell {
  u8* tiles[7];  // Null in a vacant slot.
  i32 address;   // Of its first point in the ring.
  i32 quarter;   // Its first sample in the coarser tiles.
  i32 slot;      // Its place in the table that stays on the device.
  i32 padding;
};

// A cell's samples are numbered lattice by lattice, AREA each, and looked after in strips.
constexpr int STRIP = SIDE / 2;
constexpr int STRIPS = 4 * AREA / STRIP;

struct Place {
  const Cell* changes;
  Cell* cells;
  u8* late;
};

// Runs over the STRIPS of each changed cell.
INLINE void place(const Place& job, int strip, int change) {
  const Cell& cell = job.changes[change];
  if (strip == 0) job.cells[cell.slot] = cell;
  scatter(job.late + i64(cell.slot) * STRIPS + strip, 1, Index(0));
}

struct Tint {
  Shading shading;
  Ring ring;
  const Cell* cells;
  const i64* palette;  // As texels, for when there are no layers and no highlights.
  u8* late;            // For each slot and strip: whether any count is above `lowest_maxiter`.
  i64 lowest_maxiter;  // Of the frames to come.
  i64 last_maxiter;    // With which the texels were coloured.
  i32 edit;            // The number of this launch.
  i32 is_quincunx;
  float log2_finest;  // Of the pixels of the level's frames.
};

// Some neighbours in a row of a tile, and where they go.
struct Source {
  SampleBlock samples;
  int index;
  int spacing;  // In half spacings of the level.
  int address;  // Of the first.

  INLINE Index addresses(const Ring& ring) const {
    return wrapped(ring, lane_numbers() * spacing + address);
  }
};

INLINE Source source_of(const Cell& cell, int pitch, u32 number) {
  const bool is_coarse = number < AREA;
  const int shift = is_coarse ? number / (AREA / 4) : number / AREA;  // As in SHIFTS of lattice.py.
  const int column = number % (is_coarse ? STRIP : SIDE);
  const int row = is_coarse ? number / STRIP % STRIP : number / SIDE % SIDE;
  const int half = is_coarse ? 2 : 1;
  const int x = half * (2 * column + (shift == 1 || shift == 2)), y = half * (2 * row + shift % 2);
  return {{cell.tiles[is_coarse ? shift : 3 + shift]},
          (is_coarse ? cell.quarter : 0) + row * SIDE + column,
          2 * half,
          cell.address + y * pitch + x};
}

template <class T>
INLINE void write_to_ring(const Tint& job, T* table, const Source& at, Lanes<T> value) {
  const int start = wrapped(job.ring, at.address);
  if (start >= job.ring.apron && start + (WIDTH - 1) * at.spacing < job.ring.size)
    return scatter(table + (start >> job.is_quincunx), at.spacing >> job.is_quincunx, value, WIDTH);
  const Index first = at.addresses(job.ring);
  scatter(table, first >> job.is_quincunx, value);
  if (const auto repeats = first < job.ring.apron; any(repeats)) {
    scatter(table, select(repeats, first + job.ring.size, first) >> job.is_quincunx, value);
  }
}

INLINE void color_samples(const Tint& job, const Source& at) {
  const float unit = at.spacing / 2;
  Lanes<i64> texel;
  if (DEFERRED_LIGHTING) {
    Pigment pigment;
    Surface surface = DEFERRED_PALETTE
                          ? bare_surface(job.shading, at.samples, at.index, unit, pigment)
                          : surface_of(job.shading, at.samples, at.index, unit);
    if (DEFERRED_PALETTE) surface.root = {pigment.along, pigment.share, pigment.trap};
    const auto packed = PackedSurface::of(surface, job.log2_finest);
    write_to_ring(job, job.ring.bearings, at, packed.bearings);
    texel = joined(packed.red_green, packed.blue_distance);
  } else if (LAYERED || KEEPS_HIGHLIGHTS) {
    texel = texel_of(shade(job.shading, at.samples, at.index, unit));
  } else {
    const Palette& palette = job.shading.palette;
    texel = gather(job.palette,
                   entry_at(palette.colors, place_on(palette, at.samples, at.index, 0).along));
  }
  write_to_ring(job, job.ring.texels, at, texel);
}

template <class T>
INLINE void prefetch_lanes(const T* first, int stride = 1) {
  constexpr int LINE = 64 / sizeof(T);
  for (int i = 0; i < WIDTH * stride; i += LINE) prefetch(first + i);
}

// Rows are too short for a CPU to see them coming.
INLINE void prefetch_source(const Tint& job, const Source& at) {
  prefetch_lanes(at.samples.count() + at.index);
  UNROLL for (int i = 0; i < PERIOD_PLANE; ++i) prefetch_lanes(at.samples.plane(i) + at.index);
  const int start = wrapped(job.ring, at.address), stride = at.spacing >> job.is_quincunx;
  prefetch_lanes(job.ring.texels + (start >> job.is_quincunx), stride);
  if (DEFERRED_LIGHTING) prefetch_lanes(job.ring.bearings + (start >> job.is_quincunx), stride);
}

// Runs over the samples of each cell.
INLINE void tint(const Tint& job, int number, int row) {
  const Cell& cell = job.cells[row];
  if (!cell.tiles[0]) return;
  const Source at = source_of(cell, job.ring.pitch, number);
  if (const int ahead = number + 3 * STRIP; WIDTH > 1 && ahead < 4 * AREA >> job.is_quincunx)
    prefetch_source(job, source_of(cell, job.ring.pitch, ahead));
  if (any(load(at.samples.count() + at.index) > job.lowest_maxiter)) {
    job.late[i64(cell.slot) * STRIPS + number / STRIP] = 1;
  }
  color_samples(job, at);
}

// For when only maxiter has changed, which few samples notice. Runs over the strips of each slot.
INLINE void tint_late(const Tint& job, int first, int slot) {
  const u8* late = job.late + i64(slot) * STRIPS;
  if (!any(convert<i32>(load(late + first)) > 0)) return;
  const i64 maxiter = job.shading.palette.maxiter, high = max(maxiter, job.last_maxiter);
  const i64 low = maxiter + job.last_maxiter - high;
  NO_UNROLL for (int number = first * STRIP; number < (first + WIDTH) * STRIP; number += WIDTH) {
    if (!late[number / STRIP]) continue;
    const Source at = source_of(job.cells[slot], job.ring.pitch, number);
    const Lanes<i64> count = load(at.samples.count() + at.index);
    if (!any(count > low && count <= high)) continue;
    color_samples(job, at);
    if (DEFERRED_LIGHTING)
      scatter(job.ring.edits, at.addresses(job.ring) >> job.is_quincunx >> EDIT_BITS,
              Index(job.edit));
  }
}
