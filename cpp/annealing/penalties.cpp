#include "annealing/penalties.hpp"

#include <algorithm>

#include "model/tuning.hpp"

namespace shiftroute {
namespace {

constexpr int kLongestPenalised = 200;  // shedding one stop is quadratic in the route's length
constexpr double kLeastPenalty = 0.01, kMostPenalty = 1e4;  // times the first

}  // namespace

PenaltyManager::PenaltyManager(WorkingPlan& plan, Remover& remover)
    : plan_(plan), remover_(remover), trial_(plan.blank(0)) {
  trial_.reserve(plan.problem().stop_count());
}

bool PenaltyManager::applies() const {
  if (!understands(Shortcut::kOverloadPenalty, plan_.problem().rules()) || plan_.score().missed > 0 ||
      plan_.used_routes().empty() || plan_.ledger().limits_shifts())
    return false;
  return std::ranges::all_of(plan_.used_routes(),
                             [&](int index) { return plan_.route(index).size() <= kLongestPenalised; });
}

void PenaltyManager::steer(double tolerance, Cost unit) {
  double driving = 1;
  int overloaded = 0, late = 0;
  for (const int index : plan_.used_routes()) {
    const Route& route = plan_.route(index);
    driving += route.driving();
    overloaded += static_cast<int>(route.overloaded());
    late += static_cast<int>(route.late());
  }
  const auto steered = [&](Cost penalty, Cost first, int penalised, double usual_share) {
    if (penalty == kInfeasible) return first;
    const double wanted =
        tolerance * usual_share * std::min(kTuning.tolerated_routes, count_of(plan_.used_routes()));
    const double error = std::clamp((penalised - wanted) / std::max(wanted, 0.5), -1.0, 2.0);
    return std::clamp(penalty * (1 + kTuning.steer_step * error), kLeastPenalty * first,
                      kMostPenalty * first);
  };
  const double mean_arc = driving / count_of(plan_.stops());
  Penalties penalties = plan_.penalties();
  penalties.load =
      steered(penalties.load, kTuning.first_load_penalty * unit, overloaded, kTuning.overloaded_share);
  if (understands(Shortcut::kLatenessPenalty, plan_.problem().rules()))
    penalties.time =
        steered(penalties.time, kTuning.first_time_penalty * unit / mean_arc, late, kTuning.late_share);
  plan_.set_penalties(penalties);
}

void PenaltyManager::shed() {
  constexpr double kPenaltyWeight = 100;
  remover_.clear();
  for (const int index : plan_.penalised_routes()) {
    const Route& route = plan_.route(index);
    while (route.penalised() || !route.feasible()) {
      int chosen = route.size();
      Cost least = kInfeasible;
      for (int position = 1; position <= route.size(); ++position) {
        trial_.copy_from(route);
        trial_.erase_request(position);
        if (const Cost cost = trial_.cost() + kPenaltyWeight * trial_.penalty(); cost < least) {
          least = cost;
          chosen = position;
        }
      }
      remover_.remove(route[chosen]);
    }
  }
}

}  // namespace shiftroute
