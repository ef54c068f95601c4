// RcppParallel, as a system header: version 5 derives from std::iterator, which C++17 deprecates,
// in classes that this package does not use.
#pragma once
#pragma GCC system_header

#include <RcppParallel.h>
