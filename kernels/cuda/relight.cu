#include "cuda/runtime.h"
#include "relight.h"

MAPPED(relight, Relight)
