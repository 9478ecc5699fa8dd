#include "cpu/runtime.h"
#include "ifs.h"

MAPPED(draw, Ifs)
