// The routes of one region while they are being changed, with undo.
#pragma once

#include <span>
#include <vector>

#include "insertion/pricer.hpp"

namespace shiftroute {

// Numbers in no order, with O(1) insertion and removal.
class IndexSet {
 public:
  void reset(int limit) {
    members_.clear();
    members_.reserve(limit);
    places_.assign(limit, kNone);
  }
  void set(int index, bool member) {
    if (member == contains(index)) return;
    if (member) {
      places_[index] = count_of(members_);
      members_.push_back(index);
    } else {
      places_[members_[places_[index]] = members_.back()] = places_[index];
      members_.pop_back();
      places_[index] = kNone;
    }
  }
  bool contains(int index) const { return places_[index] != kNone; }
  std::span<const int> members() const { return members_; }

 private:
  std::vector<int> members_;
  std::vector<int> places_;
};

// How many visits two sequences share at their starts, and how many more at their ends.
inline std::pair<int, int> shared_ends(std::span<const Node> one, std::span<const Node> other) {
  const auto head = std::ranges::mismatch(one, other).in1 - one.begin();
  const auto last = std::mismatch(one.rbegin(), one.rend() - head, other.rbegin(), other.rend() - head).first;
  return {static_cast<int>(head), static_cast<int>(last - one.rbegin())};
}

class WorkingPlan {
 public:
  // What route_of() gives for a stop on no route.
  static constexpr int kUnserved = -1;
  static constexpr int kElsewhere = -2;  // it belongs to another region

  explicit WorkingPlan(const Problem& problem);

  void load(const Region& region, const Penalties& penalties = {});  // no tour may break a hard rule
  void set_penalties(const Penalties& penalties);  // between commits; no route may break one that turns hard
  const Penalties& penalties() const { return penalties_; }
  void set_incentives(const Incentives& incentives);  // between commits, and after load()
  const Ledger& ledger() const { return ledger_; }
  Solution solution() const;

  const Problem& problem() const { return *problem_; }
  // These three are of no use while a route is broken. The score is what a search lowers, with incentives.
  Cost cost() const { return route_cost_ + lost_prizes_; }
  Score score() const { return {missed_, cost() + ledger_.price()}; }
  Score rank(const Aim& aim) const;  // by the objective itself
  Cost fixed_cost() const { return fixed_cost_; }
  bool feasible() const { return broken_ == 0 && ledger_.holds(); }

  std::span<const int> penalised_routes() const { return penalised_.members(); }  // as of the last commit
  int route_of(Node stop) const { return route_of_[stop]; }
  const Route& route(int index) const { return routes_[index]; }
  std::span<const Route> routes() const { return routes_; }     // empty ones too
  const Route& blank(int type) const { return blanks_[type]; }  // an empty route, to price opening one
  int route_limit() const { return route_limit_; }              // above any index
  std::span<const Node> stops() const { return stops_; }        // ascending
  std::span<const int> used_routes() const { return used_.members(); }
  int idle(int type) const { return idle_[type]; }
  std::span<const int> idle_types() const { return idle_types_.members(); }
  uint64_t idle_type_bits() const { return idle_type_bits_; }  // the shared last bit may be set in vain
  // As of the last commit:
  std::span<const Node> missed_stops() const { return missed_stops_.members(); }  // required and unserved
  bool was_missed(Node stop) const { return missed_stops_.contains(stop); }
  int unserved_count() const { return committed_.unserved_count; }

  // A route that becomes empty hands its vehicle back, and must be opened anew.
  int open(int type);  // the route that it returns must be filled next
  void replace(int index, int first, int last, std::span<const Node> visits);
  int place(const Placement& placement);  // opens a route if it names none; returns the route
  void erase(int index, int position) { replace(index, position, position + 1, {}); }
  void adopt(int index, const Route& route);  // of any type
  void change_vehicle(int index, int type);

  // The stop may start only then, as far as its hours allow.
  void hold(Node stop, Window starts);
  void set_placing(std::span<const Node> group) { fork_->set_placing(group.empty() ? kNone : group[0]); }
  bool is_spare(Node stop) const;  // another of its alternatives is served
  bool keeps_relations() const;    // that span routes, for the stops that have moved since the last commit

  std::span<const int> touched_routes() const { return touched_; }  // since the last commit
  void commit();
  void undo();

 private:
  struct Assignment {
    Node stop;
    int route;
  };

  template <class Change>
  void edit(int index, Change change);
  void account(const Route& route, int sign);
  void set_route(Node stop, int index);
  void list_if_missed(Node stop);
  void release(std::span<const Node> nodes, int index);
  void list_idle(int type) {
    idle_types_.set(type, idle_[type] > 0);
    if (type < kLastTypeBit) idle_type_bits_ &= ~type_bit(type);
    if (idle_[type] > 0) idle_type_bits_ |= type_bit(type);
  }

  std::unique_ptr<Problem> fork_;  // where there are relations
  const Problem* problem_;
  int route_limit_;
  std::vector<Route> routes_;
  std::vector<Route> blanks_;
  std::vector<int> route_of_;
  std::vector<Node> stops_;
  std::vector<int> idle_;
  Penalties penalties_;
  Ledger ledger_;
  IndexSet penalised_, used_, vacant_, idle_types_, missed_stops_;
  uint64_t idle_type_bits_ = 0;
  int unserved_count_ = 0;
  int longest_ = 0;  // what new routes reserve

  int64_t missed_ = 0;
  Cost route_cost_ = 0;
  Cost fixed_cost_ = 0;
  Cost lost_prizes_ = 0;
  int broken_ = 0;

  struct {
    int64_t missed = 0;
    Cost route_cost = 0, lost_prizes = 0;
    int unserved_count = 0;
  } committed_;
  std::vector<int> touched_;
  std::vector<uint8_t> is_touched_;
  std::vector<Route> backups_;  // of touched_, in its order
  std::vector<Assignment> old_assignments_;
  std::vector<std::pair<Node, Window>> old_holds_;
};

}  // namespace shiftroute
