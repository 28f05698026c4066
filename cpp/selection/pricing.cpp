#include "selection/pricing.hpp"

#include <algorithm>
#include <numeric>

namespace shiftroute::selection {

void Pricing::solve(const Cover& cover, std::span<const double> prices, Budget& budget) {
  constexpr std::size_t kBlock = 2048;  // Columns between two chances to poll.
  const std::size_t count = cover.columns.size();
  reduced_costs_.resize(count);
  for (std::size_t first = 0; first < count; first += kBlock) {
    const std::size_t last = std::min(first + kBlock, count);
    for (std::size_t column = first; column < last; ++column) {
      double reduced = cover.columns[column].cost;
      for (const Index row : cover.rows_of(column)) reduced -= prices[row];
      reduced_costs_[column] = reduced;
    }
    budget.spend(cover.columns[last - 1].end - cover.columns[first].begin + 4 * (last - first));
  }

  shortlist_.clear();
  for (std::size_t first = 0; first < count;) first = shortlist_type(cover, first);
  const auto gainful = std::ranges::count_if(shortlist_, [](const Candidate& c) { return c.first < 0; });
  const auto wanted = std::max<std::ptrdiff_t>(cover.fewest, std::min<std::ptrdiff_t>(gainful, cover.most));
  picks_.clear();
  if (wanted > std::ssize(shortlist_) || cover.fewest > cover.most) {
    bound_ = kInfinity;
    return;
  }
  std::ranges::nth_element(shortlist_, shortlist_.begin() + wanted);
  for (const Candidate& pick : std::span(shortlist_).first(static_cast<std::size_t>(wanted))) {
    picks_.push_back(pick.second);
  }
  std::ranges::sort(picks_);  // The sum must not depend on the order that nth_element leaves.
  bound_ = std::accumulate(prices.begin(), prices.end(), cover.paid);
  for (const Index pick : picks_) bound_ += reduced_costs_[pick];
  budget.spend(100 * shortlist_.size() + prices.size() + 50);
}

// Adds the best columns of the type that starts at `first`, and returns where the next type starts.
std::size_t Pricing::shortlist_type(const Cover& cover, std::size_t first) {
  const Index type = cover.columns[first].type;
  const auto room = static_cast<std::size_t>(std::max(std::min(cover.vehicles[type], cover.most), 0));
  const std::size_t base = shortlist_.size();
  const auto quota = static_cast<std::size_t>(cover.fewest);
  double bar = quota > 0 ? kInfinity : 0;
  const auto trim = [&] {
    // Beyond the columns that must be taken, only those that gain are of use.
    const auto begin = shortlist_.begin() + static_cast<std::ptrdiff_t>(base);
    const auto gainful = std::count_if(begin, shortlist_.end(), [](const auto& c) { return c.first < 0; });
    const std::size_t size = std::min(room, std::max(quota, static_cast<std::size_t>(gainful)));
    if (shortlist_.size() <= base + size) return;
    const auto cut = begin + static_cast<std::ptrdiff_t>(size);
    std::nth_element(begin, cut, shortlist_.end());
    bar = cut->first;
    shortlist_.erase(cut, shortlist_.end());
  };

  std::size_t trim_at = base + 2 * std::min(room, quota > 0 ? quota : room) + 4;
  std::size_t column = first;
  for (; column < cover.columns.size() && cover.columns[column].type == type; ++column) {
    if (reduced_costs_[column] >= bar) continue;
    shortlist_.emplace_back(reduced_costs_[column], static_cast<Index>(column));
    if (shortlist_.size() < trim_at) continue;
    trim();
    trim_at = 2 * shortlist_.size() - base + 4;
  }
  trim();
  return column;
}

std::vector<double> Pricing::penalties(const Cover& cover) const {
  // A new column displaces the worst pick of its type if that type is used up, and else the worst of all,
  // or none if there is room.
  std::vector<double> worst_of_type(cover.vehicles.size(), -kInfinity);
  std::vector<int> spare = cover.vehicles;
  double worst = std::ssize(picks_) < cover.most ? 0 : -kInfinity;
  for (const Index pick : picks_) {
    const Index type = cover.columns[pick].type;
    --spare[type];
    worst_of_type[type] = std::max(worst_of_type[type], reduced_costs_[pick]);
    worst = std::max(worst, reduced_costs_[pick]);
  }
  std::vector<double> penalties(cover.columns.size());
  for (std::size_t column = 0; column < penalties.size(); ++column) {
    const Index type = cover.columns[column].type;
    penalties[column] =
        std::max(reduced_costs_[column] - (spare[type] > 0 ? worst : worst_of_type[type]), 0.0);
  }
  return penalties;
}

Indices surviving_columns(std::span<const double> penalties, double bound, double cutoff) {
  Indices columns;
  columns.reserve(penalties.size());
  for (Index column = 0; column < penalties.size(); ++column) {
    if (bound + penalties[column] < cutoff) columns.push_back(column);
  }
  return columns;
}

}  // namespace shiftroute::selection
