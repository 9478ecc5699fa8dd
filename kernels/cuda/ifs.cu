#include "cuda/runtime.h"
#include "ifs.h"

MAPPED(draw, Ifs)
