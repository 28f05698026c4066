#include "model/travel.hpp"

#include <algorithm>
#include <array>

namespace shiftroute {
namespace {

// Calls visit(row, column) for the cells above the diagonal, in tiles that keep both mirror images in cache.
template <class Visit>
void for_upper_half(size_t size, Visit visit) {
  constexpr size_t kTile = 16;
  for (size_t top = 0; top < size; top += kTile) {
    const size_t bottom = std::min(size, top + kTile);
    for (size_t column = top; column < size; ++column) {
      for (size_t row = top; row < std::min(bottom, column); ++row) visit(row, column);
    }
  }
}

}  // namespace

template <class Cell>
Travel::Cells<Cell> Travel::tabulate() const {
  const size_t size = locations_.size();
  const bool symmetric = source_->from_coordinates();
  Cells<Cell> table{std::unique_ptr<Cell[]>(new Cell[size * size]), nullptr};
  Cell* const cells = table.outward.get();
  std::vector<Tick> ticks(size);
  for (size_t row = 0; row < size; ++row) {
    const size_t first = symmetric ? row : 0;
    source_->fill_row(locations_[row], locations_.subspan(first), &ticks[first]);
    Tick all_bits = 0;
    for (size_t column = first; column < size; ++column) {
      all_bits |= ticks[column];
      cells[row * size + column] = static_cast<Cell>(ticks[column]);
    }
    if (all_bits > std::numeric_limits<Cell>::max()) return {};
  }
  if (symmetric) {
    for_upper_half(size, [=](size_t a, size_t b) { cells[b * size + a] = cells[a * size + b]; });
    return table;
  }
  table.inward = std::unique_ptr<Cell[]>(new Cell[size * size]);
  Cell* const transposed = table.inward.get();
  for (size_t i = 0; i < size; ++i) transposed[i * size + i] = cells[i * size + i];
  for_upper_half(size, [=](size_t a, size_t b) {
    transposed[b * size + a] = cells[a * size + b];
    transposed[a * size + b] = cells[b * size + a];
  });
  if (std::equal(cells, cells + size * size, transposed)) table.inward.reset();
  return table;
}

void Travel::store() {
  narrow_ = tabulate<NarrowTick>();
  if (!narrow_.outward) wide_ = tabulate<Tick>();
}

void Travel::compute_for(Node node, std::span<const Node> others, Tick* from, Tick* to) const {
  constexpr size_t kBatch = 128;
  std::array<int, kBatch> places;
  std::array<Tick, kBatch> ticks;
  for (size_t done = 0; done < others.size(); done += kBatch) {
    const std::span batch = others.subspan(done, std::min(kBatch, others.size() - done));
    for (size_t i = 0; i < batch.size(); ++i) places[i] = locations_[batch[i]];
    source_->fill_row(locations_[node], {places.data(), batch.size()}, ticks.data());
    for (size_t i = 0; i < batch.size(); ++i) {
      from[batch[i]] = ticks[i];
      to[batch[i]] = source_->from_coordinates() ? ticks[i] : (*this)(batch[i], node);
    }
  }
}

void Travel::fill_rows(Node node, Node first, int count, Tick* from, Tick* to) const {
  if (stored()) {
    const TravelRows stored_rows = rows(node);
    for (int i = 0; i < count; ++i) {
      from[i] = stored_rows.from_it(first + i);
      to[i] = stored_rows.to_it(first + i);
    }
    return;
  }
  source_->fill_row(locations_[node], locations_.subspan(first, count), from);
  if (source_->from_coordinates()) {
    std::copy_n(from, count, to);
  } else {
    for (int i = 0; i < count; ++i) to[i] = (*this)(first + i, node);
  }
}

}  // namespace shiftroute
