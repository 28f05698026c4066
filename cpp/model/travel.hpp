// Travel between the nodes of one problem: stored where that fits the cache, computed otherwise.
#pragma once

#include <memory>
#include <span>

#include "model/table.hpp"

namespace shiftroute {

class Travel {
 public:
  Travel(const Table& source, std::span<const int> locations) : source_(&source), locations_(locations) {}

  void store();
  bool stored() const { return outward_ != nullptr; }

  Tick operator()(Node from, Node to) const {
    return stored() ? row_from(from)[to] : source_->between(locations_[from], locations_[to]);
  }

  // Only where stored. A symmetric table gives the same row both ways.
  const Tick* row_from(Node node) const { return outward_.get() + node * locations_.size(); }
  const Tick* row_to(Node node) const {
    return (inward_ ? inward_ : outward_).get() + node * locations_.size();
  }

  // Travel from `node` to each of the `count` nodes that start at `first`, and back.
  void compute_rows(Node node, Node first, int count, Tick* from, Tick* to) const;
  // The same for any nodes, into rows that are indexed by node.
  void compute_for(Node node, std::span<const Node> others, Tick* from, Tick* to) const;

 private:
  const Table* source_;
  std::span<const int> locations_;
  std::unique_ptr<Tick[]> outward_;
  std::unique_ptr<Tick[]> inward_;  // the transpose, so that a scan reads rows alone
};

}  // namespace shiftroute
