#include "core/kernels.h"

#include <stdexcept>

#include "core/block_loops.h"
#include "core/exp_loops.h"
#include "core/group_loops.h"
#include "core/line_loops.h"
#include "core/matrix_loops.h"
#include "core/merge_loops.h"
#include "core/row_loops.h"
#include "core/single_loops.h"

// GCC on Windows does not align the stack for 32-byte vectors.
#if defined(__x86_64__) && !defined(_WIN32)
#define BAYESBICLUST_AVX2 __attribute__((target("avx2")))
#endif

namespace bayesbiclust {
namespace {

// A build's run() is a loop, inlined into a function of that instruction set. Its arguments are
// deduced from the member of Kernels that it is given to.
struct Baseline {
  using Lanes = loops::Lanes2;
  template <auto kLoop, typename Result, typename... Arguments>
  static Result run(Arguments... arguments) {
    return kLoop(arguments...);
  }
};

#ifdef BAYESBICLUST_AVX2
struct Avx2 {
  using Lanes = loops::Lanes4;
  template <auto kLoop, typename Result, typename... Arguments>
  BAYESBICLUST_AVX2 static Result run(Arguments... arguments) {
    return kLoop(arguments...);
  }
};
#endif

template <typename Build>
Kernels kernels_of(const char* name) {
  using Lanes = typename Build::Lanes;
  return {name,
          Build::template run<loops::sum_rows<Lanes>>,
          Build::template run<loops::add_to_rows<Lanes>>,
          Build::template run<loops::add<Lanes>>,
          Build::template run<loops::multiply_tile<Lanes>>,
          Build::template run<loops::invert<Lanes>>,
          Build::template run<loops::dot_rows<Lanes>>,
          Build::template run<loops::add_multiples<Lanes>>,
          Build::template run<loops::regress<Lanes>>,
          Build::template run<loops::binomial<Lanes>>,
          Build::template run<loops::transform<Lanes, loops::Log>>,
          Build::template run<loops::transform<Lanes, loops::Exp>>,
          Build::template run<loops::weigh_pairs<Lanes>>,
          Build::template run<loops::multiply_rows<Lanes>>,
          Build::template run<loops::move_in_rows<Lanes>>,
          Build::template run<loops::normal_scores<Lanes>>,
          Build::template run<loops::weigh_rows<Lanes>>,
          Build::template run<loops::spread_row<Lanes>>,
          Build::template run<loops::merge_costs<Lanes>>,
          Build::template run<loops::weigh_groups<Lanes>>,
          Build::template run<loops::spread_tile<Lanes>>,
          Build::template run<loops::gather_tile<Lanes>>};
}

std::vector<Kernels> detect_kernels() {
  std::vector<Kernels> found;
#ifdef BAYESBICLUST_AVX2
  if (__builtin_cpu_supports("avx2")) found.push_back(kernels_of<Avx2>("avx2"));
#endif
  found.push_back(kernels_of<Baseline>("baseline"));
  return found;
}

}  // namespace

const std::vector<Kernels>& available_kernels() {
  static const std::vector<Kernels> kAvailable = detect_kernels();
  return kAvailable;
}

const Kernels& find_kernels(const std::string& name) {
  for (const Kernels& kernels : available_kernels()) {
    if (name == "auto" || name == kernels.name) return kernels;
  }
  throw std::invalid_argument("This processor cannot run the kernels \"" + name + "\".");
}

}  // namespace bayesbiclust
