// A plan as plain data, for keeping and for passing between threads.
#pragma once

#include <vector>

#include "model/ledger.hpp"

namespace shiftroute {

struct Tour {
  int type = 0;
  std::vector<int> visits;  // stops and reload codes
  Cost cost = 0;
  std::vector<Tick> starts{};  // by visit, where any is held for a time gap; kNone for the others
  Tick duration = 0;

  Shift shift() const { return {type, duration}; }
  std::vector<Node> nodes(const Problem& problem) const {
    std::vector<Node> all = visits;
    for (Node& node : all) {
      if (node < 0) node = problem.vehicle(type).reload_nodes[reload_code(node)];
    }
    return all;
  }
};

// Covers the stops that are in it, which may be one region of a problem.
struct Solution {
  std::vector<Tour> tours;
  std::vector<Node> unserved;

  Ledger ledger(const Problem& problem) const {
    Ledger ledger(problem);
    for (const Tour& tour : tours) ledger.enter(tour.shift(), 1);
    return ledger;
  }

  Score score(const Problem& problem, const Aim& aim = {}) const {
    Score total;
    for (const Tour& tour : tours) total.cost += tour.cost;
    for (const Node stop : unserved) total.leave_out(problem.stop(stop));
    const Score spare = spare_alternatives(problem);
    total.missed -= spare.missed;
    total.cost -= spare.cost;
    return ledger(problem).rank(total, aim, tours);
  }

  // What those count for that are unserved only because one of their alternatives is enough.
  Score spare_alternatives(const Problem& problem) const {
    Score spare;
    std::vector<bool> is_counted(problem.has(kAlternative) ? problem.data().relations.size() : 0);
    for (size_t at = 0; at < unserved.size() && !is_counted.empty(); ++at) {
      for (const int index : problem.relations().of(unserved[at])) {
        const Relation& relation = problem.data().relations[index];
        if (relation.kind != Relation::kOneOf || is_counted[index]) continue;
        is_counted[index] = true;
        for (const Node stop : std::span(relation.stops).subspan(1)) spare.leave_out(problem.stop(stop));
      }
    }
    return spare;
  }

  int visit_count() const {
    int visits = 0;
    for (const Tour& tour : tours) visits += count_of(tour.visits);
    return visits;
  }

  bool is_mostly_planned() const { return visit_count() / 4.0 > count_of(unserved); }

  std::vector<bool> served(const Problem& problem) const {
    std::vector<bool> flags(problem.stop_count());
    for (const Tour& tour : tours) {
      for (const int visit : tour.visits) {
        if (visit >= 0) flags[visit] = true;
      }
    }
    return flags;
  }

  std::vector<int> tours_by_stop(const Problem& problem) const {  // kNone for a stop on none
    std::vector<int> indices(problem.stop_count(), kNone);
    for (int index = 0; index < count_of(tours); ++index) {
      for (const int visit : tours[index].visits) {
        if (visit >= 0) indices[visit] = index;
      }
    }
    return indices;
  }

  // For a solution of the whole problem.
  void list_unserved(const Problem& problem) {
    const std::vector<bool> is_served = served(problem);
    unserved.clear();
    for (Node stop = 0; stop < problem.stop_count(); ++stop) {
      if (!is_served[stop]) unserved.push_back(stop);
    }
  }

  void append(Solution other) {
    for (Tour& tour : other.tours) tours.push_back(std::move(tour));
    unserved.insert(unserved.end(), other.unserved.begin(), other.unserved.end());
  }
};

struct Vehicles {
  int type = 0;
  int count = 0;
};

// What one search may change: some routes, some unserved stops and some idle vehicles.
struct Region {
  Solution solution;
  std::vector<Vehicles> idle;
};

inline std::vector<Vehicles> idle_vehicles(const Problem& problem, const Solution& solution) {
  std::vector<Vehicles> idle(problem.type_count());
  for (int type = 0; type < problem.type_count(); ++type) idle[type] = {type, problem.vehicle(type).count};
  for (const Tour& tour : solution.tours) --idle[tour.type].count;
  std::erase_if(idle, [](const Vehicles& vehicles) { return vehicles.count <= 0; });
  return idle;
}

}  // namespace shiftroute
