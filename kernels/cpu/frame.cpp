#include "cpu/runtime.h"
#include "cpu/channels.h"
#include "resample.h"

MAPPED_IN_BLOCKS(resample, Resample, 64, 64)
MAPPED(develop, Develop)
