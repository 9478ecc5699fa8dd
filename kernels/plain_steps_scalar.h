// Plain steps for a packet of one sample, which is what a GPU's thread has. It can be rebased
// without leaving the loop, which keeps the threads of a warp in step.
#pragma once

// Returns the steps taken. tests/backend/test_sass.py holds a step to 24 instructions.
template <bool heeds_floors>
INLINE int run_scalar(const Job& job, int& m, int phase, PlainState& state, Complex<real> c,
                      real unit, int& exponent) {
  constexpr int UNROLLED = 8;
  // Above power 2, a w that Z + z leaves by cancellation may be too small to raise.
  const real least_squared = pow2(real(int(LEAST_RESULT * 2 / POWER)));
  int taken = 0, rest = 0;
  NO_UNROLL for (; taken < MOST_PLAIN_STEPS; taken += UNROLLED, m += UNROLLED) {
    UNROLL for (int i = 0; i < UNROLLED; ++i) {
      const Step at = (ALIGNED(job.steps) + m)[i];
      const Complex<real> Z = reference_at(at), z = state.point.z, w = Z + z;
      const real squared = norm(w);
      rest = i;
      // Positive floats order as their bits do, and so the compiler chains the two comparisons.
      const bool is_small = heeds_floors && as_bits(largest_entry(z)) < as_bits(at.floor);
      if ((squared > job.handover) | is_small) goto stopped;
      if (heeds_floors && POWER > 2 && squared < least_squared) goto stopped;

      const bool rebases = squared < at.guard;
      if (rebases) m = zero_index(job, phase) - i;
      const Rule rule = rule_at(phase);
      const real kept = rebases ? 0 : 1;  // Of Z. At power 2, multiplying by it costs nothing.
      const Complex<real> F = fold(rule.before, Z), f = fold(rule.before, w);
      const Complex<real> slope = POWER == 2
                                      ? Complex<real>{fma(F.x, kept, f.x), fma(F.y, kept, f.y)}
                                      : secant(rule, Z * kept, w);
      const Complex<real> difference = select(rebases, f, fold_difference(rule.before, Z, z));
      plain_step(state, rule, {w, squared, slope, difference, raised_at<real>(at) * kept}, c, unit);
      phase = next_phase(phase);
    }
    // Float32 holds the product of a few steps only.
    exponent += int(as_bits(state.product) >> Layout<real>::digits);
    state.product = mantissa_of(state.product);
  }
  rest = 0;
stopped:
  exponent -= taken / UNROLLED * Layout<real>::bias;
  m += rest;
  return taken + rest;
}

template <class Sink>
INLINE int take_plain_steps(const Job& job, Packet& packet, Sink& sink) {
  Delta& delta = packet.delta;
  PlainState state{plain(delta), 1};
  const Complex<real> c = unscaled(delta.c);
  const real unit = unit_of_c(job, delta);
  const int phase = phase_of(packet.steps);
  int exponent = 0;  // Of the state's product.
  // With a large c no skip holds, however small z is, and whatever underflows is lost beside c.
  const int steps = delta.c.e > job.large_c
                        ? run_scalar<false>(job, packet.m, phase, state, c, unit, exponent)
                        : run_scalar<true>(job, packet.m, phase, state, c, unit, exponent);
  packet.steps += steps;
  const Complex<real> w = reference_at(job.steps[packet.m]) + state.point.z;
  const bool is_dense = job.steps[packet.m].x < Layout<real>::largest;
  if (job.deferred && is_dense && norm(w) > job.handover) {
    sink.escaped(packet.live, finishing_point(delta, state.point, w), packet.steps);
    packet.live = false;
  } else if (steps) {
    add_gain(delta.gain, state.product, steps);
    delta.gain.e += exponent * DEGREE;
    store_plain(delta, state.point);
  }
  return steps;
}
