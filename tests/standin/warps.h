// A block's threads as coroutines, which take turns from one warp-wide instruction to the next.

namespace standin {

constexpr int WARP = 32, MOST_THREADS = 128, STACK_BYTES = 1 << 16;

// Leaves the running coroutine in `from`, and goes on with `to`.
__attribute__((noinline)) inline void switch_to(void** from, void* to) {
#ifdef __x86_64__
  asm volatile(
      "sub $128, %%rsp; push %%rbp; lea 1f(%%rip), %%rax; push %%rax; mov %%rsp, (%0);"
      "mov %1, %%rsp; pop %%rax; jmp *%%rax; 1: pop %%rbp; add $128, %%rsp"
      : "+D"(from), "+S"(to)
      :
      : "rax", "rbx", "rcx", "rdx", "r8", "r9", "r10", "r11", "r12", "r13", "r14", "r15", "xmm6",
        "xmm7", "xmm8", "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "memory");
#else
  register void** x0 asm("x0") = from;
  register void* x1 asm("x1") = to;
  asm volatile(
      "adr x2, 1f\n stp x2, x29, [sp, -16]!\n mov x2, sp\n str x2, [%0]\n"
      "mov sp, %1\n ldp x2, x29, [sp], 16\n br x2\n 1:"
      : "+r"(x0), "+r"(x1)
      :
      : "x2", "x19", "x20", "x21", "x22", "x23", "x24", "x25", "x26", "x27", "x28", "lr", "d8",
        "d9", "d10", "d11", "d12", "d13", "d14", "d15", "memory");
#endif
}

struct Thread {
  void* resume_at;
  bool has_ended, vote;
  alignas(16) char stack[STACK_BYTES];
};

static Thread threads[MOST_THREADS], *running;
static void* scheduler;
static void (*body)();
static bool warp_votes[MOST_THREADS / WARP];
static bool has_synchronised, is_misused;

inline void enter_thread() {
  body();
  running->has_ended = true;
  switch_to(&running->resume_at, scheduler);
}

// Every lane of the warp has to get here.
inline bool vote(bool mine) {
  has_synchronised = true;
  if (!running) return is_misused = true;
  running->vote = mine;
  switch_to(&running->resume_at, scheduler);
  return warp_votes[(running - threads) / WARP];
}

inline bool run_warp(int first, int count) {
  int going_on = 0;
  bool any = false;
  for (int i = first; i < first + count; ++i) {
    if (threads[i].has_ended) continue;
    running = threads + i;
    threadIdx = {i % blockDim.x, i / blockDim.x};
    switch_to(&scheduler, running->resume_at);
    going_on += !running->has_ended;
    any |= !running->has_ended && running->vote;
  }
  running = nullptr;
  warp_votes[first / WARP] = any;
  is_misused |= going_on && going_on < WARP;
  return going_on;
}

inline void run_block_in_turns() {
  const int count = blockDim.x * blockDim.y;
  for (int i = 0; i < count; ++i) {
    void** top = reinterpret_cast<void**>(threads[i].stack + STACK_BYTES - 64);
    *top = reinterpret_cast<void*>(enter_thread);
    threads[i].resume_at = top;
    threads[i].has_ended = false;
  }
  for (bool more = true; more;) {
    more = false;
    for (int first = 0; first < count; first += WARP) {
      more |= run_warp(first, count - first < WARP ? count - first : WARP);
    }
  }
}

}  // namespace standin
