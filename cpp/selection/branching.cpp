#include "selection/branching.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

#include "selection/relaxation.hpp"
#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

constexpr double kSure = 0.9;  // A share that counts as 1.

struct RowChoice {
  Index columns = 0;        // How many can still cover the row.
  Index favourite = kNone;  // The one with the largest share.
};

std::vector<RowChoice> row_choices(const Cover& cover, std::span<const Index> columns, Budget& budget) {
  std::vector<RowChoice> choices(cover.row_count());
  for (const Index column : columns) {
    for (const Index row : cover.rows_of(column)) {
      RowChoice& choice = choices[row];
      if (choice.columns++ == 0 || cover.shares[column] > cover.shares[choice.favourite]) {
        choice.favourite = column;
      }
    }
    budget.spend(2 * cover.rows_of(column).size());
  }
  return choices;
}

// Columns that alone cover a row whose skipping would cost `slack` or more above the bound.
Indices forced_columns(const Cover& cover, std::span<const RowChoice> choices, double slack) {
  Indices forced;
  for (std::size_t row = 0; row < choices.size(); ++row) {
    if (choices[row].columns == 1 && cover.skip_costs[row] - cover.prices[row] >= slack) {
      forced.push_back(choices[row].favourite);
    }
  }
  std::ranges::sort(forced);
  forced.erase(std::unique(forced.begin(), forced.end()), forced.end());
  return forced;
}

// A long column of middling to large share, on a row with few others: both branches then raise the bound.
Index branching_column(const Cover& cover, std::span<const RowChoice> choices) {
  Index column = kNone;
  double best_score = -kInfinity;
  for (const RowChoice& choice : choices) {
    if (choice.columns == 0) continue;
    const double share = cover.shares[choice.favourite];
    const double length = static_cast<double>(cover.rows_of(choice.favourite).size());
    const double score = share * share * (1 - share) * length / std::sqrt(choice.columns);
    if (score > best_score) {
      best_score = score;
      column = choice.favourite;
    }
  }
  return column;
}

bool explore(Cover cover, int steps, Incumbent& best, Budget& budget) {
  for (; cover.paid < best.cutoff(); steps = tuning::kNodeSteps) {
    if (budget.exhausted()) return false;
    const Pricing pricing = relax(cover, steps, best, budget);
    if (pricing.bound() >= best.cutoff() || cover.columns.empty()) return true;
    if (budget.exhausted()) return false;

    const std::vector<double> penalties = pricing.penalties(cover);
    Indices keep = surviving_columns(penalties, pricing.bound(), best.cutoff());
    const std::vector<RowChoice> choices = row_choices(cover, keep, budget);
    const Indices forced = forced_columns(cover, choices, best.cutoff() - pricing.bound());
    if (!forced.empty() || 2 * keep.size() < cover.columns.size()) {
      cover = decide(cover, keep, forced, budget);
      continue;
    }

    // Fixed costs make a fraction of a vehicle the relaxation's largest error, so settle that first.
    const double routes = std::accumulate(cover.shares.begin(), cover.shares.end(), 0.0);
    const int whole = static_cast<int>(routes);
    if (whole >= cover.fewest && whole < cover.most && std::abs(routes - whole - 0.5) < 0.35) {
      cover = decide(cover, keep, {}, budget);
      Cover more = cover;
      more.fewest = whole + 1;
      if (!explore(std::move(more), tuning::kNodeSteps, best, budget)) return false;
      cover.most = whole;
      continue;
    }

    const Index column = branching_column(cover, choices);
    if (!explore(decide(cover, keep, {&column, 1}, budget), tuning::kNodeSteps, best, budget)) return false;
    keep = surviving_columns(penalties, pricing.bound(), best.cutoff());
    std::erase(keep, column);
    cover = decide(cover, keep, {}, budget);
  }
  return true;
}

// Disjoint columns with the largest shares: all that are sure, and at least a fraction of a solution.
Indices surest_columns(const Cover& cover) {
  Indices order;
  for (Index column = 0; column < cover.columns.size(); ++column) {
    if (cover.shares[column] > 0.01) order.push_back(column);
  }
  std::ranges::sort(order, {}, [&](Index column) { return std::pair(-cover.shares[column], column); });
  const double quota = tuning::kDiveFraction * std::accumulate(cover.shares.begin(), cover.shares.end(), 0.0);
  std::vector<char> covered(cover.row_count());
  std::vector<int> vehicles = cover.vehicles;
  Indices take;
  for (const Index column : order) {
    if (std::ssize(take) == cover.most) break;
    if (cover.shares[column]<kSure&& static_cast<double>(take.size())> quota) break;
    if (vehicles[cover.columns[column].type] == 0) continue;
    if (std::ranges::any_of(cover.rows_of(column), [&](Index row) { return covered[row] != 0; })) continue;
    --vehicles[cover.columns[column].type];
    for (const Index row : cover.rows_of(column)) covered[row] = 1;
    take.push_back(column);
  }
  return take;
}

// Takes columns by least cost for each unit of price newly covered, while they save more than they cost.
void finish_greedily(const Cover& cover, Incumbent& best, Budget& budget) {
  std::vector<char> covered(cover.row_count());
  const auto score = [&](Index column) {
    double price = best.least_gain;
    double saved = 0;
    for (const Index row : cover.rows_of(column)) {
      price += covered[row] != 0 ? 0 : cover.prices[row];
      saved += covered[row] != 0 ? 0 : cover.skip_costs[row];
    }
    budget.spend(2 * cover.rows_of(column).size() + 20);
    return saved > cover.columns[column].cost ? -cover.columns[column].cost / price : -kInfinity;
  };
  std::vector<std::pair<double, Index>> scored(cover.columns.size());
  for (Index column = 0; column < scored.size(); ++column) scored[column] = {score(column), column};
  std::priority_queue queue(std::less<>{}, std::move(scored));

  std::vector<int> vehicles = cover.vehicles;
  Indices take;
  double total = cover.paid;
  for (std::size_t open = covered.size(); open > 0 && !queue.empty() && std::ssize(take) < cover.most;) {
    const auto [stale, column] = queue.top();
    queue.pop();
    const double fresh = score(column);
    if (fresh == -kInfinity || vehicles[cover.columns[column].type] == 0) continue;
    if (fresh < stale) {
      queue.emplace(fresh, column);
      continue;
    }
    take.push_back(column);
    total += cover.columns[column].cost;
    --vehicles[cover.columns[column].type];
    for (const Index row : cover.rows_of(column)) open -= std::exchange(covered[row], 1) == 0 ? 1U : 0U;
  }
  for (std::size_t row = 0; row < covered.size(); ++row)
    total += covered[row] != 0 ? 0 : cover.skip_costs[row];
  best.offer(cover, take, total);
}

}  // namespace

bool branch_and_bound(Cover cover, Incumbent& best, Budget& budget) {
  return explore(std::move(cover), tuning::kFirstNodeSteps, best, budget);
}

void dive(Cover cover, Incumbent& best, Budget& budget) {
  // A dive that falls behind `best` must still reach its end, so it has an incumbent of its own.
  Incumbent found{kInfinity, best.least_gain, {}};
  while (!budget.exhausted()) {
    const Indices take = surest_columns(cover);
    if (take.empty()) break;
    cover = decide(cover, all_indices(cover.columns.size()), take, budget);
    relax(cover, tuning::kDiveSteps, found, budget);
  }
  finish_greedily(cover, found, budget);
  if (found.cost < best.cutoff()) best = std::move(found);
}

}  // namespace shiftroute::selection
