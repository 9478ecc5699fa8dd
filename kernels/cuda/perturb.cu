// Perturbation on a GPU. Each thread's packet holds one sample, so none is ever parked.
#define PERTURBS 1
#include "cuda/queues.h"
#include "perturb/expansion.h"
#include "perturb/perturb.h"

constexpr int TAIL_BURST = 12;

// While a tail is in pairs, the packet is an earlier one, from which the sample can start again.
struct Slot : SlotOf<Packet> {
  Tail tail;
  i32 failures;  // Of its tails.
  bool is_proving_tail;
};

struct ThreadSink {
  const Job& job;
  Slot& slot;
  Stage next = ADVANCING;

  INLINE void escaped(Mask, Point<Real> point, i64 steps) { next = slot.escape(steps, point); }
  INLINE void interior(Mask) { next = slot.settle(PROVED_INTERIOR); }
  INLINE void park(Mask, Delta, i64) {}
  INLINE void hand_over(Mask, const Tail& tail, i64 steps) {
    slot.n = steps, slot.tail = tail, next = tail.needs_pairs(job) ? IN_PAIRS : IN_TAIL;
  }
  INLINE bool wants_regrouping() const { return false; }
  INLINE bool wants_tails() const { return false; }  // See `offer_tail`.
  INLINE Complex<Real> offsets() const { return slot.offset; }
  INLINE i64 oldest(i64 steps) const { return steps; }
};

// After a move rather than before it, or the thread would stand idle during that of its warp.
INLINE Stage offer_tail(const Job& job, Slot& slot, Packet& packet) {
  ThreadSink sink{job, slot};
  if (job.deferred) hand_over_ready(job, packet, sink);
  return sink.next;
}

INLINE Stage begin(const Job& job, Slot& slot, Complex<Real> offset, const Expansion& expansion,
                   int number) {
  if (expansion.is_interior(job, offset)) return slot.settle(PROVED_INTERIOR);
  if (expansion.steps > job.maxiter) return slot.settle(RAN_OUT);
  Packet packet = expansion.seed(job, number, offset);
  slot.failures = 0;
  slot.search_due = next_search(job, packet.steps, FIRST_PERTURBED_SEARCH);
  const Stage next = offer_tail(job, slot, packet);
  if (next != IN_TAIL) slot.state = packet;
  return next;
}

struct Advancing {
  static constexpr Stage stage = ADVANCING;
  Packet packet;
  i32 search_due, failures;

  INLINE void load(const Slot& slot) {
    packet = slot.state, search_due = slot.search_due, failures = slot.failures;
  }
  INLINE void save(Slot& slot) const { slot.state = packet; }

  INLINE Stage resume(const Job& job, Slot& slot) {
    ThreadSink sink{job, slot};
    packet.live = true;
    advance(job, packet, sink);
    if (!packet.live) return sink.next;
    if (packet.steps > job.maxiter) return slot.settle(RAN_OUT);
    const Stage next = failures < MOST_TAILS ? offer_tail(job, slot, packet) : ADVANCING;
    if (next != ADVANCING) return next;
    if (!SEEKS_CYCLES || search_due == NO_SEARCH || packet.steps < search_due) return ADVANCING;
    save(slot);
    slot.is_proving_tail = false;
    return PROVING;
  }
};

// Of a tail that has escaped, failed or run out.
INLINE Stage end_tail(const Job& job, Slot& slot, const Tail& tail, TailBurst last) {
  const i64 n = slot.n + i32(tail.taken);
  if (n > job.maxiter) return slot.settle(RAN_OUT);
  if (!last.moved && !last.failed) return slot.escape(n, tail.point);
  if (tail.can_go_back(job)) {
    slot.state = {tail.resumed(job, slot.offset, true), true, n, zero_index(job, 0)};
    ++slot.failures;
  } else {
    slot.failures = MOST_TAILS;
  }
  return ADVANCING;
}

struct InTail {
  static constexpr Stage stage = IN_TAIL;
  Tail tail;

  INLINE void load(const Slot& slot) { tail = slot.tail; }
  INLINE void save(Slot& slot) const { slot.tail = tail; }

  INLINE Stage resume(const Job& job, Slot& slot) {
    const TailBurst result = burst(job, tail, true, 0, whole_cycles(TAIL_BURST));
    if (result.moved && tail.taken < longest_tail(job)) {
#if PAIRS && RESAMPLED  // In the others, an interior sample soon needs pairs, and is sought there.
      if (tail.is_search_due()) return save(slot), slot.is_proving_tail = true, PROVING;
#endif
      return IN_TAIL;
    }
    const Stage next = end_tail(job, slot, tail, result);
    if (!PAIRS || next == SETTLED) return next;
    save(slot);
    return IN_PAIRS;
  }
};

#if PAIRS
struct InPairs {
  static constexpr Stage stage = IN_PAIRS;
  Tail tail;
  i32 failures;

  INLINE void load(const Slot& slot) { tail = slot.tail, failures = slot.failures; }
  INLINE void save(Slot& slot) const { slot.tail = tail; }

  INLINE Stage resume(const Job& job, Slot& slot) {
    const TailBurst result = paired_burst(job, tail, true, TAIL_BURST);
    const bool stays = failures >= MOST_TAILS || tail.needs_pairs(job);
    if (result.moved && tail.taken < tail.search_due && stays) return IN_PAIRS;
    if (!result.moved || tail.taken >= longest_tail(job)) return end_tail(job, slot, tail, result);
    save(slot);
    slot.is_proving_tail = true;
    return stays ? PROVING : IN_TAIL;
  }
};
#endif

INLINE Stage prove(const Job& job, Slot& slot) {
#if PAIRS
  if (slot.is_proving_tail) {
    const bool is_interior = slot.tail.seek_cycles(job, slot.n + i32(slot.tail.taken), true);
    return is_interior ? slot.settle(PROVED_INTERIOR) : IN_PAIRS;
  }
#endif
  const Packet& packet = slot.state;
  return prove(job, slot, wide_point(job, packet), packet.steps);
}

#include "cuda/rounds.h"
