// Neighbouring samples take the same steps for a long time, and until they part z is a smooth
// function of their place. One packet on a circle round them finds its Taylor series, from which
// each sample starts. docs/mathematics.md gives the bound.
#pragma once
#include "cpu/runtime.h"
#include "perturb.h"

// It needs a complex derivative and float64's digits.
#define EXPANDS (ANALYTIC && !SINGLE)

#if EXPANDS
// In samples: how far the terms that are left out may move one. A skip is allowed 2^-15 or so.
constexpr double EXPANSION_ERROR = 0x1p-19;

// A texture has no such series. It is taken for linear, while its curvature stays below this.
constexpr double TEXTURE_ERROR = 3e-4;

// The lanes' places on the unit circle, and the powers of their conjugates.
struct Circle {
  Complex<Real> roots, conjugate_powers[WIDTH];

  void prepare() {
    Complex<double> turn{0, 1}, root{1, 0};
    for (int n = 4; n < WIDTH; n *= 2) {
      const double x = sqrt((1 + turn.x) / 2);
      turn = {x, turn.y / (2 * x)};
    }
    for (int lane = 0; lane < WIDTH; ++lane, root = root * turn) {
      roots.x[lane] = root.x, roots.y[lane] = root.y;
    }
    for (int k = 0; k < WIDTH; ++k) {
      for (int lane = 0; lane < WIDTH; ++lane) {
        conjugate_powers[k].x[lane] = roots.x[k * lane % WIDTH] / WIDTH;
        conjugate_powers[k].y[lane] = -roots.y[k * lane % WIDTH] / WIDTH;
      }
    }
  }

  // The discrete Fourier transform: lane k of the result is the coefficient of x^k.
  INLINE Complex<Real> coefficients(const Complex<Real>& values) const {
    Complex<Real> sum{0, 0};
    NO_UNROLL for (int k = 0; k < WIDTH; ++k) {
      sum = multiply_add(conjugate_powers[k], {values.x[k], values.y[k]}, sum);
    }
    return sum;
  }

  // A lower bound on a polynomial's derivative in the disc: its part along the first term is least
  // on the circle. The same transform evaluates it there, in reverse order.
  INLINE double least_slope(const Complex<Real>& terms) const {
    const Real powers = convert<real>(lane_numbers()) * real(WIDTH);
    const Complex<Real> derived = coefficients(terms * powers) * roots;
    const Complex<double> first{terms.x[1], terms.y[1]};
    return -largest(-dot(derived, spread<Real>(first))) / sqrt(norm(first));
  }
};

// A packet's state as a polynomial in x = (offset - center) / radius, for |x| <= 1.
struct Expansion {
  Complex<double> center;
  double radius;
  Complex<Real> terms;  // At the exponent of `packet`'s z.
  int degree;           // 0 if it is still at the start.
  Packet packet;
#if TEXTURED
  Texture<Real> texture;  // Lanes 0 to 2 hold its mean, and its slopes by the parts of x.
#endif

  INLINE Packet seed(const Job& job, Complex<Double> offset) const {
    Packet seeded = seed_packet(job, offset);
    if (!degree) return seeded;
    const Complex<Real> x = (offset - spread<Real>(center)) * Real(1 / radius);
    Complex<Real> z{terms.x[degree], terms.y[degree]}, derived{0, 0};
    NO_UNROLL for (int k = degree - 1; k >= 0; --k) {
      if (DISTANCE) derived = multiply_add(derived, x, z);
      z = multiply_add(z, x, {terms.x[k], terms.y[k]});
    }
    const real e = packet.delta.z.e;
    Delta& delta = seeded.delta;
    delta.z = normalized(Block<Complex<Real>>{z, e});
    delta.gain = packet.delta.gain;
#if DISTANCE
    delta.d = normalized(Scaled<Complex<Real>>{derived * Real(1 / radius), e});
#endif
#if TEXTURED
    delta.texture = combine<Real>(texture, {}, [&](const Real& plane, Real) INLINED {
      return fma(x.x, Real(plane[1]), fma(x.y, Real(plane[2]), Real(plane[0])));
    });
#endif
    return {delta, seeded.live, packet.steps, packet.m, packet.replay};
  }

  // Takes over the state of the packet on its circle, if the series is still exact.
  INLINE bool accept(const Circle& circle, const Packet& moved, double samples) {
    const Complex<Real> found = circle.coefficients(moved.delta.z.m);
    const Real sizes = sqrt(norm(found));
    const double slope = circle.least_slope(found), allowed = slope * EXPANSION_ERROR / samples;
    int last = WIDTH - 1;
    for (double left_out = 0; last > 1 && (left_out += sizes[last]) < allowed;) --last;
    if (!(slope > sizes[1] / 8) || last > WIDTH - 3) return false;
    terms = found;
    degree = last;
    packet = moved;
    return true;
  }

  // False if the texture is too curved for that.
  INLINE bool fit_texture(const Circle& circle) {
    bool is_linear = true;
#if TEXTURED
    texture = combine<Real>(packet.delta.texture, {}, [&](Real values, Real) INLINED {
      const Complex<Real> found = circle.coefficients({values, 0});
      Real plane = found.x[0];
      plane[1] = 2 * found.x[1], plane[2] = -2 * found.y[1];
      const Real linear = circle.roots.x * plane[1] + circle.roots.y * plane[2] + plane[0];
      is_linear &= largest(abs(values - linear)) < TEXTURE_ERROR;
      return plane;
    });
#endif
    return is_linear;
  }
};
#endif
