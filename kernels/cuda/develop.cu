#include "cuda/runtime.h"
#include "film/develop.h"

MAPPED(dissolve, Dissolve)
MAPPED(develop_rgb, Develop)
MAPPED(develop_luma, Develop)
MAPPED(subsample_down, Subsample)
MAPPED(subsample_across, Subsample)
