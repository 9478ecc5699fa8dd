// Products of many limbs: by GMP, and two at a time if a second thread is there to help.
#pragma once
#include "cpu/limbs.h"

// GMP's mpn_mul_n. Its size is a long or a long long, and either travels in one register.
using FullProduct = void (*)(u64* product, const u64* a, const u64* b, i64 n);

// Measured: from these sizes on, GMP beats the columns below, and a helper pays for the hand-over.
constexpr int GMP_LIMBS = 28, SHARED_LIMBS = 28;

// Limbs n to 2n of a b, a few units too low at most. `product` has room for 4n.
// Mulders' short product: the leading limbs are multiplied in full, and the two corners
// recursively.
__attribute__((noinline)) void upper_product(u64* product, const u64* a, const u64* b, int n,
                                             FullProduct full) {
  if (n < GMP_LIMBS || !full) {
    Column column;
    for (int k = n - 1; k < 2 * n; ++k) {
      _Pragma("unroll 4") for (int i = k - n + 1; i < n; ++i) column.add_product(a[i], b[k - i]);
      product[k] = column.take_limb();
    }
    return;
  }
  const int low = n * 3 / 10, leading = n - low;
  full(product + 2 * low, a + low, b + low, leading);
  u64* const corner = product + 2 * n;
  for (int side = 0; side < 2; ++side) {
    upper_product(corner, (side ? b : a) + leading, side ? a : b, low, full);
    bool carry = add(product + n, product + n, corner + low, low);
    for (int i = n + low; carry && i < 2 * n; ++i) carry = !++product[i];
  }
}

// A signed product, whose last limb is lost. `room` has 4n limbs.
struct Multiplication {
  u64* product;
  const u64 *a, *b;
  u64* room;
  FullProduct full;
  int n;

  INLINE void run() const {
    upper_product(room, a, b, n, full);
    product[0] = 0;
    copy_limbs(product + 1, room + n, n - 1);
    if (sign_mask(a, n)) subtract(product + 1, product + 1, b, n - 1);
    if (sign_mask(b, n)) subtract(product + 1, product + 1, a, n - 1);
  }
};

INLINE void spin() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

// One product on offer. Whichever thread claims it first computes it, so a helper that has no core
// to run on delays nothing. All zero at the start.
struct Mailbox {
  enum { EMPTY, OFFERED, CLAIMED, CLOSED };
  Multiplication task;
  int state;

  INLINE int read() const { return __atomic_load_n(&state, __ATOMIC_ACQUIRE); }
  INLINE void write(int value) { __atomic_store_n(&state, value, __ATOMIC_RELEASE); }

  INLINE void run_if_offered() {
    int offered = OFFERED;
    if (read() != OFFERED || !__atomic_compare_exchange_n(&state, &offered, CLAIMED, false,
                                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
      return;
    task.run();
    write(EMPTY);
  }
};
static_assert(sizeof(Mailbox) <= 64, "see zoomer/reference/stepper.py");

EXPORT void help(Mailbox* mailbox) {
  for (; mailbox->read() != Mailbox::CLOSED; spin()) mailbox->run_if_offered();
}

EXPORT void dismiss_helper(Mailbox* mailbox) { mailbox->write(Mailbox::CLOSED); }

// `room` has 14 times `stride` limbs.
struct LongArithmetic {
  int size, stride;
  u64* room;
  FullProduct full;
  Mailbox* mailbox;

  INLINE u64* temporary(int index) { return room + index * stride; }

  INLINE void multiply_both(u64* p, const u64* a, const u64* b, u64* q, const u64* c,
                            const u64* d) {
    const Multiplication own{p, a, b, temporary(6), full, size};
    const Multiplication other{q, c, d, temporary(10), full, size};
    if (size < SHARED_LIMBS) return own.run(), other.run();
    mailbox->task = other;
    mailbox->write(Mailbox::OFFERED);
    own.run();
    mailbox->run_if_offered();
    while (mailbox->read() != Mailbox::EMPTY) spin();
  }
};
