#include "cuda/runtime.h"
#include "resample.h"

MAPPED(resample, Resample)
MAPPED(develop, Develop)
