#include "cpu/runtime.h"
#include "iterate/components.h"

MAPPED(prove_squares, Job)
