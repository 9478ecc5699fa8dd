// Direct iteration on a GPU, a thread for each sample.
#include "cuda/outcome.h"
#include "direct_walker.h"

constexpr int BURST_STEPS = 16;

struct State {
  Orbit orbit;
  i64 n;
  i64 checkpoint_due;
};

INLINE State begin(const Job& job, Complex<Double> offset, Outcome& outcome) {
  const Orbit orbit = seed_orbit(job, offset);
  if (known_interior(job, orbit.c)) outcome.n = PROVED_INTERIOR;
  return {orbit, 0, 0};
}

// `finish` could repeat the whole burst, but one of its float64 steps may cost as much as 64 here.
INLINE Outcome step_until_escape(const Job& job, State state, int steps) {
  for (int i = RULES; i < steps && !burst(job, state.orbit, RULES).escaped; i += RULES)
    state.n += RULES;
  return {state.n, state.orbit.point};
}

INLINE void resume(const Job& job, State& state, Outcome& outcome) {
  const int steps = whole_cycles(job.deferred ? BURST_STEPS : 1);
  const Burst result = burst(job, state.orbit, steps);
  if (result.escaped) {
    outcome = step_until_escape(job, state, steps);
    return;
  }
  state.n += steps;
  if (state.n >= job.maxiter) outcome.n = RAN_OUT;
  if (result.periodic) outcome.n = PROVED_INTERIOR;
  if (state.n < state.checkpoint_due) return;
  state.checkpoint_due = next_checkpoint(state.n);
  state.orbit.checkpoint = state.orbit.point.z;
}

#include "cuda/rounds.h"
