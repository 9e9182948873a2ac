#include "../../common/scanner.h"

DEFINE_SCANNER(xquery, true)
