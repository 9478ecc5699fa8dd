#define AT_MOST_EIGHT_LANES  // Two vectors then hold no more than a patch's blocks.
#include "cpu/runtime.h"
#include "iterate/components.h"

MAPPED(prove_blocks, Job)
