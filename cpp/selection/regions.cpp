#include "selection/regions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "selection/branching.hpp"
#include "selection/pricing.hpp"
#include "selection/scramble.hpp"
#include "selection/tuning.hpp"

namespace shiftroute::selection {
namespace {

Indices count_coverage(const Cover& whole, std::span<const Index> ids) {
  Indices times(whole.row_count());
  for (const Index id : ids) {
    for (const Index row : whole.rows_of(id)) ++times[row];
  }
  return times;
}

}  // namespace

void tidy(const Cover& whole, Incumbent& best) {
  Indices times = count_coverage(whole, best.ids);
  std::ranges::sort(best.ids, {}, [&](Index id) { return std::pair(-whole.columns[id].cost, id); });
  Indices kept;
  best.cost = 0;
  for (const Index id : best.ids) {
    double saved = 0;
    for (const Index row : whole.rows_of(id)) saved += times[row] == 1 ? whole.skip_costs[row] : 0;
    if (saved > 0 && saved >= whole.columns[id].cost) {
      kept.push_back(id);
      best.cost += whole.columns[id].cost;
    } else {
      for (const Index row : whole.rows_of(id)) --times[row];
    }
  }
  best.ids = std::move(kept);
  for (std::size_t row = 0; row < times.size(); ++row)
    best.cost += times[row] == 0 ? whole.skip_costs[row] : 0;
}

void RegionSearch::follow(const Cover& relaxed) {
  Pricing pricing;
  pricing.solve(relaxed, relaxed.prices, budget_);
  const std::vector<double> penalties = pricing.penalties(relaxed);
  Indices columns = all_indices(penalties.size());
  keep_lowest(columns, penalties, tuning::kGuideColumns * relaxed.row_count(), budget_);
  guide_ = with_columns(relaxed, columns, budget_);

  // Columns that the relaxation does not use still tie pieces together, the more the nearer they come.
  const double gap = std::min(best_.cost - pricing.bound(), 0.05 * std::abs(pricing.bound()));
  const double near = std::max(gap / static_cast<double>(best_.ids.size() + 1), best_.least_gain);
  promise_.clear();
  columns_of_.assign(guide_.row_count(), {});
  for (Index column = 0; column < columns.size(); ++column) {
    const double distance = 1 + penalties[columns[column]] / near;
    promise_.push_back(guide_.shares[column] + 0.02 / (distance * distance));
    for (const Index row : guide_.rows_of(column)) columns_of_[row].push_back(column);
    budget_.spend(5 * guide_.rows_of(column).size());
  }
}

bool RegionSearch::sweep(double routes) {
  split_incumbent();
  const auto served = std::ranges::count_if(times_covered_, [](Index times) { return times > 0; });
  const double route_length = static_cast<double>(served + 1) / static_cast<double>(best_.ids.size() + 1);
  const auto size = static_cast<std::size_t>(routes * route_length);

  Indices seeds = all_indices(whole_.row_count());
  const uint64_t shuffle = scramble(++draws_);
  std::ranges::sort(seeds, {}, [&](Index row) { return scramble(shuffle + row); });
  Indices visits(whole_.row_count());
  bool gained = false;
  for (const Index seed : seeds) {
    if (budget_.exhausted()) break;
    if (visits[seed] >= 2) continue;
    const Indices region = grow_region(piece_of_[seed], size);
    for (const Index piece : region) {
      for (const Index row : pieces_[piece].rows) ++visits[row];
    }
    if (!improve(region)) continue;
    gained = true;
    split_incumbent();
  }
  return gained;
}

void RegionSearch::split_incumbent() {
  tidy(whole_, best_);
  times_covered_ = count_coverage(whole_, best_.ids);
  pieces_.clear();
  for (const Index id : best_.ids) {
    pieces_.push_back({id, Indices(whole_.rows_of(id).begin(), whole_.rows_of(id).end())});
  }
  for (Index row = 0; row < whole_.row_count(); ++row) {
    if (times_covered_[row] == 0) pieces_.push_back({kNone, {row}});
  }
  piece_of_.resize(whole_.row_count());
  for (Index piece = 0; piece < pieces_.size(); ++piece) {
    for (const Index row : pieces_[piece].rows) piece_of_[row] = piece;
  }
  budget_.spend(20 * whole_.row_count());
}

// From `seed`, adds the piece most strongly tied to the region until it has this many rows.
Indices RegionSearch::grow_region(Index seed, std::size_t rows) {
  std::vector<double> ties(pieces_.size());
  std::vector<char> counted(guide_.columns.size());
  Indices region;
  std::size_t size = 0;
  for (Index next = seed; next != kNone;) {
    region.push_back(next);
    size += pieces_[next].rows.size();
    if (size >= rows && region.size() > 1) break;
    ties[next] = -kInfinity;
    for (const Index row : pieces_[next].rows) {
      for (const Index column : columns_of_[row]) {
        if (std::exchange(counted[column], 1) != 0) continue;
        for (const Index other : guide_.rows_of(column)) ties[piece_of_[other]] += promise_[column];
        budget_.spend(3 * guide_.rows_of(column).size());
      }
      budget_.spend(columns_of_[row].size());
    }
    next = kNone;
    double strongest = 0;
    for (Index piece = 0; piece < pieces_.size(); ++piece) {
      if (ties[piece] <= 0) continue;
      const double tie = ties[piece] * random_unit() / std::sqrt(pieces_[piece].rows.size());
      if (tie > strongest) {
        strongest = tie;
        next = piece;
      }
    }
    budget_.spend(2 * pieces_.size());
  }
  return region;
}

// The problem of covering the region's rows while the rest of the incumbent stays.
Cover RegionSearch::cover_of(std::span<const Index> region) {
  Cover cover;
  cover.vehicles = whole_.vehicles;
  cover.most = whole_.most - static_cast<int>(best_.ids.size());
  for (const Index id : best_.ids) --cover.vehicles[whole_.columns[id].type];

  Indices times = times_covered_;
  Indices moved(whole_.row_count(), kNone);
  Indices columns;
  std::vector<double> reduced(guide_.columns.size(), kInfinity);
  for (const Index piece : region) {
    if (const Index id = pieces_[piece].id; id != kNone) {
      ++cover.vehicles[whole_.columns[id].type];
      ++cover.most;
    }
    for (const Index row : pieces_[piece].rows) {
      if (times[row] > 0 && --times[row] > 0) continue;
      moved[row] = static_cast<Index>(cover.row_count());
      cover.skip_costs.push_back(guide_.skip_costs[row]);
      cover.prices.push_back(guide_.prices[row]);
      for (const Index column : columns_of_[row]) {
        if (reduced[column] == kInfinity) {
          reduced[column] = guide_.columns[column].cost;
          columns.push_back(column);
        }
        reduced[column] -= guide_.prices[row];
      }
      budget_.spend(2 * columns_of_[row].size());
    }
  }
  std::erase_if(columns, [&](Index column) { return cover.vehicles[guide_.columns[column].type] == 0; });
  keep_lowest(columns, reduced, tuning::kRegionColumns * cover.row_count(), budget_);

  for (const Index column : columns) {
    Column copy = guide_.columns[column];
    copy.begin = static_cast<Index>(cover.entries.size());
    for (const Index row : guide_.rows_of(column)) {
      if (moved[row] != kNone) cover.entries.push_back(moved[row]);
    }
    copy.end = static_cast<Index>(cover.entries.size());
    cover.columns.push_back(copy);
    cover.shares.push_back(guide_.shares[column]);
  }
  budget_.spend(3 * cover.entries.size() + whole_.row_count() + guide_.columns.size() / 2);
  return decide(cover, all_indices(columns.size()), {}, budget_);
}

bool RegionSearch::improve(std::span<const Index> region) {
  Incumbent local{0, best_.least_gain, {}};
  uint64_t key = 0;
  for (const Index piece : region) {
    const auto& [id, rows] = pieces_[piece];
    local.cost += id == kNone ? whole_.skip_costs[rows[0]] : whole_.columns[id].cost;
    if (id != kNone) local.ids.push_back(id);
    key += scramble(id == kNone ? whole_.columns.size() + rows[0] : id);
  }
  if (!tried_.insert(key).second) return false;
  const Incumbent before = local;

  Cover cover = cover_of(region);
  const int64_t work = tuning::kRegionPasses * std::ssize(cover.entries) + 100'000;
  Cover fewer = cover;
  cover.fewest = static_cast<int>(before.ids.size());
  fewer.most = cover.fewest - 1;
  budget_.within(work, [&] { branch_and_bound(std::move(cover), local, budget_); });
  budget_.within(work / 4, [&] { branch_and_bound(std::move(fewer), local, budget_); });
  if (local.cost == before.cost) return false;

  std::erase_if(best_.ids, [&](Index id) { return std::ranges::count(before.ids, id) > 0; });
  best_.ids.insert(best_.ids.end(), local.ids.begin(), local.ids.end());
  return true;
}

double RegionSearch::random_unit() { return static_cast<double>(scramble(++draws_) >> 11U) * 0x1p-53; }

}  // namespace shiftroute::selection
