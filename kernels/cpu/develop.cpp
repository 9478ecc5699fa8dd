#include "cpu/runtime.h"
#include "film/develop.h"

MAPPED_IN_BLOCKS(dissolve, Dissolve, 4096, 8)
MAPPED_IN_BLOCKS(develop_rgb, Develop, 4096, 8)
MAPPED_IN_BLOCKS(develop_luma, Develop, 4096, 8)
MAPPED_IN_BLOCKS(subsample_down, Subsample, 4096, 16)
MAPPED_IN_BLOCKS(subsample_across, Subsample, 4096, 16)
