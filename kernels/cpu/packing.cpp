#include "cpu/runtime.h"
#include "iterate/packing.h"

MAPPED(pack_samples, Packing)
MAPPED(unpack_samples, Packing)
