#include "selection/weighting.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "selection/scramble.hpp"
#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

// Skipping a row becomes a column of its own, of an extra type that never runs out.
void add_skip_columns(Cover& cover, double cutoff) {
  const auto type = static_cast<Index>(cover.vehicles.size());
  cover.vehicles.push_back(static_cast<int>(cover.row_count()));
  for (Index row = 0; row < cover.row_count(); ++row) {
    if (cover.skip_costs[row] > cutoff) continue;
    const auto begin = static_cast<Index>(cover.entries.size());
    cover.entries.push_back(row);
    cover.columns.push_back({cover.skip_costs[row], kNone, type, begin, begin + 1});
  }
}

// The columns of each type that cover most rows.
Indices longest_columns(const Cover& whole, Budget& budget) {
  Indices longest;
  std::vector<double> shortness(whole.columns.size());
  Indices of_type;
  for (Index column = 0; column < whole.columns.size(); ++column) {
    shortness[column] = -static_cast<double>(whole.rows_of(column).size());
    of_type.push_back(column);
    if (column + 1 < shortness.size() && whole.columns[column + 1].type == whole.columns[column].type)
      continue;
    const std::size_t quota =
        tuning::kWeightingColumns * whole.row_count() * of_type.size() / shortness.size();
    keep_lowest(of_type, shortness, quota + 1, budget);
    longest.insert(longest.end(), of_type.begin(), of_type.end());
    of_type.clear();
  }
  return longest;
}

class Weighting {
 public:
  Weighting(Cover cover, std::span<const double> prices, double surcharge, uint64_t seed, Incumbent& best,
            Budget& budget)
      : cover_(std::move(cover)),
        best_(best),
        budget_(budget),
        draws_(scramble(seed)),
        rows_(cover_.row_count()),
        open_weights_(cover_.row_count()),
        open_(all_indices(cover_.row_count())),
        states_(cover_.columns.size()) {
    const double mean =
        std::accumulate(prices.begin(), prices.end(), best.least_gain) / static_cast<double>(prices.size());
    for (Index row = 0; row < rows_.size(); ++row) {
      rows_[row].place = row;
      open_weights_[row] = rows_[row].weight = 1 + tuning::kPriceWeight * prices[row] / mean;
    }
    for (Index column = 0; column < states_.size(); ++column) {
      states_[column].per_cost = 1 / (cover_.columns[column].cost + surcharge);
      for (const Index row : cover_.rows_of(column)) rows_[row].columns.push_back(column);
      budget.spend(5 * cover_.rows_of(column).size());
    }
    Indices ids = best.ids;
    std::ranges::sort(ids);
    for (Index column = 0; column < states_.size(); ++column) {
      const Index id = cover_.columns[column].id;
      const bool skipped = id == kNone && rows_[cover_.rows_of(column)[0]].times == 0;
      if (skipped || std::ranges::binary_search(ids, id)) add(column);
    }
  }

  void run() {
    for (Index added = kNone; !budget_.exhausted(); ++step_) {
      record_if_better();
      while (!chosen_.empty() && cost() >= best_.cutoff()) remove(least_useful(added, kNone));
      if (open_.empty()) {
        if (chosen_.empty()) return;
        continue;
      }
      for (const Index row : open_) open_weights_[row] = rows_[row].weight += 1;
      budget_.spend(2 * open_.size() + 50);

      added = most_useful(open_[scramble(++draws_) % open_.size()]);
      if (added == kNone) continue;
      add(added);
      const Index type = cover_.columns[added].type;
      if (cover_.vehicles[type] < 0) remove(least_useful(added, type));
    }
  }

 private:
  struct Row {
    double weight = 0;
    Index times = 0;   // Chosen columns that cover it.
    Index owners = 0;  // Their exclusive or: the column itself, when there is one.
    Index place = 0;   // In `open_`, while it is open.
    Indices columns;
  };
  struct State {
    double per_cost = 0;
    double loss = 0;  // While chosen: the weight of the rows that it alone covers.
    int64_t barred_until = 0;
  };

  double cost() const {
    double total = 0;
    for (const Index column : chosen_) total += cover_.columns[column].cost;
    return total;
  }

  void record_if_better() {
    double total = cost();
    for (const Index row : open_) total += cover_.skip_costs[row];
    if (total >= best_.cutoff()) return;
    best_.cost = total;
    best_.ids.clear();
    for (const Index column : chosen_) {
      if (cover_.columns[column].id != kNone) best_.ids.push_back(cover_.columns[column].id);
    }
  }

  // The column through `row` that covers most open weight for its cost, among those not just removed.
  Index most_useful(Index row) {
    Index choice = kNone;
    double best_value = 0;
    std::size_t work = 0;
    for (const Index column : rows_[row].columns) {
      if (states_[column].barred_until > step_) continue;
      double gain = 0;
      for (const Index other : cover_.rows_of(column)) gain += open_weights_[other];
      work += cover_.rows_of(column).size() + 6;
      if (gain * states_[column].per_cost > best_value) {
        best_value = gain * states_[column].per_cost;
        choice = column;
      }
    }
    budget_.spend(work);
    return choice;
  }

  // The chosen column, of `type` unless that is kNone, that is missed least for its cost. It is `spared`
  // only if there is no other.
  Index least_useful(Index spared, Index type) {
    Index choice = spared;
    double least = kInfinity;
    for (const Index column : chosen_) {
      const double value = states_[column].loss * states_[column].per_cost;
      if (value < least && column != spared && (type == kNone || cover_.columns[column].type == type)) {
        least = value;
        choice = column;
      }
    }
    budget_.spend(5 * chosen_.size() + 200);
    return choice;
  }

  void add(Index column) {
    chosen_.push_back(column);
    --cover_.vehicles[cover_.columns[column].type];
    states_[column].loss = 0;
    for (const Index index : cover_.rows_of(column)) {
      Row& row = rows_[index];
      if (row.times == 0) {
        states_[column].loss += row.weight;
        open_weights_[index] = 0;
        rows_[open_.back()].place = row.place;
        open_[row.place] = open_.back();
        open_.pop_back();
      } else if (row.times == 1) {
        states_[row.owners].loss -= row.weight;
      }
      ++row.times;
      row.owners ^= column;
    }
  }

  void remove(Index column) {
    std::erase(chosen_, column);
    ++cover_.vehicles[cover_.columns[column].type];
    states_[column].barred_until = step_ + tuning::kTenure + static_cast<int64_t>(scramble(++draws_) % 3);
    for (const Index index : cover_.rows_of(column)) {
      Row& row = rows_[index];
      --row.times;
      row.owners ^= column;
      if (row.times == 0) {
        open_weights_[index] = row.weight;
        row.place = static_cast<Index>(open_.size());
        open_.push_back(index);
      } else if (row.times == 1) {
        states_[row.owners].loss += row.weight;
      }
    }
  }

  Cover cover_;  // Its `vehicles` count those still free.
  Incumbent& best_;
  Budget& budget_;
  uint64_t draws_;
  int64_t step_ = 0;
  std::vector<Row> rows_;
  std::vector<double> open_weights_;  // By row: its weight while open, else 0.
  Indices open_;
  std::vector<State> states_;
  Indices chosen_;
};

}  // namespace

void search_by_weighting(const Cover& whole, Indices ids, std::span<const double> prices, uint64_t seed,
                         Incumbent& best, Budget& budget) {
  // While skipping dwarfs the routes' costs, vehicles are what is scarce: every route then counts alike.
  double route_costs = 0;
  for (const Index id : best.ids) route_costs += whole.columns[id].cost;
  const bool short_of_vehicles = best.cost > 3 * route_costs;
  if (short_of_vehicles) std::ranges::copy(longest_columns(whole, budget), std::back_inserter(ids));
  const double surcharge = short_of_vehicles ? route_costs + best.least_gain : best.least_gain;

  ids.insert(ids.end(), best.ids.begin(), best.ids.end());
  std::ranges::sort(ids);
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
  Cover cover = with_columns(whole, ids, budget);
  add_skip_columns(cover, best.cost);
  Weighting(std::move(cover), prices, surcharge, seed, best, budget).run();
}

}  // namespace shiftroute::selection
