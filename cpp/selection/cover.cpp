#include "selection/cover.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "selection/scramble.hpp"

namespace shiftroute::selection {
namespace {

// Gives `child` one row for each distinct signature, and returns where each row of `cover` went: kNone if
// it is covered, uncoverable or merged into an earlier one.
Indices merge_rows(const Cover& cover, std::span<const uint64_t> signatures, std::span<const char> covered,
                   Cover& child) {
  Indices moved(cover.row_count(), kNone);
  Indices slots(std::bit_ceil(2 * cover.row_count() + 1), kNone);
  const std::size_t mask = slots.size() - 1;
  child.skip_costs.reserve(cover.row_count());
  child.prices.reserve(cover.row_count());
  for (Index row = 0; row < cover.row_count(); ++row) {
    if (covered[row] != 0) continue;
    if (signatures[row] == 0) {
      child.paid += cover.skip_costs[row];
      continue;
    }
    std::size_t slot = signatures[row] & mask;
    while (slots[slot] != kNone && signatures[slots[slot]] != signatures[row]) slot = (slot + 1) & mask;
    if (slots[slot] == kNone) {
      slots[slot] = row;
      moved[row] = static_cast<Index>(child.row_count());
      child.skip_costs.push_back(cover.skip_costs[row]);
      child.prices.push_back(cover.prices[row]);
    } else {
      child.skip_costs[moved[slots[slot]]] += cover.skip_costs[row];
      child.prices[moved[slots[slot]]] += cover.prices[row];
    }
  }
  return moved;
}

// A cover with the same decisions and limits, and no rows or columns.
Cover empty_like(const Cover& cover) {
  Cover child;
  child.vehicles = cover.vehicles;
  child.fewest = cover.fewest;
  child.most = cover.most;
  child.taken = cover.taken;
  child.paid = cover.paid;
  return child;
}

// Copies `columns` with their rows renumbered, but not those left with no row.
void copy_columns(const Cover& cover, std::span<const Index> columns, std::span<const Index> moved,
                  Cover& child, Budget& budget) {
  std::size_t entries = 0;
  for (const Index column : columns) entries += cover.rows_of(column).size();
  child.entries.resize(entries);
  child.columns.reserve(columns.size());
  child.shares.reserve(columns.size());
  Index end = 0;
  for (const Index column : columns) {
    const Index begin = end;
    for (const Index row : cover.rows_of(column)) {
      child.entries[end] = moved[row];
      end += moved[row] != kNone ? 1U : 0U;
    }
    budget.spend(2 * cover.rows_of(column).size() + 10);
    if (end == begin) continue;
    const Column& old = cover.columns[column];
    child.columns.push_back({old.cost, old.id, old.type, begin, end});
    child.shares.push_back(cover.shares[column]);
  }
  child.entries.resize(end);
}

}  // namespace

void Incumbent::offer(const Cover& cover, std::span<const Index> columns, double total) {
  if (!(total < cutoff())) return;
  cost = total;
  ids = cover.taken;
  for (const Index column : columns) ids.push_back(cover.columns[column].id);
}

Cover with_columns(const Cover& cover, std::span<const Index> columns, Budget& budget) {
  Cover child = empty_like(cover);
  child.skip_costs = cover.skip_costs;
  child.prices = cover.prices;
  copy_columns(cover, columns, all_indices(cover.row_count()), child, budget);
  return child;
}

Cover decide(const Cover& cover, std::span<const Index> keep, std::span<const Index> take, Budget& budget) {
  Cover child = empty_like(cover);
  std::vector<char> covered(cover.row_count());
  for (const Index column : take) {
    const Column& chosen = cover.columns[column];
    child.taken.push_back(chosen.id);
    child.paid += chosen.cost;
    child.fewest = std::max(child.fewest - 1, 0);
    --child.most;
    if (--child.vehicles[chosen.type] < 0 || child.most < 0) child.paid = kInfinity;
    for (const Index row : cover.rows_of(column)) covered[row] = 1;
  }

  Indices usable;
  usable.reserve(keep.size());
  std::vector<uint64_t> signatures(cover.row_count());
  for (const Index column : keep) {
    if (child.most <= 0 || child.vehicles[cover.columns[column].type] <= 0) continue;
    usable.push_back(column);
    const uint64_t mark = scramble(column);
    for (const Index row : cover.rows_of(column)) signatures[row] += mark;
    budget.spend(cover.rows_of(column).size() + 10);
  }
  copy_columns(cover, usable, merge_rows(cover, signatures, covered, child), child, budget);
  budget.spend(10 * cover.row_count() + cover.vehicles.size() + 500);
  return child;
}

Indices all_indices(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), Index{0});
  return indices;
}

void keep_lowest(Indices& indices, std::span<const double> values, std::size_t count, Budget& budget) {
  budget.spend(12 * indices.size());
  if (indices.size() > count) {
    const auto cut = indices.begin() + static_cast<std::ptrdiff_t>(count);
    std::ranges::nth_element(indices, cut, {}, [&](Index index) { return std::pair(values[index], index); });
    indices.resize(count);
  }
  std::ranges::sort(indices);
  budget.spend(30 * indices.size());
}

}  // namespace shiftroute::selection
