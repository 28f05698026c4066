#include "long_routes/piece_loads.hpp"

#include <set>

namespace shiftroute {
namespace {

constexpr double kBoundless = 1e30;
constexpr double kHair = 1e-7;  // keeps a share that is whole from being rounded down

Load whole_part(double load) { return static_cast<Load>(std::min<double>(load + kHair, kMaxLoad)); }

Load sum_of(const ProblemData& data, const std::vector<Load>& loads, std::span<const Node> stops, int d) {
  int64_t total = 0;
  for (const size_t stop : stops) total += loads[stop * data.dimensions + d];
  return whole_part(static_cast<double>(total));
}

// Rounds a row of shares so that what one loses goes to the next, and no first few get more than their due.
class RunningRounder {
 public:
  Load deal(double share) {
    const Load before = whole_part(due_);
    due_ += share;
    return whole_part(due_) - before;
  }
  Load dealt() const { return whole_part(due_); }

 private:
  double due_ = 0;
};

// The least that the breaks allow on board.
Load limit_of(std::span<const Break> breaks, int d) {
  Load limit = kMaxLoad;
  for (const Break& pause : breaks)
    limit = pause.max_load.empty() ? limit : std::min(limit, pause.max_load[d]);
  return limit;
}

}  // namespace

std::vector<LoadLimits> separate_load_limits(ProblemData& data) {
  const size_t old = data.dimensions;
  const auto has_any = [&](const std::vector<Load>& loads, size_t d) {
    size_t cell = d;
    while (cell < loads.size() && loads[cell] == 0) cell += old;
    return cell < loads.size();
  };
  std::vector<LoadLimits> limits(old);
  for (size_t d = 0; d < old; ++d) {
    const bool delivered = has_any(data.delivery, d), collected = has_any(data.pickup, d);
    const bool one_way = delivered != collected && !has_any(data.carried, d);
    if (delivered) limits[d].delivered = one_way ? static_cast<int>(d) : data.dimensions++;
    if (collected) limits[d].collected = one_way ? static_cast<int>(d) : data.dimensions++;
  }
  const size_t wider = data.dimensions;
  if (wider == old) return limits;
  const auto widen = [&](std::vector<Load>& loads, int LoadLimits::*copy) {
    std::vector<Load> widened(data.stops.size() * wider);
    for (size_t cell = 0; cell < loads.size(); ++cell) {
      Load* row = &widened[cell / old * wider];
      row[cell % old] = loads[cell];
      if (copy != nullptr && loads[cell] != 0) row[limits[cell % old].*copy] = loads[cell];
    }
    loads = std::move(widened);
  };
  widen(data.delivery, &LoadLimits::delivered);
  widen(data.pickup, &LoadLimits::collected);
  widen(data.carried, nullptr);
  for (VehicleType& type : data.types) {
    type.capacity.resize(wider, kMaxLoad);
    for (Break& pause : type.breaks) pause.max_load.resize(wider, kMaxLoad);
  }
  return limits;
}

PieceLoads::PieceLoads(const CutRoute& cut) : cut_(cut), problem_(cut.route().problem()) {
  const Route& route = cut.route();
  const std::span<const Break> breaks = route.vehicle().breaks;
  for (int d = 0; d < problem_.dimensions(); ++d) {
    std::vector<Load> on_board(route.size() + 1);
    if (problem_.has_leg_loads()) {
      std::copy_n(route.loads(d, kLoad), on_board.size(), on_board.begin());
    } else {
      for (int gap = route.size(); gap > 0; --gap)
        on_board[gap - 1] = on_board[gap] + problem_.delivery(route[gap])[d];
    }
    for (int piece = 0; piece < cut.count(); ++piece) {
      const auto end = on_board.begin() + cut.end_of(piece);
      const Load peak = *std::max_element(on_board.begin() + cut.begin_of(piece) - 1, end);
      const int taken = piece + 1 < cut.count() ? cut[piece + 1].breaks_taken : count_of(breaks);
      const Load limit = limit_of(breaks.first(taken).subspan(cut[piece].breaks_taken), d);
      rooms_.push_back({.rise = peak - on_board[cut.begin_of(piece) - 1],
                        .within = route.vehicle().capacity[d] - peak,
                        .at_end = limit < kMaxLoad ? limit - end[-1] : kMaxLoad});
    }
  }
}

// Where a piece has too little room, the shipments that would stay on board longest give way.
std::vector<SplitShipment> PieceLoads::admit(std::vector<SplitShipment> shipments) {
  std::ranges::sort(shipments, {},
                    [](const SplitShipment& shipment) { return std::pair(shipment.from, shipment.pickup); });
  std::vector<SplitShipment> admitted;
  std::set<std::pair<int, size_t>> riding;  // by the piece that they end in
  std::vector<int64_t> load(problem_.dimensions());
  const auto weigh = [&](size_t index, int sign) {
    for (int d = 0; d < count_of(load); ++d)
      load[d] += int64_t{sign} * problem_.carried(shipments[index].pickup)[d];
  };
  size_t next = 0;
  for (int piece = 0; piece < cut_.count(); ++piece) {
    for (; next < shipments.size() && shipments[next].from == piece; ++next) {
      riding.emplace(shipments[next].to, next);
      weigh(next, 1);
    }
    for (int d = 0; d < count_of(load); ++d) {
      while (load[d] > std::min(room(piece, d).within, room(piece, d).at_end))
        weigh(riding.extract(std::prev(riding.end())).value().second, -1);
    }
    for (; !riding.empty() && riding.begin()->first == piece; riding.erase(riding.begin())) {
      admitted.push_back(shipments[riding.begin()->second]);
      weigh(riding.begin()->second, -1);
    }
  }
  reserve(admitted);
  return admitted;
}

void PieceLoads::reserve(std::span<const SplitShipment> shipments) {
  for (int d = 0; d < problem_.dimensions() && !shipments.empty(); ++d) {
    std::vector<Load> change(cut_.count() + 1);
    for (const auto [pickup, from, to] : shipments) {
      const Load amount = problem_.carried(pickup)[d];
      change[from] += amount;
      change[to + 1] -= amount;
      room(from, d).reserved += amount;
      room(to, d).reserved += amount;
    }
    Load riding = 0;
    for (int piece = 0; piece < cut_.count(); ++piece) {
      riding += change[piece];
      room(piece, d).within -= riding;
      if (room(piece, d).at_end < kMaxLoad) room(piece, d).at_end -= riding;
    }
  }
}

void PieceLoads::share(std::span<const LoadLimits> limits, ProblemData& data) const {
  for (int first = 0, last = 1; first < cut_.count(); first = last++) {
    while (!cut_.ends_trip(last - 1)) ++last;
    for (int d = 0; d < problem_.dimensions(); ++d) share_trip(first, last, d, limits[d], data);
  }
}

// Each room is divided among the claims of the pieces that can fill it. A piece's own loads get the least of
// the rooms that they pass.
void PieceLoads::share_trip(int first, int last, int d, LoadLimits limits, ProblemData& data) const {
  const std::span<VehicleType> types = std::span(data.types).last(cut_.count());
  const std::span<const Room> rooms = rooms_in(d);
  const bool delivers = limits.delivered != kNone, collects = limits.collected != kNone;
  const auto within = [&](int piece) {
    return rooms[piece].within / cut_.claims(collects ? first : piece, delivers ? last : piece + 1);
  };
  const auto at_end = [&](int piece) {
    const double claims = cut_.claims(collects ? first : piece + 1, delivers ? last : piece + 1);
    return rooms[piece].at_end < kMaxLoad && claims > 0 ? rooms[piece].at_end / claims : kBoundless;
  };
  const auto now = [&](const std::vector<Load>& loads, int piece, int column) {
    return sum_of(data, loads, cut_.stops_of(piece), column);
  };
  for (int piece = first; piece < last; ++piece) {
    types[piece].capacity[d] = whole_part(0.0 + now(data.delivery, piece, d) + rooms[piece].rise +
                                          rooms[piece].reserved + within(piece) * cut_[piece].claim);
  }

  std::vector<double> least(last - first);
  const auto grant = [&](const std::vector<Load>& loads, int piece, int column, RunningRounder& rounder) {
    const double rate = column == d ? std::min(least[piece - first], within(piece)) : least[piece - first];
    types[piece].capacity[column] =
        std::min(kMaxLoad, now(loads, piece, column) + rounder.deal(rate * cut_[piece].claim));
  };
  if (delivers) {
    least.front() = kBoundless;
    for (int piece = first; piece + 1 < last; ++piece)
      least[piece + 1 - first] = std::min({least[piece - first], within(piece), at_end(piece)});
    RunningRounder rounder;
    for (int piece = last - 1; piece >= first; --piece)
      grant(data.delivery, piece, limits.delivered, rounder);
  }
  Load brought = 0;  // the most that the last piece may find on board, beyond what it does now
  if (collects) {
    least.back() = at_end(last - 1);
    for (int piece = last - 1; piece > first; --piece)
      least[piece - 1 - first] = std::min({least[piece - first], within(piece), at_end(piece - 1)});
    RunningRounder rounder;
    for (int piece = first; piece < last; ++piece) {
      brought = rounder.dealt();
      grant(data.pickup, piece, limits.collected, rounder);
    }
  }
  if (last == cut_.count() && problem_.has(kBreakLoad)) limit_last_breaks(d, brought, data);
}

// The last piece takes its breaks itself, but does not see what it finds on board.
void PieceLoads::limit_last_breaks(int d, Load brought, ProblemData& data) const {
  const int piece = cut_.count() - 1;
  const Load unseen = cut_.route().loads(d, kLoad)[cut_.begin_of(piece) - 1] -
                      sum_of(data, data.delivery, cut_.stops_of(piece), d);
  for (Break& pause : data.types.back().breaks) {
    if (!pause.max_load.empty() && pause.max_load[d] < kMaxLoad) pause.max_load[d] -= unseen + brought;
  }
}

}  // namespace shiftroute
