#include "../../common/scanner.h"

DEFINE_SCANNER(xpath, false)
