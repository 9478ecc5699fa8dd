#include "cuda/runtime.h"
#include "filter.h"

MAPPED(filter_across, Filter)
MAPPED(filter_down, Filter)
