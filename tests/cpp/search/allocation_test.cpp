#include <doctest/doctest.h>

#include <cstdlib>

#include "annealing/annealing.hpp"
#include "built_plan.hpp"

namespace {
thread_local int64_t allocations = 0;
}

// Sanitizers bring their own operator new, and report each allocation through this hook.
#ifdef SHIFTROUTE_SANITIZED
extern "C" int __sanitizer_install_malloc_and_free_hooks(void (*)(const volatile void*, size_t),
                                                         void (*)(const volatile void*));
[[maybe_unused]] const int kHooked = __sanitizer_install_malloc_and_free_hooks(
    [](const volatile void*, size_t) { ++allocations; }, [](const volatile void*) {});
#else
[[gnu::noinline]] void* operator new(size_t size) {
  ++allocations;
  return std::malloc(size + 1);
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, size_t /*size*/) noexcept { std::free(memory); }
#endif

namespace shiftroute::testing {

TEST_CASE("the search loop does not allocate") {
  for (const uint64_t seed : {1, 2, 5}) {
    const BuiltPlan built(seed, 80);
    const Region region{built.plan.solution(), idle_vehicles(*built.problem, built.plan.solution())};
    Annealer annealer(*built.problem, built.neighbours);
    Phase phase;
    phase.unit = phase.first_temperature = phase.last_temperature = 20;
    phase.first_tolerance = 1;
    phase.last_tolerance = -1;
    phase.iterations = 3000;
    const int64_t at_first = allocations;
    annealer.begin(region, phase);
    const int64_t before = allocations;
    annealer.anneal();
    const int64_t during = allocations - before;
    CHECK(before > at_first);  // the counter works
    CHECK(during == 0);
    CHECK(built.problem.judge(annealer.result().best) < built.plan.score().cost);
  }
}

}  // namespace shiftroute::testing
