// shiftroute._core: arrays in, arrays out, with the GIL released. python/shiftroute/_core.pyi describes it.
#include <pybind11/stl.h>

#include <future>
#include <system_error>

#include "bindings/columns.hpp"
#include "bindings/gil.hpp"
#include "model/under_way.hpp"
#include "search/partition.hpp"
#include "search/solve.hpp"
#include "selection/select_routes.hpp"

namespace shiftroute::bindings {
namespace {

using namespace pybind11::literals;

constexpr std::chrono::milliseconds kPollEvery{50};
constexpr int kMaxThreads = 1024;

struct BoundTable {
  Table table;
  py::array values;  // kept alive for the table
};

struct Model {
  std::vector<BoundTable> tables;
  std::unique_ptr<Problem> problem;
};

struct BoundOutcome : Outcome {
  py::object error = py::none();
};

void require(bool holds, const char* message) {
  if (!holds) throw py::value_error(message);
}

BoundTable make_table(const py::array& values, const std::string& kind, double scale, double factor,
                      const std::string& rounding) {
  require(rounding == "none" || rounding == "nearest" || rounding == "down", "unknown rounding");
  const Rounding mode =
      rounding == "none" ? Rounding::kKeep : (rounding == "down" ? Rounding::kDown : Rounding::kNearest);
  return {read_table(values, kind, {scale, factor, mode}), values};
}

Model make_model(std::vector<BoundTable> bound, const py::dict& stops, const py::dict& vehicles,
                 const py::dict& shared) {
  std::vector<Table> tables;
  tables.reserve(bound.size());
  for (const BoundTable& entry : bound) tables.push_back(entry.table);
  ProblemData data = read_problem(std::move(tables), stops, vehicles, shared);
  std::unique_ptr<Problem> problem;
  {
    const ReleasedGil released;
    validate(data);
    bind_locked_requests(data);
    problem = std::make_unique<Problem>(std::move(data), Problem::Tables::kComputed);
  }
  return {std::move(bound), std::move(problem)};
}

ConstructionOptions make_options(int every, int candidates, const std::string& criterion, bool swap,
                                 bool reinsert) {
  require(every >= kNone && candidates >= 0 && (criterion == "savings" || criterion == "waiting"),
          "bad options");
  return {every, candidates, criterion == "savings" ? Criterion::kSavings : Criterion::kWaiting, swap,
          reinsert};
}

// Runs `work` on a thread of its own, so that this one is free to see Ctrl-C and to report progress.
template <class Work>
BoundOutcome watch(const py::object& poll, Work work) {
  Monitor monitor;
  py::object error = py::none();
  std::future<void> running = std::async(std::launch::async, [&] { work(monitor); });
  const auto ended = [&] {
    const ReleasedGil released;
    return running.wait_for(kPollEvery) == std::future_status::ready;
  };
  while (!ended()) {
    if (*monitor.cancelled()) continue;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      const Outcome latest = monitor.latest();
      if (!poll.is_none() && latest.solution && py::bool_(call_back(poll, py::cast(BoundOutcome{latest}))))
        monitor.cancel();
    } catch (const py::error_already_set& raised) {
      monitor.cancel();
      error = raised.value();
      if (raised.trace()) PyException_SetTraceback(error.ptr(), raised.trace().ptr());
    }
  }
  running.get();
  return {monitor.latest(), error};
}

BoundOutcome run_solve(const Model& model, const py::object& start, double time_limit, int64_t iterations,
                       int threads, uint64_t seed, const py::object& poll, std::pair<double, double> stage,
                       double whole_time, const std::optional<ConstructionOptions>& construction) {
  require(!std::isnan(time_limit) && iterations >= kNone && threads >= 1, "bad budget");
  require(iterations != kNone || time_limit < kInfeasible, "a search needs a limit");
  require(0 <= stage.first && stage.first <= stage.second && stage.second <= 1 && whole_time >= 0,
          "bad stage");
  Budget budget{time_limit,   iterations, std::min(threads, kMaxThreads), seed, stage.first,
                stage.second, whole_time};
  if (construction) budget.construction = *construction;
  std::vector<Tour> tours = read_tours(*model.problem, start);
  return watch(poll, [&](Monitor& monitor) { solve(*model.problem, std::move(tours), budget, monitor); });
}

BoundOutcome run_construct(const Model& model, ConstructionOptions options, double time_limit,
                           const py::object& start, std::optional<uint64_t> seed) {
  require(options.every >= 0, "bad options");
  options.seed = seed;
  std::vector<Tour> tours = read_tours(*model.problem, start);
  return watch(py::none(), [&](Monitor& monitor) {
    construct(*model.problem, std::move(tours), options, time_limit, monitor);
  });
}

BoundOutcome run_select(const Model& model, const py::object& routes, double time_limit) {
  const std::vector<Tour> tours = read_tours(*model.problem, routes);
  return watch(py::none(), [&](Monitor& monitor) { select(*model.problem, tours, time_limit, monitor); });
}

py::list run_cut(const Model& model, const py::object& routes, int count, uint64_t seed) {
  const Problem& problem = *model.problem;
  Solution solution{read_tours(problem, routes), {}};
  std::vector<Part> parts;
  {
    const ReleasedGil released;
    solution.list_unserved(problem);
    Random random(seed);
    parts = partition(problem, Layout(problem), solution, std::min(count, problem.stop_count()), random);
  }
  py::list result;
  for (const Part& part : parts) {
    std::vector<int> types, counts;
    for (const Vehicles& idle : part.idle) {
      types.push_back(idle.type);
      counts.push_back(idle.count);
    }
    result.append(
        py::make_tuple(to_array(part.tours), to_array(part.unserved), to_array(types), to_array(counts)));
  }
  return result;
}

py::tuple run_cover(const py::object& offset_array, const py::object& stop_array,
                    const py::object& type_array, const py::object& cost_array, const py::object& skip_costs,
                    const py::object& vehicle_counts, double time_limit) {
  const auto offsets = to_vector<int64_t>(offset_array, "offsets");
  const auto stops = to_vector<int32_t>(stop_array, "stops");
  const auto types = to_vector<int32_t>(type_array, "types");
  const auto costs = to_vector<double>(cost_array, "costs");
  const SelectionRules rules{to_vector<double>(skip_costs, "skip costs"),
                             to_vector<int32_t>(vehicle_counts, "counts")};
  check_offsets(offsets, types.size(), stops.size(), "offsets");
  require(costs.size() == types.size(), "costs do not match their rows");
  Selection selection;
  {
    const ReleasedGil released;
    const Deadline deadline{seconds_now() + time_limit};
    RoutePool pool(count_of(rules.skip_costs), types.size() + 1, 2 * stops.size() + 1);
    std::vector<int> columns;  // the caller's, by the pool's index
    for (int column = 0; column < count_of(types); ++column) {
      const std::span visits(stops.begin() + offsets[column], stops.begin() + offsets[column + 1]);
      const int index = pool.add(types[column], visits, costs[column], 0);
      columns.resize(pool.size(), column);
      if (index != kNone && costs[column] < costs[columns[index]]) columns[index] = column;
    }
    selection = select_routes(pool, rules, {}, {.should_stop = [&] { return deadline.passed(); }});
    for (int& route : selection.routes) route = columns[route];
  }
  return py::make_tuple(to_array(selection.routes), selection.cost, selection.bound);
}

py::tuple run_score(const Model& model, const py::object& visit_array, Cost cost, const py::object& routes,
                    const std::optional<std::vector<Tick>>& shifts, Cost cheapest) {
  const Problem& problem = *model.problem;
  Solution solution{{{.visits = to_vector<int32_t>(visit_array, "visits")}}, {}};
  require(
      std::ranges::all_of(solution.tours[0].visits, [&](int visit) { return visit < problem.stop_count(); }),
      "visit out of range");
  solution.list_unserved(problem);
  const int64_t missed = solution.score(problem).missed;
  solution.tours = read_tours(problem, routes);
  require(!shifts || shifts->size() == solution.tours.size(), "shifts do not match their routes");
  for (size_t index = 0; index < solution.tours.size() && problem.weighs_shifts(); ++index) {
    Tour& tour = solution.tours[index];
    tour.duration = shifts ? (*shifts)[index] : evaluate(problem, tour.type, tour.nodes(problem)).ticks();
  }
  const Aim aim{.allowance =
                    problem.terms().balance > 0 ? cheapest * (1 + problem.terms().balance) : kInfeasible};
  return py::cast(solution.ledger(problem).rank({missed, cost}, aim, solution.tours).ranking());
}

py::array_t<Tick> starts_of(const BoundOutcome& outcome) {
  std::vector<Tick> starts;
  for (const Tour& tour : outcome.solution->tours) {
    starts.insert(starts.end(), tour.starts.begin(), tour.starts.end());
    starts.resize(starts.size() + tour.visits.size() - tour.starts.size(), kNone);
  }
  return to_array(starts);
}

py::list moves_of(const BoundOutcome& outcome) {
  py::list moves;
  for (const auto& [insertions, move, from, to] : outcome.construction.moves) {
    moves.append(py::make_tuple(move.pushed_out == kNone ? "reinsert" : "swap", insertions, move.candidate,
                                move.pushed_out, move.cost, from, to));
  }
  return moves;
}

py::list history_of(const BoundOutcome& outcome) {
  py::list history;
  for (const auto& [seconds, iterations, cost, unserved] : outcome.history)
    history.append(py::make_tuple(seconds, iterations, cost, unserved));
  return history;
}

py::list instruction_set_names() {
  py::list names;
  for (const InstructionSet& set : instruction_sets()) names.append(std::string(set.name));
  return names;
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  module.attr("MAX_TICKS") = kMaxTicks;
  module.attr("MAX_LOAD") = kMaxLoad;
  py::register_exception<LockError>(module, "LockError", PyExc_ValueError);
  py::register_local_exception<std::system_error>(module, "ThreadError", PyExc_RuntimeError);

  py::class_<BoundTable>(module, "Table")
      .def(py::init(&make_table), "values"_a, py::kw_only(), "kind"_a, "scale"_a, "factor"_a = 1.0,
           "rounding"_a = "none")
      .def(
          "rescaled",
          [](const BoundTable& own, double scale) {
            require(scale > 0 && std::isfinite(scale), "scale must be positive and finite");
            return BoundTable{own.table.rescaled(scale), own.values};
          },
          "scale"_a);
  py::class_<Model>(module, "Model")
      .def(py::init(&make_model), "tables"_a, "stops"_a, "vehicles"_a, "shared"_a = py::dict());
  py::class_<ConstructionOptions>(module, "Construction")
      .def(py::init(&make_options), py::kw_only(), "every"_a, "candidates"_a, "criterion"_a, "swap"_a,
           "reinsert"_a);
  py::class_<BoundOutcome>(module, "Outcome")
      .def_property_readonly("routes",
                             [](const BoundOutcome& outcome) { return write_tours(outcome.solution->tours); })
      .def_property_readonly("cost", [](const BoundOutcome& outcome) { return outcome.score.cost; })
      .def_property_readonly("starts", &starts_of)
      .def_property_readonly("moves", &moves_of)
      .def_property_readonly(
          "moved_routes",
          [](const BoundOutcome& outcome) { return write_tours(outcome.construction.routes); })
      .def_property_readonly("history", &history_of)
      .def_property_readonly("unserved",
                             [](const BoundOutcome& outcome) { return outcome.history.back().unserved; })
      .def_readonly("cheapest", &BoundOutcome::cheapest)
      .def_readonly("iterations", &BoundOutcome::iterations)
      .def_readonly("fraction", &BoundOutcome::fraction)
      .def_readonly("timed_out", &BoundOutcome::timed_out)
      .def_readonly("error", &BoundOutcome::error);

  module.def("solve", &run_solve, "model"_a, py::kw_only(), "start"_a, "time_limit"_a, "iterations"_a,
             "threads"_a, "seed"_a, "poll"_a = py::none(), "stage"_a = std::pair(0.0, 1.0),
             "whole_time"_a = 0.0, "construction"_a = py::none());
  module.def("construct", &run_construct, "model"_a, "options"_a, py::kw_only(), "time_limit"_a,
             "start"_a = py::none(), "seed"_a = py::none());
  module.def("select", &run_select, "model"_a, "routes"_a, py::kw_only(), "time_limit"_a);
  module.def("cut", &run_cut, "model"_a, "routes"_a, py::kw_only(), "parts"_a, "seed"_a);
  module.def("cover", &run_cover, "offsets"_a, "stops"_a, "types"_a, "costs"_a, py::kw_only(), "skip_costs"_a,
             "vehicle_counts"_a, "time_limit"_a);
  module.def("score", &run_score, "model"_a, "visits"_a, "cost"_a, py::kw_only(), "routes"_a = py::none(),
             "shifts"_a = py::none(), "cheapest"_a = kInfeasible);
  module.def("timetables", &timetables, "itineraries"_a, py::kw_only(), "tolerance"_a);
  module.def("instruction_sets", &instruction_set_names);
}

}  // namespace shiftroute::bindings
