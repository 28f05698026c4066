#include "timetable/delays.hpp"

#include <queue>

namespace shiftroute {

int Delays::add(double time, double rate, double latest) {
  moments_.push_back({time, rate, latest});
  return count_of(moments_) - 1;
}

void Delays::link(int earlier, int later, double least) {
  for (const int moment : {earlier, later}) moments_[moment].links.push_back(count_of(links_));
  links_.push_back({earlier, later, least});
}

void Delays::solve() {
  for (int source = 0; source < count_of(moments_); ++source) {
    const double noise = 1e-12 * moments_[source].rate;
    while (moments_[source].rate < std::min(0.0, noise) && push_from(source)) {
    }
  }
}

// Puts the source off, with all that it pushes, until something that would cost more or can go no further is
// in the way. That takes over some of its gain. Returns false if nothing ever is.
bool Delays::push_from(int source) {
  std::priority_queue<std::pair<double, int>, std::vector<std::pair<double, int>>, std::greater<>> open;
  std::vector<int> seen;
  const auto reach = [&](int moment, double distance, int link) {
    if (distance >= moments_[moment].distance) return;
    if (moments_[moment].distance == kNever) seen.push_back(moment);
    moments_[moment].distance = distance;
    moments_[moment].reached_by = link;
    open.emplace(distance, moment);
  };
  reach(source, 0, kNone);
  double delay = kNever;
  int obstacle = kNone;
  while (!open.empty() && open.top().first < delay) {
    const auto [distance, index] = open.top();
    open.pop();
    const Moment& moment = moments_[index];
    if (distance > moment.distance) continue;
    if (const double room = moment.rate > 0 ? 0 : std::max(0.0, moment.latest - moment.time);
        distance + room < delay) {
      delay = distance + room;
      obstacle = index;
    }
    for (const int number : moment.links) {
      const Link& link = links_[number];
      if (link.earlier == index) {
        reach(link.later, distance + std::max(0.0, moments_[link.later].time - moment.time - link.least),
              number);
      } else if (link.flow > 0) {
        reach(link.earlier, distance, number);
      }
    }
  }
  if (obstacle != kNone) {
    const auto along_path = [&](auto visit) {
      for (int at = obstacle; at != source;) {
        Link& link = links_[moments_[at].reached_by];
        visit(link, link.later == at);
        at = link.later == at ? link.earlier : link.later;
      }
    };
    double& taker = moments_[obstacle].rate;
    double amount = taker > 0 ? std::min(taker, -moments_[source].rate) : -moments_[source].rate;
    along_path(
        [&](const Link& link, bool onward) { amount = onward ? amount : std::min(amount, link.flow); });
    along_path([&](Link& link, bool onward) { link.flow += onward ? amount : -amount; });
    if (taker > 0) taker -= amount;
    moments_[source].rate += amount;
  }
  for (const int index : seen) {
    Moment& moment = moments_[index];
    if (obstacle != kNone) moment.time += std::max(0.0, delay - moment.distance);
    moment.distance = kNever;
  }
  return obstacle != kNone;
}

}  // namespace shiftroute
