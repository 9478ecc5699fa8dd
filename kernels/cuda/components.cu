#include "cuda/runtime.h"
#include "iterate/components.h"

MAPPED(prove_squares, Job)
