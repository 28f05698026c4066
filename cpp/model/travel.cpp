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

void Travel::store() {
  const size_t size = locations_.size();
  outward_.reset(new Tick[size * size]);
  Tick* const cells = outward_.get();
  if (source_->from_coordinates()) {
    for (size_t row = 0; row < size; ++row) {
      source_->fill_row(locations_[row], locations_.subspan(row), cells + row * size + row);
    }
    for_upper_half(size, [=](size_t a, size_t b) { cells[b * size + a] = cells[a * size + b]; });
    return;
  }
  for (size_t row = 0; row < size; ++row) source_->fill_row(locations_[row], locations_, cells + row * size);
  inward_.reset(new Tick[size * size]);
  Tick* const transposed = inward_.get();
  for (size_t i = 0; i < size; ++i) transposed[i * size + i] = cells[i * size + i];
  for_upper_half(size, [=](size_t a, size_t b) {
    transposed[b * size + a] = cells[a * size + b];
    transposed[a * size + b] = cells[b * size + a];
  });
  if (std::equal(cells, cells + size * size, transposed)) inward_.reset();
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

void Travel::compute_rows(Node node, Node first, int count, Tick* from, Tick* to) const {
  source_->fill_row(locations_[node], locations_.subspan(first, count), from);
  if (source_->from_coordinates()) {
    std::copy_n(from, count, to);
  } else {
    for (int i = 0; i < count; ++i) to[i] = (*this)(first + i, node);
  }
}

}  // namespace shiftroute
