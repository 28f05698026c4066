// A vehicle under way starts with goods on board, hours worked and breaks owed.
#pragma once

#include "model/problem_data.hpp"

namespace shiftroute {

// How far a vehicle has come.
struct UnderWay {
  int location = kNone;
  Tick time = 0;
  Tick on_shift = 0;
  std::array<Tick, kMaxRests> since_rest{};  // what counts against each of its rules
  int breaks_taken = 0;
  Tick loaded_at = kMaxTicks;  // it has no goods that are released later
};

// One vehicle for the rest of that shift. Its fixed cost is paid already.
VehicleType for_rest_of_shift(VehicleType type, const UnderWay& state);

// The stop leaves its request, and only that vehicle may serve it.
void bind_to_vehicle(Node stop, int type, ProblemData& data);

// A request whose first stop is locked is on board already, so the rest of it is bound to that vehicle.
// So are the stops that must share a route with a locked one.
void bind_locked_requests(ProblemData& data);

}  // namespace shiftroute
