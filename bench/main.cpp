// Times construction, each move, and the scan and the search on each instruction set that this CPU has.
//
//   shiftroute_bench [STOPS | FILE.vrp] [SEEDS] [CONSTANT=VALUE]...
//
// With constants of model/tuning.hpp, it compares whole searches with and without them instead.
#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "instance.hpp"
#include "model/subproblem.hpp"
#include "search/first_plan.hpp"
#include "search/solve.hpp"

namespace shiftroute::bench {
namespace {

constexpr int64_t kIterations = 30'000;

using Samples = std::map<std::string, std::vector<double>>;

template <class Work>
double seconds_for(Work work) {
  const double began = seconds_now();
  work();
  return seconds_now() - began;
}

double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

void time_moves(WorkingPlan& plan, const Neighbours& neighbours, Samples& samples) {
  Inserter inserter(plan);
  Exchanger exchanger(plan, neighbours, inserter);
  for (const auto& move :
       {std::pair("swap", &Exchanger::best_swap), std::pair("re-insertion", &Exchanger::best_reinsertion)}) {
    const double seconds = seconds_for([&] {
      for (const int index : plan.used_routes())
        (exchanger.*move.second)(plan.route(index)[1], plan.used_routes(), 0);
    });
    samples[std::string("move: ") + move.first + " into all routes, us"].push_back(
        1e6 * seconds / count_of(plan.used_routes()));
  }
}

void time_scan(const WorkingPlan& plan, const InstructionSet& set, Samples& samples) {
  Pricer pricer(plan.problem(), set);
  double gaps = 0;
  const double seconds = seconds_for([&] {
    for (const Node stop : plan.stops()) {
      pricer.begin(stop, {});
      for (const int index : plan.used_routes()) {
        pricer.offer(plan.route(index), index, plan.route(index).type(), 0);
        gaps += plan.route(index).size() + 1;
      }
      pricer.settle();
    }
  });
  samples["scan: " + std::string(set.name) + ", ns a gap"].push_back(1e9 * seconds / gaps);
}

void measure(const Instance& instance, uint64_t seed, Samples& samples) {
  validate(instance.data);
  const Problem whole(instance.data, Problem::Tables::kComputed);
  Monitor monitor;
  const double building = seconds_for(
      [&] { construct(whole, {}, {.every = (whole.stop_count() + 9) / 10}, kInfeasible, monitor); });
  samples["construction, with tables and neighbours, ms"].push_back(1e3 * building);

  const Solution built = *monitor.latest().solution;
  const Subproblem part(whole, Layout(whole), {built, idle_vehicles(whole, built)});
  const Neighbours neighbours(part.problem());
  WorkingPlan plan(part.problem());
  plan.load(part.region());
  time_moves(plan, neighbours, samples);

  Phase phase;
  phase.unit = phase.first_temperature = temperature_unit(part.problem(), neighbours);
  phase.last_temperature = phase.first_temperature / 10;
  phase.iterations = kIterations;
  phase.seed = seed;
  std::map<std::string, double> rates;
  for (const InstructionSet& set : instruction_sets()) {
    const std::string name(set.name);
    time_scan(plan, set, samples);
    setenv("SHIFTROUTE_SIMD", name.c_str(), 1);
    Annealer annealer(part.problem(), neighbours);
    rates[name] = kIterations / seconds_for([&] { annealer.run(part.region(), phase); });
    unsetenv("SHIFTROUTE_SIMD");
  }
  for (const auto& [name, rate] : rates) {
    samples["search: " + name + ", iterations a second"].push_back(rate);
    if (name != "scalar") samples["search: " + name + " over scalar"].push_back(rate / rates["scalar"]);
  }
}

void set_constant(const std::string& setting, Tuning& tuning) {
  const size_t sign = setting.find('=');
#define CONSTANT(name)                                                                     \
  if (setting.substr(0, sign) == #name) {                                                  \
    tuning.name = static_cast<decltype(tuning.name)>(std::stod(setting.substr(sign + 1))); \
    return;                                                                                \
  }
#include "model/tuning.hpp"
#include "tuning_constants.inc"
#undef CONSTANT
  throw std::invalid_argument("no tuning constant is named as in " + setting);
}

void compare(const Instance& instance, uint64_t seed, const Tuning& changed, Samples& samples) {
  const Problem problem(instance.data, Problem::Tables::kComputed);
  for (const auto& [name, tuning] : {std::pair("as built", Tuning()), {"as changed", changed}}) {
    kTuning = tuning;
    Monitor monitor;
    const double seconds =
        seconds_for([&] { solve(problem, {}, {.iterations = kIterations, .seed = seed}, monitor); });
    samples[std::string("cost ") + name].push_back(monitor.latest().score.cost);
    samples[std::string("iterations a second ") + name].push_back(kIterations / seconds);
  }
}

}  // namespace
}  // namespace shiftroute::bench

int main(int count, char** arguments) try {
  using namespace shiftroute::bench;
  std::vector<std::string> words, settings;
  for (const std::string_view word : std::span(arguments + 1, count - 1))
    (word.find('=') == std::string::npos ? words : settings).emplace_back(word);
  shiftroute::Tuning changed;
  for (const std::string& setting : settings) set_constant(setting, changed);
  const std::string source = words.empty() ? "1000" : words[0];
  const int seeds = std::max(1, words.size() > 1 ? std::stoi(words[1]) : 5);
  const bool seeded = source.find_first_not_of("0123456789") == std::string::npos;
  Samples samples;
  for (int seed = 1; seed <= seeds; ++seed) {
    const Instance instance =
        seeded ? seeded_instance(std::max(2, std::stoi(source)), seed) : read_instance(source);
    if (settings.empty()) {
      measure(instance, seed, samples);
    } else {
      compare(instance, seed, changed, samples);
    }
  }
  std::printf("%s%s, median of %d seeds\n", source.c_str(), seeded ? " stops" : "", seeds);
  for (const auto& [name, values] : samples) std::printf("%-50s %12.2f\n", name.c_str(), median(values));
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "error: %s\nusage: shiftroute_bench [STOPS | FILE.vrp] [SEEDS] [CONSTANT=VALUE]...\n",
               error.what());
  return 2;
}
