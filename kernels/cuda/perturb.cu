// Perturbation on a GPU. Each thread's packet holds one sample, so none is ever parked.
#include "cuda/outcome.h"
#include "perturbed_walker.h"

using State = Packet;

struct ThreadSink {
  Outcome& outcome;

  INLINE void escaped(Mask, Point<Real> point, i64 steps) { outcome = {steps, point}; }
  INLINE void interior(Mask) { outcome.n = PROVED_INTERIOR; }
  INLINE void park(Mask, Delta, i64) {}
  INLINE bool wants_regrouping() const { return false; }
  INLINE bool wants_tails() const { return false; }
  INLINE void hand_over(Mask, Point<Real>, Real, i64) {}
  INLINE int stride(int longest) const { return longest; }
  INLINE i64 oldest(i64 steps) const { return steps; }
};

INLINE State begin(const Job& job, Complex<Double> offset, Outcome&) {
  return seed_packet(job, offset);
}

INLINE void resume(const Job& job, Packet& packet, Outcome& outcome) {
  ThreadSink sink{outcome};
  advance(job, packet, sink);
  if (packet.live && packet.steps > job.maxiter) outcome.n = RAN_OUT;
}

#include "cuda/rounds.h"
