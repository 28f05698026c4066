#include "search/choice.hpp"

#include <algorithm>
#include <bit>

#include "route/route.hpp"
#include "search/recombination.hpp"

namespace shiftroute {
namespace {

constexpr int kDriverRounds = 12;
constexpr std::array kEvennessWeights{0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0};

class Choice {
 public:
  Choice(const Problem& problem, std::span<const Tour> tours, const Deadline& deadline, Monitor& monitor)
      : problem_(problem),
        deadline_(deadline),
        monitor_(monitor),
        pool_(pool_of(problem, tours)),
        driver_rates_(problem.terms().driver_limits.size()) {}

  void run() {
    if (!problem_.weighs_shifts())
      return monitor_.offer(problem_, recombine(problem_, pool_, best(), deadline_));
    measure_shifts();
    Incentives incentives;
    cover(incentives, 3);
    if (problem_.terms().goal == Goal::kMinMaxShift) incentives.longest = shorten_longest();
    if (problem_.terms().balance > 0) even_out(incentives);
  }

 private:
  Solution best() const { return *monitor_.latest().solution; }

  void measure_shifts() {
    Route route(problem_, 0);
    double cost = 1e-9, hours = 1;
    for (int index = 0; index < pool_.size(); ++index) {
      route.assign({pool_.type(index), {pool_.visits(index).begin(), pool_.visits(index).end()}});
      shifts_.push_back(route.shift());
      cost += route.cost();
      hours += route.shift().length;
    }
    per_tick_ = cost / hours;
  }

  // Takes one of `parts` of the time that is left. Each driver whose total comes out too long is made dearer.
  Score cover(const Incentives& incentives, int parts) {
    const double until = seconds_now() + (deadline_.at - seconds_now()) / parts;
    Ledger empty(problem_);
    empty.clear(incentives);
    Score least{INT64_MAX};
    std::ranges::fill(driver_rates_, 0);
    for (int round = 0; round < kDriverRounds && !deadline_.passed(); ++round) {
      const auto price = [&](int index) {
        const Shift shift = shifts_[index];
        const int driver = problem_.vehicle(shift.type).driver;
        return empty.added({{}, shift}) + (driver == kNone ? 0 : driver_rates_[driver] * shift.length);
      };
      const double now = seconds_now();
      const Deadline own{driver_rates_.empty() ? until : now + (until - now) / 3, deadline_.cancelled};
      const std::vector<int> columns = cover_at_prices(problem_, pool_, price, own);
      Solution plan = plan_from_cover(problem_, pool_, columns);
      least = std::min(least, plan.score(problem_));
      monitor_.offer(problem_, std::move(plan));
      if (!raise_driver_rates(columns)) break;
    }
    return least;
  }

  bool raise_driver_rates(std::span<const int> columns) {
    Ledger ledger(problem_);
    for (const int column : columns) ledger.enter(shifts_[column], 1);
    for (const int column : columns) {
      const int driver = problem_.vehicle(shifts_[column].type).driver;
      if (driver != kNone && ledger.total(shifts_[column]) > problem_.terms().driver_limits[driver])
        driver_rates_[driver] = 1.3 * driver_rates_[driver] + 0.05 * per_tick_;
    }
    return !ledger.holds();
  }

  Tick shorten_longest() {
    std::vector<Tick> lengths;
    for (const Shift shift : shifts_) lengths.push_back(shift.length);
    std::ranges::sort(lengths);
    for (size_t low = 0, high = lengths.size(); low < high && !deadline_.passed();) {
      const size_t middle = (low + high) / 2;
      const int steps = static_cast<int>(std::bit_width(high - low));
      if (cover({.longest = lengths[middle]}, steps + 1).missed <= monitor_.latest().score.missed) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return static_cast<Tick>(monitor_.latest().score.goal);
  }

  void even_out(Incentives incentives) {
    const Cost cost = monitor_.latest().score.cost;
    monitor_.begin_stage(problem_, {.allowance = cost * (1 + problem_.terms().balance)}, 1);
    const double squares = monitor_.latest().score.unevenness;
    for (int step = 0; step < count_of(kEvennessWeights) && squares > 0; ++step) {
      incentives.workload.rate = kEvennessWeights[step] * std::max(cost, 1e-9) / (2 * squares);
      cover(incentives, count_of(kEvennessWeights) - step);
    }
  }

  const Problem& problem_;
  const Deadline& deadline_;
  Monitor& monitor_;
  RoutePool pool_;
  std::vector<Shift> shifts_;       // by the pool's indices
  std::vector<Cost> driver_rates_;  // for a tick of their shifts
  Cost per_tick_ = 0;               // what the routes cost, on average
};

}  // namespace

void choose_routes(const Problem& problem, std::span<const Tour> tours, const Deadline& deadline,
                   Monitor& monitor) {
  Choice(problem, tours, deadline, monitor).run();
}

}  // namespace shiftroute
