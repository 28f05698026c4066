// Travel between the nodes of one problem: stored where that fits the cache, computed otherwise.
#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "model/table.hpp"

namespace shiftroute {

using NarrowTick = uint16_t;  // where every leg fits, twice as many rows stay in cache

// Travel to and from one node, by the other node.
struct TravelRows {
  const void* to;
  const void* from;
  bool narrow;  // the cells are NarrowTicks

  Tick to_it(Node other) const { return cell(to, other); }
  Tick from_it(Node other) const { return cell(from, other); }

 private:
  Tick cell(const void* row, Node other) const {
    return narrow ? static_cast<const NarrowTick*>(row)[other] : static_cast<const Tick*>(row)[other];
  }
};

class Travel {
 public:
  Travel(const Table& source, std::span<const int> locations) : source_(&source), locations_(locations) {}

  void store();
  bool stored() const { return narrow_.outward || wide_.outward; }

  Tick operator()(Node from, Node to) const {
    const size_t cell = from * locations_.size() + to;
    if (narrow_.outward) return narrow_.outward[cell];
    return wide_.outward ? wide_.outward[cell] : source_->between(locations_[from], locations_[to]);
  }

  // The same leg, read from a row of `to`.
  Tick into(Node to, Node from) const { return stored() ? rows(to).to_it(from) : (*this)(from, to); }

  // The legs out of one node, or into it, for a loop over the other end.
  template <bool outward>
  auto legs_of(Node node) const {
    const size_t first = node * locations_.size();
    const NarrowTick* narrow = narrow_.outward ? narrow_.template row<outward>(first) : nullptr;
    const Tick* wide = wide_.outward ? wide_.template row<outward>(first) : nullptr;
    return [=, this](Node other) -> Tick {
      if (narrow != nullptr) return narrow[other];
      return wide != nullptr ? wide[other] : (outward ? (*this)(node, other) : (*this)(other, node));
    };
  }

  TravelRows rows(Node node) const {  // only where stored
    const size_t first = node * locations_.size();
    return narrow_.outward ? narrow_.rows(first) : wide_.rows(first);
  }

  // Starts to bring a node's rows into cache: of a long row, the part for the nodes that are numbered near
  // it. Left as a call, it would be dropped for having no effect.
  [[gnu::always_inline]] void prefetch(Node node) const {
    constexpr size_t kLine = 64, kReach = 2048;  // bytes
    if (!stored()) return;
    const auto [to, from, narrow] = rows(node);
    const size_t cell = narrow ? sizeof(NarrowTick) : sizeof(Tick), own = node * cell;
    const size_t end = std::min(locations_.size() * cell, own + kReach);
    for (size_t at = own - std::min(own, kReach); at < end; at += kLine) {
      __builtin_prefetch(static_cast<const char*>(to) + at);
      if (from != to) __builtin_prefetch(static_cast<const char*>(from) + at);
    }
  }

  // Travel from `node` to each of the `count` nodes that start at `first`, and back.
  void fill_rows(Node node, Node first, int count, Tick* from, Tick* to) const;
  // The same for any nodes, into rows that are indexed by node.
  void compute_for(Node node, std::span<const Node> others, Tick* from, Tick* to) const;

 private:
  template <class Cell>
  struct Cells {
    std::unique_ptr<Cell[]> outward;
    std::unique_ptr<Cell[]> inward;  // the transpose, so that a scan reads rows alone; null if symmetric

    template <bool is_outward>
    const Cell* row(size_t first) const {
      return &(inward && !is_outward ? inward : outward)[first];
    }
    TravelRows rows(size_t first) const {
      return {row<false>(first), row<true>(first), std::is_same_v<Cell, NarrowTick>};
    }
  };

  template <class Cell>
  Cells<Cell> tabulate() const;  // empty if some leg does not fit

  const Table* source_;
  std::span<const int> locations_;
  Cells<NarrowTick> narrow_;
  Cells<Tick> wide_;
};

}  // namespace shiftroute
